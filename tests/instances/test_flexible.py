from collections import Counter

import pytest

from jsbound import InputError
from jsbound.instances import flexible


def options_of(shop):
    steps = [step for job in shop.details for step in job.operations]
    return [step.options or [(step.machine, step.duration)] for step in steps]


def test_every_range_is_kept_and_used_up():
    shop = flexible(200, 5, seed=0, operations=(2, 4), options=(1, 3), durations=(5, 9))
    options = options_of(shop)
    assert {len(job) for job in shop.jobs} == {2, 3, 4} and set(map(len, options)) == {1, 2, 3}
    assert {time for each in options for _, time in each} == {5, 6, 7, 8, 9}
    uses = Counter(machine for each in options for machine, _ in each)
    assert sorted(uses) == list(shop.machine_names) == list("01234")
    assert max(uses.values()) < 1.3 * min(uses.values())


def test_a_spread_keeps_an_operations_durations_together():
    near = options_of(flexible(9, 6, seed=1, options=6, durations=10, spread=0.3))
    assert {time for each in near for _, time in each} == set(range(7, 14))
    alike = options_of(flexible(9, 6, seed=1, spread=0))
    assert all(len({time for _, time in each}) == 1 for each in alike)


def test_a_seed_stands_for_one_shop_in_every_release():
    assert options_of(flexible(1, 3, seed=7, operations=2, options=2)) == [
        (("0", 54), ("1", 37)),
        (("0", 43), ("1", 7)),
    ]
    assert flexible(3, 3, seed=1).details != flexible(3, 3, seed=2).details


@pytest.mark.parametrize(
    "bad",
    [
        *[{"jobs": 0}, {"seed": -1}, {"seed": 1.5}, {"options": 4}, {"options": (2, 1)}],
        *[{"operations": "3"}, {"durations": (0, 5)}, {"durations": (1, 2, 3)}, {"spread": 1}],
    ],
)
def test_a_bad_argument_is_named(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        flexible(**{"jobs": 2, "machines": 3, "seed": 1} | bad)
