"""Capacities, set-ups, maximal waits, blocking and fixed starts, as they are stated and tested."""

from collections import Counter
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from rich_shops import tiny_rich_shop, value_of

from jsbound import InputError, Instance, Job, Operation, Schedule
from jsbound.core import Plan, first_violation, shifted_left, shop_of, turns_of

CUT = Operation("saw", 2, name="cut", family="oak")


def is_schedule(shop, instance, plan):
    schedule = Schedule(_instance=instance, _plan=plan)
    try:
        value = value_of(shop, instance, schedule.starts, schedule.machines)
    except AssertionError:
        return False
    assert value == schedule.value
    return True


def test_the_test_of_a_plan_and_the_shift_agree_with_the_definition():
    verdicts = Counter()
    for seed in range(400):
        shop, rng = tiny_rich_shop(seed), np.random.default_rng(seed)
        instance = Instance.from_jobs(**shop)
        general = shop_of(instance)
        options = rng.integers(general.option_offsets[:-1], general.option_offsets[1:])
        plan = shifted_left(general, rng.random(options.size), options)
        if not (general.is_cyclic or {"deadlines", "fixed starts"} & {*instance.features}):
            assert is_schedule(shop, instance, plan)
        for moved in (plan.starts, plan.starts + rng.integers(-1, 3, options.size)):
            verdict = not first_violation(general, Plan(moved, options))
            assert verdict == is_schedule(shop, instance, Plan(moved, options))
            verdicts[verdict] += 1
            if verdict:
                again = shifted_left(general, moved, options)
                assert is_schedule(shop, instance, again) and (again.starts <= moved).all()
                assert (again.starts + general.option_duration[options]).max() <= general.last_end
    assert min(verdicts.values()) > 200


def test_the_properties_build_the_same_instance():
    keys = ("downtime", "capacity", "setups", "first_setups", "objective")
    for seed in range(60):
        instance = Instance.from_jobs(**tiny_rich_shop(seed))
        stated = {key: getattr(instance, key) for key in keys}
        again = Instance.from_jobs(instance.details, **stated)
        assert (again.details, again.features) == (instance.details, instance.features)
        assert stated == {key: getattr(again, key) for key in keys}


def test_what_changes_nothing_leaves_a_job_shop():
    jobs = [[("drill", 1), replace(CUT, blocking=True)]]
    keys = {"capacity": {"saw": 1}, "setups": {"saw": {"oak": {"oak": 0}}}}
    assert Instance.from_jobs(jobs, **keys).features == ()


def test_set_ups_lags_and_starts_count_for_the_tick():
    job = [replace(CUT, start=0.5, max_wait=0.2), CUT]
    instance = Instance.from_jobs([job], first_setups={"saw": {"oak": 0.125}})
    assert instance._ticks_per_unit == 40
    assert instance.first_setups == {"saw": {"oak": Decimal("0.125")}}


def test_no_unit_serves_two_at_once():
    shop = shop_of(Instance.from_jobs([[CUT]] * 5, capacity={"saw": 2}))
    turns = turns_of(shop, Plan(np.array([0, 1, 2, 3, 9]), np.arange(5)))
    assert dict(zip(turns.holder, turns.unit, strict=True)) == {0: 0, 1: 1, 2: 0, 3: 1, 4: 0}


@pytest.mark.parametrize(
    ("jobs", "more", "starts", "text"),
    [
        ([[CUT]] * 3, {"capacity": {"saw": 2}}, [0, 1, 1], "capacity of 2, but at 1 it serves 3"),
        (
            [[CUT]] * 2,
            {"setups": {"saw": {"oak": {"oak": 4}}}},
            [0, 5],
            "set-up of 4 after .* at 2",
        ),
        ([[CUT]], {"first_setups": {"saw": {"oak": 4}}}, [3], "set-up of 4 before its first"),
        ([[replace(CUT, start=4)]], {}, [5], "starts at 5, but its start is fixed at 4"),
        ([[replace(CUT, max_wait=1), CUT]], {}, [0, 4], "ends at 2 and has a max_wait of 1"),
        ([[replace(CUT, blocking=True), (0, 1)], [CUT]], {}, [0, 4, 3], "blocking it until 4"),
    ],
)
def test_a_violation_names_its_cause(jobs, more, starts, text):
    shop = shop_of(Instance.from_jobs(jobs, **more))
    with pytest.raises(ValueError, match=text):
        raise ValueError(first_violation(shop, Plan(np.array(starts), np.arange(shop.size))))


@pytest.mark.parametrize(
    ("step", "more", "cause"),
    [
        ({}, {"capacity": {"saw": 0}}, "capacity of saw is 0, not a whole number .* downtime"),
        ({}, {"capacity": {"saw": 1.5}}, "capacity of saw is 1.5, not a whole number"),
        ({}, {"capacity": {"saw": -2}}, "capacity of saw is -2, which is negative"),
        ({}, {"capacity": {"saw": True}}, "capacity of saw is True, not a number"),
        ({}, {"capacity": {"Saw": 2}}, "capacity for Saw, which no operation uses"),
        ({}, {"capacity": [2]}, "capacity must map each machine to a whole number"),
        ({"with_": ["man", "man"]}, {"capacity": {"man": 3}}, "several units of one resource"),
        ({"with_": ["saw"]}, {"capacity": {"saw": 3}}, "several units of one resource"),
        ({}, {"setups": {"Saw": {}}}, "setups for Saw, which no operation uses"),
        ({}, {"setups": {"saw": {"oak": {"ash": 1}}}}, "family ash, which no operation has"),
        ({}, {"first_setups": {"saw": {"Oak": 1}}}, "family Oak, which no operation has"),
        ({}, {"setups": {"saw": {"oak": 1}}}, "saw after oak must map each family to a time"),
        ({}, {"setups": {"saw": {"oak": {"oak": -1}}}}, "from oak to oak is -1, which is negative"),
        ({}, {"capacity": {"saw": 2}, "first_setups": {"saw": {"oak": 1}}}, "both set-ups and a"),
        ({}, {"first_setups": {"saw": {"oak": 2**60}}}, r"2\^60"),
        ({"wait": 2, "max_wait": 1}, {}, "cut: the max_wait 1 is below the wait 2"),
        ({"start": -1}, {}, "the start is -1, which is negative"),
        ({"blocking": "no"}, {}, "blocking is 'no', not true or false"),
        ({"blocking": True, "with_": ["saw"]}, {}, "saw is both"),
        ({"family": ["oak"]}, {}, "the family is .*, not a name or a number"),
    ],
)
def test_a_bad_shop_is_refused_with_the_cause(step, more, cause):
    with pytest.raises(InputError, match=cause):
        Instance.from_jobs([[replace(CUT, **step), CUT]], **more)


def test_blocking_needs_a_chain():
    with pytest.raises(
        InputError, match="needs a job that is a chain, and this one's order is any"
    ):
        Instance.from_jobs([Job([replace(CUT, blocking=True), CUT], order="any")])
