import random
from dataclasses import replace

import numpy as np
import pytest
from real_shops import FEATURES, best_value, random_shop, tiny_shop, value_of
from rich_shops import rich_shop, value_of as rich_value_of
from truth import makespan_of, tiny_jobs

from jsbound import Instance, Job, Operation, heuristic, load
from jsbound.core import Plan, shifted_left, shop_of

pytestmark = pytest.mark.slow


def test_a_window_over_all_of_a_tiny_shop_reaches_its_optimum():
    for seed in range(60):
        instance = Instance.from_jobs(**(shop := tiny_shop(seed)))
        if instance.features:
            result = heuristic(instance, method="lns", workers=1, iterations=12)
            assert result.value == best_value(shop), seed


def test_narrow_windows_improve_shops_with_features():
    features, gains = {*FEATURES} - {"deadline", "due", "release"}, 0
    for seed in range(30):
        shop = random_shop(random.Random(seed), features, 8, 60, 6)
        instance = Instance.from_jobs(**shop)
        narrow = {"width": 12, "nodes": 200}
        result = heuristic(instance, method="lns", workers=1, iterations=15, parameters=narrow)
        assert value_of(shop, instance, result.starts, result.machines) == result.value
        gains += result.value < result.history[0].value
    assert gains > 15


def test_odd_job_shops_get_schedules():
    for seed in range(30):
        jobs = tiny_jobs(seed, 20)
        result = heuristic(Instance.from_jobs(jobs), method="lns", workers=1, iterations=5)
        assert makespan_of(jobs, result.starts) == result.makespan


def test_it_reaches_the_optimum_of_ft10_and_ends_there():
    result = heuristic(load("ft10"), method="lns", workers=1, time_limit=float("inf"))
    assert result.makespan == 930


def test_it_needs_no_schedule_from_dispatching(monkeypatch):
    def all_at_once(shop):
        return Plan(np.zeros(shop.size, np.int64), shop.option_offsets[:-1])

    for module in ("dispatching._dispatch", "_lns"):
        monkeypatch.setattr(f"jsbound.heuristics.{module}.first_plan", all_at_once)
    for seed in range(40):
        instance = Instance.from_jobs(**(shop := tiny_shop(seed)))
        if instance.features:
            result = heuristic(instance, method="lns", workers=1, iterations=12)
            assert result.value == best_value(shop), seed


def test_deadlines_cut_from_a_good_schedule_are_met_again():
    shop = random_shop(random.Random(1), ["options", "with", "downtime", "wait"], 10, 60, 6)
    good = heuristic(Instance.from_jobs(**shop), method="tabu", workers=1, iterations=200)
    ends = good.schedule.ends
    shop["jobs"] = [Job(job.operations, deadline=ends[j][-1]) for j, job in enumerate(shop["jobs"])]
    instance = Instance.from_jobs(**shop)
    assert not heuristic(instance, method="dispatch", workers=1).schedule
    result = heuristic(instance, method="lns", workers=1, iterations=10)
    assert value_of(shop, instance, result.starts, result.machines) <= good.value


def test_a_run_that_ends_within_a_sweep_leaves_its_gains_shifted_left():
    shop = random_shop(random.Random(0), ["wait", "downtime", "with"], 40, 1200, 30)
    instance = Instance.from_jobs(**shop)
    result = heuristic(instance, method="lns", workers=1, iterations=20, parameters={"nodes": 300})
    assert result.value < result.history[0].value
    plan = result.schedule._plan
    assert np.array_equal(shifted_left(shop_of(instance), *plan).starts, plan.starts)


def test_whole_jobs_and_jolts_improve_cyclic_shops():
    gains = 0
    for seed in range(4):
        shop = rich_shop(random.Random(seed), ["blocking", "max_wait"], 10, 50, 5)
        instance = Instance.from_jobs(**shop)
        narrow = {"width": 15, "nodes": 50}
        result = heuristic(instance, method="lns", workers=1, iterations=60, parameters=narrow)
        assert rich_value_of(shop, instance, result.starts, result.machines) == result.value
        gains += result.value < result.history[0].value
    assert gains >= 3


def test_a_blocking_shop_with_work_in_progress_on_every_machine_gets_a_schedule():
    rng, jobs = random.Random(0), []
    for job in range(30):
        first = job % 10
        route = [first, *rng.sample([m for m in range(10) if m != first], 9)]
        steps = [Operation(options=[(str(m), rng.randint(1, 99))], blocking=True) for m in route]
        jobs.append(Job([replace(steps[0], start=0 if job < 10 else None), *steps[1:]]))
    instance = Instance.from_jobs(jobs)
    result = heuristic(instance, method="lns", workers=1, iterations=1, parameters={"nodes": 1})
    assert result.history[0].source == "lns"
    shop = {"jobs": jobs, "downtime": {}}
    assert rich_value_of(shop, instance, result.starts, result.machines) == result.value
