"""A first schedule where inserting in the usual order misses a deadline or a fixed start.

Each attempt moves forward the operations that went wrong, and all that they wait for, as in
`_deadlines.py`. A job in progress that cannot stay on its machine until the next is free gets that
stay booked before all else in the next attempt. Jobs that wait for each other thus come to swap.
"""

from collections.abc import Iterator

import numpy as np

from jsbound.core import Ints, Plan, Shop, ends_of
from jsbound.heuristics.dispatching._groups import awaited_by
from jsbound.heuristics.dispatching._insertion import new_insertion
from jsbound.heuristics.dispatching._serial import Rule, build, prepared

_PATIENCE = 30  # attempts, after which all that was learnt is dropped; it doubles each time
_STEP = 0.5  # the most by which a failure moves a job forward, as a share of all operations


def attempts(shop: Shop, keys: Ints, seed: int) -> Iterator[tuple[Plan, bool]]:
    """Schedules without end, from these priorities on, each with whether it is feasible."""
    random, patience = np.random.default_rng(seed % 2**64), _PATIENCE
    groups, _, _, setups = prepared(shop)
    while True:
        ranks, stays = keys.argsort(kind="stable").argsort(), np.zeros_like(keys)
        for attempt in range(patience):
            draws = int(random.integers(2**62)) if attempt % 2 else 0
            insertion = new_insertion(shop, shop.tasks, setups, seed=draws)
            insertion.leaves[:] = stays
            plan = build(shop, shop.tasks, insertion, Rule(ranks))
            is_wrong = insertion.failed | (overruns(shop, plan) > 0)
            yield plan, not is_wrong.any()
            stuck = np.flatnonzero(insertion.failed[1:] & shop.blocks[:-1])
            stays[stuck] = plan.starts[stuck + 1]
            steps = random.integers(1, 2 + int(_STEP * shop.size), shop.job_offsets.size)
            ranks -= steps[shop.job] * awaited_by(shop, groups, is_wrong)
        patience *= 2


def overruns(shop: Shop, plan: Plan) -> Ints:
    """By how much each operation misses its deadline or its fixed start."""
    return np.maximum(ends_of(shop, plan) - shop.deadline, plan.starts - shop.fixed_start)
