"""The checker knows what its list of rules says, and nothing else."""

import subprocess
import sys
from dataclasses import dataclass, replace
from typing import NamedTuple

import numba
import numpy as np
import pytest

from jsbound import InputError, Instance, Job
from jsbound.checker import Rejected, _shop, _shop_rules, any_problem_of
from jsbound.checker._jit import each_by_type
from jsbound.checker._linking import EntryPipeline
from jsbound.checker._shop_windows import decide
from jsbound.checker.rules._rule import Replayed, Rule
from jsbound.core.features import DueDates

JOBS = [Job([("Saw", 3), ("Drill", 2)], release=1)]


@dataclass
class Grid:
    """A stated table: every start is a multiple of the step."""

    step: int


class Steps(NamedTuple):
    step: int


def read_grid(shop, grid):
    shop.own["grid"] = np.array([[grid.step]])
    shop.longest_run += shop.size * grid.step


def check_grid(shop, schedule):
    if (schedule.start % shop.own["grid"].item()).any():
        raise Rejected("off the grid")


def round_up(table, w):
    starts = range(0, 2 * w.order.size, 2)
    return all(decide(w, side, int(w.low[side] + -w.low[side] % table.step)) for side in starts)


ON_GRID = Replayed(Steps, lambda shop, horizon, weights: Steps(shop.own["grid"].item()), round_up)
GRID = Rule(("a grid",), (Grid,), read_grid, check_grid, ON_GRID)


def stating(table, *features, jobs=JOBS):
    instance = Instance.from_jobs(jobs)
    instance._stated += (table,)
    instance._features += features
    return instance


@pytest.fixture
def registered(monkeypatch):
    monkeypatch.setattr(_shop, "RULES", (*_shop.RULES, GRID))
    hooks = {"_further_rules": "narrow", "_row_rules": "on_row", "_operation_rules": "on_operation"}
    for name, hook in hooks.items():
        each = {r.replayed.table: getattr(r.replayed, hook) for r in _shop.RULES if r.replayed}
        monkeypatch.setattr(_shop_rules, name, each_by_type(each))


def test_a_listed_rule_tests_schedules_narrows_windows_and_is_in_the_fingerprint(registered):
    problem = any_problem_of(stating(Grid(5), "a grid"))
    assert problem.check_schedule(12, np.array([5, 10, 0, 1]).tobytes()).end.tolist() == [8, 12]
    with pytest.raises(Rejected, match="off the grid"):
        problem.check_schedule(10, np.array([5, 8, 0, 1]).tobytes())
    assert [_shop_rules.narrow_shop(problem.windows(h, [])) for h in (11, 12)] == [False, True]
    before = problem.fingerprint()
    problem.own["grid"] += 1
    assert problem.fingerprint() != before


def test_a_shop_that_lacks_a_rule_has_nothing_of_it(registered):
    problem = any_problem_of(Instance.from_jobs(JOBS))
    assert Steps not in map(type, problem.windows(6, []).further)
    assert (problem.last_end, problem.own) == (6, {})


@pytest.mark.parametrize("jobs", [JOBS, [[("Saw", 3)]]], ids=["shop", "job shop"])
def test_what_no_rule_claims_is_refused(jobs):
    with pytest.raises(InputError, match="a grid"):
        any_problem_of(stating(Grid(5), "a grid", jobs=jobs))
    with pytest.raises(InputError, match="Grid"):
        any_problem_of(stating(Grid(5), jobs=jobs))
    due = DueDates(np.array([4]), "lateness")
    with pytest.raises(InputError, match="tardiness"):
        any_problem_of(stating(replace(due, objective="tardiness"), jobs=jobs))


class Limit(NamedTuple):
    most: int


def test_compiled_code_asks_each_table_that_is_there():
    divides = numba.njit(lambda table, number: number % table.step == 0)
    within = numba.njit(lambda table, number: number <= table.most)
    each = each_by_type({Steps: divides, Limit: within})
    holds = numba.njit(lambda tables, number: each(tables, (number,)), pipeline_class=EntryPipeline)
    assert [n for n in range(1, 9) if holds((Steps(2), Limit(5)), n)] == [2, 4]
    assert [n for n in range(1, 9) if holds((Limit(3),), n)] == [1, 2, 3]


def test_a_fingerprint_does_not_wait_for_numba():
    script = """
import sys, jsbound, jsbound.checker
jsbound.checker.any_problem_of(jsbound.Instance.from_jobs([jsbound.Job([(0, 1)], release=1)]))
sys.exit("numba" in sys.modules)
"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
