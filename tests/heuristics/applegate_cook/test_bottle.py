import pytest
from heuristic_runs import run

from jsbound import load
from jsbound.heuristics.applegate_cook import _bottle
from jsbound.heuristics.graph import Selection
from jsbound.instances import SETS


@pytest.mark.parametrize(("method", "table_2"), [("bottle", 10152), ("bottle-4", 9946)])
def test_the_sum_over_the_ten_instances_is_as_good_as_the_papers(method, table_2):
    assert 9695 < sum(run(load(name), method).makespan for name in SETS["paper"]) <= table_2


def test_more_backtracking_is_never_worse_and_its_first_schedule_is_bottle():
    instance = load("orb02")
    plain, four, five = (
        run(instance, name).makespan for name in ("bottle", "bottle-4", "bottle-5")
    )
    assert plain > four >= five >= 888
    assert run(instance, "bottle-5", iterations=1).makespan == plain


@pytest.mark.parametrize(
    ("method", "widths"),
    [("bottle", [1] * 6), ("bottle-4", [4, 3, 2, 1, 1, 1]), ("bottle-4-paper", [1, 1, 4, 3, 2, 1])],
)
def test_the_levels_that_try_several_machines(method, widths, monkeypatch):
    tried = {}

    def add(bottle, machine):
        selection = bottle._selection
        tried.setdefault(tuple(selection.machines), []).append(machine)
        Selection.add(selection, machine)
        yield

    monkeypatch.setattr(_bottle._Bottle, "_add", add)
    run(load("ft06"), method)
    assert {(len(above), len(machines)) for above, machines in tried.items()} == {
        *enumerate(widths)
    }
