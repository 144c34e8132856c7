import random
from dataclasses import replace

import numpy as np
import pytest
from rich_shops import FEATURES, best_value, rich_shop, tiny_rich_shop, value_of

from jsbound import Instance, Job, Operation, heuristic
from jsbound.core import cost_of, first_violation, shop_of
from jsbound.heuristics.dispatching import first_plan, overrun_of, serial, trivial_bound


def dispatched(shop):
    """The value of the best schedule by any rule, as the tests' own code finds it, or None."""
    instance = Instance.from_jobs(**shop)
    result = heuristic(instance, method="dispatch", workers=1, iterations=2)
    return result.schedule and value_of(shop, instance, result.starts, result.machines)


def routed_jobs(count, machines, **fields):
    rng = random.Random(count)
    routes = (rng.sample(range(machines), machines) for _ in range(count))
    steps = ([Operation(m, rng.randint(1, 99), **fields) for m in route] for route in routes)
    return [Job(operations, family=rng.randrange(5)) for operations in steps]


def test_nearly_every_tiny_shop_that_has_a_schedule_gets_one():
    feasible = found = 0
    for seed in range(60):
        shop = tiny_rich_shop(seed, operations=5)
        value, best = dispatched(shop), best_value(shop)
        feasible += best is not None
        if value is not None:
            found += 1
            assert value >= best
    assert found >= feasible - 1 > 35


def test_only_a_feasible_plan_has_no_overrun_and_it_is_no_cheaper_than_the_trivial_bound():
    feasible = 0
    for seed in range(120):
        shop = shop_of(Instance.from_jobs(**tiny_rich_shop(seed, operations=14)))
        plan = serial(shop, np.random.default_rng(seed).permutation(shop.size), rivals=1 + seed % 3)
        assert (overrun_of(shop, plan) <= 0) == (first_violation(shop, plan) is None), seed
        if overrun_of(shop, plan) <= 0:
            feasible += 1
            assert cost_of(shop, plan) >= trivial_bound(shop)
    assert 60 < feasible < 120


@pytest.mark.parametrize("feature", sorted({*FEATURES} - {"start"}))
def test_without_dates_to_meet_there_is_always_a_schedule(feature):
    for seed in range(4):
        features = [feature, "capacity", "options", "with", "downtime", "wait", "release"]
        assert dispatched(rich_shop(random.Random(seed), features, 12, 60, 5))


@pytest.mark.parametrize("fields", [{}, {"blocking": True}, {"max_wait": 20}])
@pytest.mark.parametrize("share", [0.02, 0.5])
def test_the_frozen_beginning_of_a_plan_is_completed(fields, share):
    jobs = routed_jobs(40, 8, **fields)
    shop = {"jobs": jobs, "capacity": {0: 2}, "setups": {1: {0: {1: 30}, 1: {0: 9}}}}
    stated = shop_of(Instance.from_jobs(**shop))
    starts = serial(stated, np.random.default_rng(0).permutation(40)[stated.job]).starts
    now = np.quantile(starts, share)
    for index, row in enumerate(starts.reshape(40, 8).tolist()):
        steps = zip(jobs[index].operations, row, strict=True)
        steps = [replace(step, start=start) if start <= now else step for step, start in steps]
        jobs[index] = replace(jobs[index], operations=steps)
    frozen = shop_of(Instance.from_jobs(**shop))
    assert not first_violation(frozen, first_plan(frozen))


def test_jobs_in_progress_that_wait_for_each_other_swap():
    jobs = [
        [Operation(machine, duration, start=0, blocking=True), ((machine + 1) % 4, 1)]
        for machine, duration in enumerate([3, 9, 5, 7])
    ]
    shop = shop_of(Instance.from_jobs(jobs))
    assert first_plan(shop).starts.tolist() == [0, 9] * 4


def test_a_job_that_is_in_its_own_way_gets_no_schedule():
    jobs = [Job([Operation("A", 2, max_wait=0), ("A", 2)], family="red")]
    assert dispatched({"jobs": jobs, "setups": {"A": {"red": {"red": 1}}}}) is None


def test_families_are_batched():
    table = {before: {after: 60 for after in range(5) if after != before} for before in range(5)}
    jobs = routed_jobs(300, 4)
    shop = shop_of(Instance.from_jobs(jobs, setups=dict.fromkeys(range(4), table)))
    assert cost_of(shop, first_plan(shop)) < 1.15 * trivial_bound(shop)


def test_the_job_that_fits_best_beats_a_fixed_order():
    shop = shop_of(Instance.from_jobs(routed_jobs(200, 8, blocking=True)))
    plan = first_plan(shop)
    assert not first_violation(shop, plan)
    assert cost_of(shop, plan) < 0.85 * cost_of(shop, serial(shop, shop.job))
