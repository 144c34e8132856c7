"""Capacities, set-ups, maximal waits, blocking and fixed starts, in CP-SAT and in the MIP."""

from collections import Counter
from functools import cache, partial

import pyomo.environ as pyo
import pytest
from rich_shops import FEATURES, best_value, tiny_rich_shop, value_of

from jsbound import InputError, Instance, Job, Operation, compare_cuts, lower_bound, solve
from jsbound.board import Board
from jsbound.core import shop_of
from jsbound.models import Formulation, big_m_model, require_cp_sat, solve_cp_sat
from jsbound.models._cpsat_model import Model
from jsbound.runtime import Stop
from jsbound.solver._mip import Mip, solve_mip


@cache
def case(seed):
    """The first seeds have one feature each."""
    shop = tiny_rich_shop(seed, FEATURES[seed : seed + 1] or None, operations=5)
    return shop, Instance.from_jobs(**shop), best_value(shop)


def by_cp_sat(board):
    pytest.importorskip("ortools")
    solve_cp_sat(board, 1, 0)


def by_mip(board, formulation="big-m"):
    solve_mip(board, Mip(formulation=formulation), 0, lambda nodes: None)


def solved(instance, method):
    method(board := Board(instance, Stop(60)))
    return board


@pytest.mark.parametrize(
    ("method", "seeds"),
    [
        (by_cp_sat, range(60)),
        (by_mip, range(30)),
        (partial(by_mip, formulation="gdp.bigm"), range(20)),
        (partial(by_mip, formulation="gdp.between_steps"), [5, 6, 9, 17]),
    ],
)
def test_they_agree_with_brute_force(method, seeds):
    feasible = 0
    for shop, instance, best in map(case, seeds):
        result = solved(instance, method).result()
        assert (result.lower_bound, result.value, result.infeasible) == (best, best, best is None)
        if best is not None:
            assert value_of(shop, instance, result.starts, result.machines) == best
            feasible += 1
    assert feasible >= len(seeds) / 2


def booth(detour):
    """White after red takes 50, or `detour` on each side of the pink one."""
    setups = {"red": {"white": 50, "pink": detour}, "pink": {"white": detour}}
    red = Operation("booth", 2, family="red", start=0)
    others = [[Operation("booth", 2, family=family)] for family in ("pink", "white")]
    return Instance.from_jobs([[red], *others], setups={"booth": setups})


@pytest.mark.parametrize("method", [by_cp_sat, by_mip])
@pytest.mark.parametrize(("detour", "best"), [(1, 8), (23, 52), (30, 56), (10**12, 56)])
def test_a_set_up_lies_only_between_neighbours(method, detour, best):
    board = Board(booth(detour), Stop(60))
    if detour > 1000:  # a MIP takes no horizon as long as that set-up
        board.offer(solved(booth(30), by_mip).plan, "initial")
    method(board)
    assert board.lower_bound == board.upper_bound == best


@pytest.mark.parametrize("method", [by_cp_sat, by_mip])
def test_a_shop_without_dates_can_be_infeasible(method):
    job = [Operation("vat", 1, family="a", max_wait=2), Operation("vat", 1, family="b")]
    instance = Instance.from_jobs([job], setups={"vat": {"a": {"b": 3}}})
    assert solved(instance, method).is_infeasible


def test_the_mips_unit_measures_set_ups_and_maximal_waits():
    job = [Operation("a", 10, family="x", max_wait=3), Operation("b", 10, release=20)]
    late = Instance.from_jobs([job, [("a", 10), ("c", 10)]], objective="completion")
    assert solved(late, by_mip).result().value == 50
    set_up = Instance.from_jobs([job[:1]], first_setups={"a": {"x": 7}})
    assert solved(set_up, by_mip).bounds.tolist() == [17, 17]


@pytest.mark.parametrize("formulation", ["big-m", "gdp.bigm"])
def test_a_schedule_is_a_point_of_the_model(formulation):
    for _, instance, best in map(case, range(14)):
        if best is not None:
            board, built = solved(instance, by_cp_sat), Formulation(instance, 1)
            built.bound(board.upper_bound)
            built.add_machines(formulation, Stop(60))
            for variable, value in built.point(board.plan):
                variable.fix(float(value))
            outcome = pyo.SolverFactory("highs").solve(built.model, load_solutions=False)
            assert pyo.check_optimal_termination(outcome)


def parts_for_cp_sat(instance):
    pytest.importorskip("ortools")
    shop = shop_of(instance)
    model = Model(require_cp_sat().CpModel(), shop, shop.highest_cost, Stop(60)).model
    text = str(model.proto)
    parts = Counter({kind: text.count(f" {kind} {{") for kind in ("circuit", "no_overlap")})
    return parts + Counter(
        "Boolean" if max(x.domain) == 1 else "time" for x in model.proto.variables
    )


def test_the_peer_has_a_circuit_only_where_the_triangle_inequality_fails():
    assert parts_for_cp_sat(booth(23))["circuit"] == 1
    assert parts_for_cp_sat(booth(24)) == {"no_overlap": 1, "Boolean": 3, "time": 4}


def test_the_peer_has_one_start_for_a_job_that_may_not_wait():
    jobs = [[Operation(machine, 5, max_wait=0) for machine in range(3)]] * 2
    assert parts_for_cp_sat(Instance.from_jobs(jobs)) == {"Boolean": 1, "time": 3}


def test_a_model_that_would_be_too_large_is_refused():
    jobs = [[Operation(0, 1, family="a")]] * 1500
    with pytest.raises(InputError, match=r"1,124,250 pairs .* with set-ups"):
        require_cp_sat(Instance.from_jobs(jobs, setups={0: {"a": {"a": 1}}}))
    with pytest.raises(InputError, match="for each of its units"):
        big_m_model(Instance.from_jobs(jobs[:500], capacity={0: 5}))


@pytest.mark.parametrize(
    "call",
    [
        partial(solve, method="mip", cuts="cuts1"),
        partial(solve, method="branch-and-cut"),
        partial(solve, method="simple-bnb"),
        partial(lower_bound, method="cuts1"),
        partial(lower_bound, method="one-machine"),
        compare_cuts,
    ],
)
def test_what_is_for_the_job_shop_refuses_them_by_name(call):
    first = Operation(0, 1, family="a", start=0, max_wait=1, blocking=True)
    instance = Instance.from_jobs(
        [Job([first, (1, 1)])], capacity={1: 2}, first_setups={0: {"a": 1}}
    )
    with pytest.raises(InputError, match="does not handle") as error:
        call(instance)
    for name in "capacities", "set-ups", "maximal waits", "blocking", "fixed starts":
        assert name in str(error.value)
