import random

import numpy as np
import pytest
from rich_shops import best_value, rich_shop, tiny_rich_shop, value_of

from jsbound import InputError, Instance, Job, Operation, heuristic
from jsbound.core import shop_of
from jsbound.heuristics.dispatching import first_plan
from jsbound.heuristics.tabu._units import units_of

MIXES = [["capacity"], ["setups"], ["capacity", "setups", "start"]]


@pytest.mark.slow
@pytest.mark.parametrize("features", MIXES)
def test_most_tiny_shops_get_their_optimum(features):
    tried = reached = 0
    for seed in range(30):
        instance = Instance.from_jobs(**(shop := tiny_rich_shop(seed, features, 5)))
        if instance.objective in ("makespan", "lateness") and (best := best_value(shop)):
            result = heuristic(instance, method="tabu", workers=1, iterations=100)
            tried += 1
            if result.schedule:
                reached += value_of(shop, instance, result.starts, result.machines) == best
    assert reached >= 0.8 * tried > 8


@pytest.mark.slow
@pytest.mark.parametrize("features", MIXES[:2])
def test_larger_mixes_improve(features):
    gains = 0
    for seed in range(6):
        others = ["options", "with", "downtime", "wait", "release"]
        shop = rich_shop(random.Random(seed), [*features, *others], 12, 60, 4)
        instance = Instance.from_jobs(**shop)
        result = heuristic(instance, method="auto", workers=1, iterations=1500)
        assert value_of(shop, instance, result.starts, result.machines) == result.value
        gains += result.value < result.history[0].value
    assert gains >= 3


@pytest.mark.slow
def test_a_detour_through_another_family_is_found():
    """Each family follows the one before it for nothing, and any other after a long set-up."""
    table = {a: {b: 50 for b in range(9) if b != a + 1} for a in range(9)}
    jobs = [Job([("A", 1)], family=family) for family in (4, 7, 1, 8, 0, 3, 6, 2, 5)]
    instance = Instance.from_jobs(jobs, setups={"A": table})
    assert heuristic(instance, method="tabu", workers=1, iterations=2000).makespan == 9


def test_a_wide_resource_makes_few_options():
    jobs = [[Operation("Oven", 5, with_=["Tray"])]] * 300
    shop = shop_of(Instance.from_jobs(jobs, capacity={"Oven": 100, "Tray": 200}))
    units = units_of(shop, *first_plan(shop))
    assert units.shop.option_machine.size <= 6 * 300
    assert np.unique(units.shop.option_machine[units.chosen]).size == 100


@pytest.mark.slow
def test_tabu_refuses_blocking_and_the_default_takes_it():
    instance = Instance.from_jobs([[Operation("A", 2, blocking=True), ("B", 3)]] * 2)
    with pytest.raises(InputError, match="blocking"):
        heuristic(instance, method="tabu")
    assert heuristic(instance, workers=1, iterations=1).makespan == 8
