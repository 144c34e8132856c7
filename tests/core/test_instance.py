from decimal import Decimal

import numpy as np
import pytest

import jsbound
from jsbound import InputError, Instance


@pytest.mark.slow
def test_decimal_durations_come_back_exactly():
    instance = Instance.from_jobs([[("saw", 0.1), ("drill", 0.2)], [("saw", Decimal("1.25"))]])
    result = jsbound.solve(instance)
    assert result.makespan == result.lower_bound == Decimal("1.35")
    assert result.starts[1] == [Decimal("0.1")]
    assert instance.machine_names == ("saw", "drill")
    assert jsbound.lower_bound(instance, target=1.351).makespan == Decimal("1.35")


@pytest.mark.slow
def test_a_zero_duration_takes_no_machine_time():
    result = jsbound.solve(Instance.from_jobs([[(0, 9)], [(1, 4), (0, 0), (1, 5)], []]))
    assert result.starts == [[0], [0, 4, 4], []]


@pytest.mark.slow
def test_the_largest_total_is_solved_and_one_more_is_refused():
    jobs = [[(0, 2**58), (1, 2**58)], [(0, 2**58), (1, np.int64(2**58))]]
    assert jsbound.solve(Instance.from_jobs(jobs)).lower_bound == 3 * 2**58
    with pytest.raises(InputError, match=r"2\^60"):
        Instance.from_jobs([*jobs, [(0, 1)]])


@pytest.mark.parametrize(
    ("jobs", "cause"),
    [
        ([], "no operations"),
        ([[(0, 1)], [(0, -1)]], "job 1, operation 0.*negative"),
        ([[(0, "3")]], "not a number"),
        ([[(0, float("inf"))]], "not a finite number"),
        ([[(0, 1 / 3)]], "decimals"),
        ([[(0, 10**30)]], r"2\^60"),
        ([[(0, 2**62)] * 4], r"2\^60"),
        ([[0, 3, 1, 2]], "job 0 is not a list of"),
        ([[(1, 2), ("1", 2)]], "print alike"),
    ],
)
def test_bad_jobs_are_refused_with_the_cause(jobs, cause):
    with pytest.raises(InputError, match=cause):
        Instance.from_jobs(jobs)


def test_an_error_names_the_job_that_has_it():
    with pytest.raises(InputError, match="job 0, operation 0: the machine"):
        Instance.from_jobs([[([0], 1)], [(0, 2)]])
    with pytest.raises(InputError, match="job door, operation 1: the duration"):
        Instance.from_jobs([[(0, 1)], [(0, 2), (1, "x")]], job_names=["frame", "door"])


@pytest.mark.parametrize("form", [list, np.array, lambda rows: np.array(rows, np.float32)])
def test_matrices_have_a_row_per_job(form):
    instance = Instance.from_matrices(form([[3, 0.1], [4, 5]]), form([[2, 1], [1, 2]]))
    assert instance.jobs == [[(1, 3), (0, Decimal("0.1"))], [(0, 4), (1, 5)]]
    assert instance.machine_names == ("1", "2")


@pytest.mark.parametrize(
    ("durations", "machines", "cause"),
    [
        ([[1, 2]], [[0, 1], [1, 0]], "the machines 2"),
        ([[1, 2], [3]], [[0, 1], [1, 0]], "row 1"),
        ([1, 2], [0, 1], "a row per job"),
        ([[0, 1]], [[2.5, 3]], "swapped"),
    ],
)
def test_matrices_that_do_not_match_are_refused(durations, machines, cause):
    with pytest.raises(InputError, match=cause):
        Instance.from_matrices(durations, machines)
