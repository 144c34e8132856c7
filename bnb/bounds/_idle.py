"""The bound of the rule of idle time (`propagation/rules/_idle.py`), before any search."""

import numpy as np

from jsbound.bnb.propagation import MOST_IDLE_OPTIONS
from jsbound.core import Ints, Shop, owners_of, pooled


def idle_bound(shop: Shop, weights: Ints, least: int) -> int:
    """At least `least`. The spans are chosen for that horizon, and grow with any higher one."""
    machine, duration, firsts = shop.option_machine, shop.option_duration, shop.option_offsets[:-1]
    cost, owner, form = weights[machine] * duration, owners_of(shop.option_offsets), pooled(shop)
    counts = np.bincount(machine[cost > 0], minlength=shop.resources)
    units = (form.shop if form else shop).capacity[weights > 0]
    if np.count_nonzero(counts) < 2 or units.max() > 1 or counts.max() > MOST_IDLE_OPTIONS:
        return least
    cheapest = np.minimum.reduceat(cost, firsts)
    excess = (cost - cheapest[owner]) // np.maximum(weights[machine], 1)
    ends = np.array([shop.head, np.maximum(shop.tail, -shop.last_end)])[:, owner]
    work = int(cheapest.sum())
    for each in np.flatnonzero(counts):
        own = np.flatnonzero((machine == each) & (cost > 0))
        room = least - int(ends[:, own].min(axis=1).sum() + duration[own].max())
        if room < 0:
            return least
        work += int(weights[each]) * _idle_time(ends[:, own], duration[own], excess[own], room // 2)
    bound = -(-work // int(weights[counts > 0].sum()))
    return max(least, min(bound, shop.highest_cost + 1))


def _idle_time(ends: Ints, duration: Ints, excess: Ints, reach: int) -> int:
    """Of one machine, within `reach` of its least head and tail. `ends` has a row of each."""
    times = np.minimum(ends + excess, ends.min(axis=1, keepdims=True) + reach)
    escapes = (times[:, :, None] - ends[:, None]).clip(0, duration)  # by end, time and option
    best = [0, 1], (times - np.maximum(escapes - excess, 0).sum(axis=2)).argmax(axis=1)
    return int(times[best].sum() - np.maximum(escapes[best].sum(axis=0) - excess, 0).sum())
