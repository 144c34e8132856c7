"""Annealing, against the tests' own reading of a shop, brute force and planted optima."""

import random
from itertools import pairwise

import numpy as np
import pytest
from real_shops import best_value, random_shop, tiny_shop, value_of

import jsbound
from jsbound import Instance, Operation, heuristic
from jsbound.board import Board
from jsbound.core import first_violation, shifted_left, shop_of
from jsbound.heuristics.annealing import _cycles, suits_annealing
from jsbound.heuristics.annealing._energy import Climate
from jsbound.heuristics.annealing._graph import best_plan, new_graph
from jsbound.heuristics.annealing._loads import full_loads, rebalanced
from jsbound.heuristics.annealing._sweep import anneal, load
from jsbound.heuristics.dispatching import first_plan, first_schedule
from jsbound.runtime import Stop, new_random

pytestmark = pytest.mark.slow

FEATURES = ["options", "release", "wait", "after", "none"]


def annealed(instance, slices, bound=0):
    board = Board(instance, Stop(60))
    board.raise_bound(bound, "test")
    first_schedule(board)
    cycles = _cycles._Cycles(board, 0)
    for _ in range(slices):
        if not board.stop.requested:
            next(cycles.slices)
    return board.result()


def full_shop(seed, machines, each, makespan):
    """Cut a schedule without idle time into operations, and chain those that follow in time."""
    rng, pieces, jobs = random.Random(seed), [], [[0, []] for _ in range(2 * machines)]
    for machine in range(machines):
        cuts = [0, *sorted(rng.sample(range(1, makespan), each - 1)), makespan]
        pieces += [(start, end, machine) for start, end in pairwise(cuts)]
    for start, end, machine in sorted(pieces):
        job = rng.choice([job for job in jobs if job[0] <= start])
        options = {machine, *rng.sample(range(machines), 2)}
        job[0] = end
        job[1].append(Operation(options=[(f"M{m}", end - start) for m in sorted(options)]))
    return Instance.from_jobs([operations for _, operations in jobs if operations])


def test_hot_sweeps_leave_schedules_with_true_ends_and_loads():
    for seed in range(30):
        rng = random.Random(seed)
        features = FEATURES + ["zero"] * (seed % 2)
        shop = shop_of(Instance.from_jobs(**random_shop(rng, features, 6, 30, 4)))
        graph, first = new_graph(shop), first_plan(shop)
        load(graph, shop, first.starts, shop.option_machine[first.options])
        climate = Climate(20.0, 5.0, 0.1, full_loads(shop, 100), 1.0 * (seed % 3), 0.1, 10)
        best = anneal(graph, climate, new_random(seed), np.zeros(1, np.int64), 1, False, 10**6)
        plan = best_plan(graph, shop)
        machines, durations = shop.option_machine[plan.options], shop.option_duration[plan.options]
        assert not first_violation(shop, plan)
        assert (plan.options != first.options).any()
        assert best == (plan.starts + durations).max()
        assert (graph.load == np.bincount(machines, durations, shop.resources)).all()
        if "zero" not in features:  # here an operation of no time waits for its machine
            assert (shifted_left(shop, *plan).starts == plan.starts).all()


def test_tiny_shops_get_their_optima():
    improved = 0
    for seed in range(40):
        instance = Instance.from_jobs(**(shop := tiny_shop(seed, FEATURES)))
        if suits_annealing(shop_of(instance)):
            result = annealed(instance, 200, best := best_value(shop))
            assert value_of(shop, instance, result.starts, result.machines) == best
            improved += result.history[-1].source == "annealing"
    assert improved >= 5


@pytest.mark.parametrize("feature", ["deadline", "due", "any", "with", "downtime"])
def test_other_features_are_left_to_tabu_search(feature):
    shop = random_shop(random.Random(0), ["options", feature], 10, 60, 4)
    assert not suits_annealing(shop_of(Instance.from_jobs(**shop)))


@pytest.mark.parametrize(("machines", "each", "makespan"), [(4, 15, 3000), (6, 15, 600)])
def test_a_schedule_that_fills_every_machine_is_found(machines, each, makespan):
    assert annealed(full_shop(0, machines, each, makespan), 3000, makespan).makespan == makespan


def test_rebalancing_fills_the_machines_with_options_that_exist():
    shop = shop_of(full_shop(1, 4, 20, 600))
    duration, full = new_graph(shop).duration, full_loads(shop, 600)
    assert (full.most.tolist(), full.leeway) == ([600] * 4, 0)
    first = shop.option_machine[first_plan(shop).options]
    machine = rebalanced(duration, first, full.most, np.random.default_rng(0))
    assert (duration[np.arange(shop.size), machine] == shop.duration).all()
    assert np.bincount(first, shop.duration).max() > 600
    assert np.bincount(machine, shop.duration).tolist() == [600] * 4


def test_auto_anneals_and_repeats_exactly():
    instance = jsbound.load("la21_vdata")
    one, two = (heuristic(instance, method="auto", workers=1, iterations=22_000) for _ in range(2))
    assert "annealing" in {step.source for step in one.history}
    assert (one.starts, one.machines) == (two.starts, two.machines)
