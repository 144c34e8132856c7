import subprocess
import sys

import pytest
from truth import makespan_of, optimum, random_jobs, tiny_jobs

from jsbound import InputError, Instance, load, solve
from jsbound.runtime._board import Board
from jsbound.runtime._stop import Stop
from jsbound.solver._linear import mip_pool, solve_mip


def solved_by_mip(jobs, cuts=None, stop_at=None):
    """From the worst of starts, one operation after another, so that HiGHS does all the work."""
    instance = Instance.from_jobs(jobs)
    stop = Stop(60)
    board = Board(instance, stop, lambda news: news.source == stop_at and stop.request())
    board.offer(board.shop.duration.cumsum() - board.shop.duration, "serial")
    solve_mip(board, mip_pool(instance, cuts))
    return board.result()


@pytest.mark.parametrize("cuts", [None, "cuts3"])
def test_mip_proves_the_brute_force_optimum(cuts):
    shops = [tiny_jobs(seed, 8) for seed in range(25)] + [random_jobs(s, 3, 3) for s in range(4)]
    for jobs in shops:
        if 0 < sum(p for job in jobs for _, p in job) < 100_000:
            result = solved_by_mip(jobs, cuts)
            assert result.lower_bound == makespan_of(jobs, result.starts) == optimum(jobs)


def test_a_common_divisor_does_not_count_against_the_tolerances():
    jobs = [[(m, p * 10**9) for m, p in job] for job in random_jobs(0, 3, 3)]
    assert solved_by_mip(jobs).lower_bound == optimum(jobs)


def test_durations_too_fine_for_highs_are_refused():
    with pytest.raises(InputError, match="tolerances"):
        solved_by_mip(random_jobs(0, 3, 3, 10**9))


def test_a_stop_ends_highs_with_valid_bounds():
    result = solved_by_mip(load("ft10").jobs, "cuts1", stop_at="cuts1")
    assert result.lower_bound < 930 < result.makespan


def test_solve_takes_a_pool_and_is_never_certified_by_highs_alone():
    result = solve(load("ft06"), method="mip", cuts="cuts2", workers=1)
    assert (result.status, result.makespan, result.certified) == ("optimal", 55, False)
    with pytest.raises(InputError, match="cuts9"):
        solve(load("ft06"), method="mip", cuts="cuts9")


@pytest.mark.parametrize("order", [("highs", "cp_sat"), ("cp_sat", "highs")])
def test_highs_and_cp_sat_share_a_process(order):
    script = """
def highs():
    import highspy
    solver = highspy.Highs()
    solver.silent()
    x = solver.addIntegral(ub=9)
    solver.addConstr(2 * x >= 5)
    solver.minimize(x)
    print(round(solver.val(x)))

def cp_sat():
    from ortools.sat.python import cp_model
    model, solver = cp_model.CpModel(), cp_model.CpSolver()
    x = model.new_int_var(0, 9, "x")
    model.add(2 * x >= 5)
    model.minimize(x)
    solver.solve(model)
    print(solver.value(x))
"""
    calls = "; ".join(f"{name}()" for name in order * 2)
    done = subprocess.run([sys.executable, "-c", script + calls], capture_output=True, timeout=120)
    assert done.stdout.split() == [b"3"] * 4, done.stderr
