"""Tabu search on shops with features, against brute force and the core's shifting to the left."""

import random
from copy import copy

import numpy as np
import pytest
from real_shops import FEATURES, best_value, random_shop, tiny_shop, value_of
from rich_shops import rich_shop

from jsbound import Instance, Job, Operation, heuristic
from jsbound.core import (
    Plan,
    ends_of,
    first_violation,
    shifted_left,
    shop_of,
)
from jsbound.core.features import Dates
from jsbound.heuristics.dispatching import serial
from jsbound.heuristics.tabu import _shop_moves, _shop_paths
from jsbound.heuristics.tabu._shop_graph import new_shop_graph
from jsbound.runtime import new_random

pytestmark = pytest.mark.slow


def plan_of(graph):
    return Plan((graph.before.length - graph.duration)[:-1], graph.options.chosen.astype(np.int64))


@pytest.mark.filterwarnings("ignore:overflow encountered")  # SplitMix64, uncompiled
def test_any_listed_move_leaves_a_schedule_and_true_longest_paths():
    kinds = set()
    for seed in range(30):
        rng = random.Random(seed)
        features = [feature for feature in FEATURES if rng.random() < 0.7] + ["setups"] * (seed % 2)
        shop = shop_of(Instance.from_jobs(**rich_shop(rng, features, 5, 16, 3)))
        undated = copy(shop)
        undated.stated = [each for each in shop.stated if not isinstance(each, Dates)]
        graph, anew = new_shop_graph(shop), new_shop_graph(shop)
        path, moves = _shop_moves.new_critical_path(graph), _shop_moves.new_moves(graph)
        excess = _shop_paths.load_plan(graph, shop, *serial(shop, shop.tail), 20)
        for _ in range(15):
            length = _shop_moves.critical_path(graph, excess, draws := new_random(seed), path)
            if not (count := _shop_moves.list_moves(graph, path, length, 100, draws, moves)):
                break
            slot, option, place, _ = np.array(moves)[:, rng.randrange(count)]
            kinds.add((slot < 16, option in graph.options.chosen))
            excess = _shop_paths.move(graph, slot, option, place)
            plan = plan_of(graph)
            assert not first_violation(undated, plan)
            assert (shifted_left(shop, *plan).starts == plan.starts).all()
            assert excess == _shop_paths.load_plan(anew, shop, *plan, 20)
            assert (graph.after.length == anew.after.length).all()
            is_in_time = ends_of(shop, plan) <= np.minimum(shop.deadline, 20 + shop.grace)
            assert is_in_time.all() == (excess <= 0)
    assert len(kinds) == 3


@pytest.mark.parametrize(("method", "misses"), [("auto", 0), ("tabu", 2)])
def test_tiny_shops_get_their_optima(method, misses):
    for seed in range(120):
        instance = Instance.from_jobs(**(shop := tiny_shop(seed)))
        result = heuristic(instance, method=method, workers=1, iterations=100)
        if result.schedule:
            assert value_of(shop, instance, result.starts, result.machines) == result.value
        misses -= result.value != best_value(shop)
    assert misses >= 0


def test_deadlines_cut_from_a_schedule_are_met_again():
    shop = random_shop(random.Random(1), ["options", "with", "downtime", "wait"], 10, 60, 6)
    loose = heuristic(Instance.from_jobs(**shop), method="dispatch", parameters={"rule": "random"})
    ends = loose.schedule.ends
    shop["jobs"] = [Job(job.operations, deadline=ends[j][-1]) for j, job in enumerate(shop["jobs"])]
    instance = Instance.from_jobs(**shop)
    one, two = (heuristic(instance, method="auto", workers=1, iterations=20_000) for _ in range(2))
    assert value_of(shop, instance, one.starts, one.machines) <= loose.value
    assert (one.starts, one.machines) == (two.starts, two.machines)


def test_work_that_fills_the_machines_exactly_is_shared_out_evenly():
    rng, durations = random.Random(0), []
    for _ in range(4):
        durations += np.diff([0, *sorted(rng.sample(range(1, 200), 7)), 200]).tolist()
    jobs = [[Operation(options=[(machine, each) for machine in "ABCD"])] for each in durations]
    result = heuristic(Instance.from_jobs(jobs), method="auto", workers=1, iterations=50_000)
    assert result.makespan == 200


def test_auto_improves_a_large_shop():
    shop = random_shop(random.Random(0), ["options", "wait", "after", "release"], 160, 1600, 12)
    result = heuristic(Instance.from_jobs(**shop), method="auto", workers=1, iterations=500)
    assert {step.source for step in result.history} == {"dispatch", "justification", "tabu"}
    assert result.value < 0.97 * result.history[0].value


def test_the_search_makes_headway_through_nightly_downtime():
    shop = random_shop(random.Random(2), ["options"], 15, 150, 8)
    shop["downtime"] = {f"M{m}": [(t, t + 30) for t in range(90, 900, 120)] for m in range(8)}
    result = heuristic(Instance.from_jobs(**shop), method="tabu", workers=1, iterations=5_000)
    assert result.value < 0.9 * result.history[0].value
