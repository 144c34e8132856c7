from decimal import Decimal

import pytest
from truth import makespan_of, optimum, random_jobs, tiny_jobs

from jsbound import InputError, Instance, heuristic, load

ITERATIONS = {"auto": 2000, "tabu": 2000, "path-relinking": 2000, "grasp": 200, "ga": 20, "lns": 12}


@pytest.mark.parametrize("method", ITERATIONS)
def test_tiny_shops_of_every_shape_get_their_optimum(method):
    # Below alpha = 1, GRASP never takes its worst candidate, so of two jobs it has no choice.
    parameters = {"alpha_min": 1} if method == "grasp" else None
    limits = {"workers": 1, "iterations": ITERATIONS[method], "parameters": parameters}
    for seed in range(120):
        jobs = tiny_jobs(seed)
        result = heuristic(Instance.from_jobs(jobs), method=method, **limits)
        assert makespan_of(jobs, result.starts) == result.makespan == optimum(jobs), seed


@pytest.mark.parametrize("method", ITERATIONS)
def test_a_seed_repeats_and_another_differs(method):
    instance = Instance.from_jobs(random_jobs(0, 10, 10))
    one, again, other = (
        heuristic(instance, method=method, workers=1, seed=seed, iterations=ITERATIONS[method])
        for seed in (-5, -5, 6)
    )
    assert one.starts == again.starts != other.starts


@pytest.mark.parametrize(
    ("method", "iterations", "gap"),
    [
        ("auto", 200_000, 0.005),
        ("tabu", 200_000, 0.01),
        ("path-relinking", 1_000_000, 0.005),
        ("grasp", 5000, 0.06),
        ("ga", 100, 0.05),
        ("lns", 200, 0.03),
    ],
)
def test_ft10_comes_close_to_930(method, iterations, gap):
    result = heuristic(load("ft10"), method=method, workers=1, iterations=iterations)
    assert 930 <= result.makespan <= 930 * (1 + gap)


@pytest.mark.parametrize("method", ITERATIONS)
def test_there_is_a_schedule_even_with_no_time(method):
    jobs = random_jobs(0, 30, 20)
    result = heuristic(Instance.from_jobs(jobs), method=method, time_limit=0, workers=2)
    assert makespan_of(jobs, result.starts) == result.makespan


def test_it_reports_improvements_and_no_bound():
    seen = []
    result = heuristic(load("ft06"), workers=2, iterations=500, progress=seen.append)
    assert (result.status, result.lower_bound, result.certified) == ("feasible", None, False)
    assert tuple(seen) == result.history
    assert seen[-1].makespan == result.makespan == 55


def test_it_ends_at_a_machines_load():
    assert heuristic(load("la01"), time_limit=float("inf"), workers=2).makespan == 666


def test_zeros_and_decimals():
    assert heuristic(Instance.from_jobs([[(0, 0)], [(1, 0)]])).starts == [[0], [0]]
    assert heuristic(Instance.from_jobs([[(0, 0.5)], [(0, 0.25)]])).makespan == Decimal("0.75")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"method": "annealing"}, "no heuristic 'annealing'; choose from auto"),
        ({"iterations": 0}, "iterations is 0"),
        ({"iterations": 1.5}, "iterations is 1.5"),
        ({"workers": 0}, "workers is 0"),
        ({"seed": "1"}, "seed is '1'"),
        ({"time_limit": -1}, "time limit is -1"),
        ({"parameters": ["tenure"]}, "give a mapping"),
        ({"parameters": {"tenur": 3}}, "no parameter 'tenur'; it has tenure"),
        ({"parameters": {"tenure": 0}}, "tenure is 0"),
        ({"parameters": {"tenure": True}}, "must be a whole number"),
        ({"method": "auto", "parameters": {"tenure": 3}}, "it has none"),
        ({"method": "dispatch", "parameters": {"rule": "edd"}}, "choose from all, mwkr"),
        ({"method": "grasp", "parameters": {"pop": "no"}}, "true or false"),
        ({"method": "grasp", "parameters": {"alpha_min": 0.6, "alpha_max": 0.5}}, "greater"),
        ({"method": "ga", "parameters": {"delay": float("nan")}}, "must be a number"),
        ({"method": "ga", "parameters": {"elite": 0.9}}, "add up to more than 1"),
        ({"method": "ga", "parameters": {"population": 10**12}}, "give a smaller one"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        heuristic(load("ft06"), **arguments)
