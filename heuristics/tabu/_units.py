"""A shop with capacities as the graph sees it: each unit of a resource is a resource of its own.

An option on a machine with several units becomes one option per unit, so the moves to another
machine also change units. What an operation holds besides cannot be chosen in the graph. There it
keeps the unit that it has in a given schedule, until the next one is loaded. Either way, each
schedule of the units is one of the shop.
"""

from copy import copy
from typing import NamedTuple

import numpy as np

from jsbound.core import NO_DATE, Ints, Plan, Shop, offsets_of, owners_of, turns_of
from jsbound.heuristics.dispatching import usable_units

_MOST_UNITS = 6  # that one option may choose from, which keeps the memory linear


class Units(NamedTuple):
    shop: Shop  # for `new_shop_graph`, and no other use
    original: Ints  # by option: the real shop's
    chosen: Ints  # by operation: the option that it has in the given schedule


def has_units(shop: Shop) -> bool:
    """Whether the graph needs `units_of`."""
    return bool(shop.capacity.max() > 1 or (shop.has_choice and shop.fixed_start.min() < NO_DATE))


def units_of(shop: Shop, keys: np.ndarray, options: Ints) -> Units:
    """In the order of the keys, which are about its starts, each takes the unit that is free first.

    The graph knows a fixed start only as a release and a deadline. That is exact for one duration,
    so such an operation keeps only the options that last as long as the given one.
    """
    units = usable_units(shop)
    further = offsets_of(units - 1) + shop.resources - 1  # unit 0 keeps its resource's number

    def numbered(resources: Ints, unit: Ints) -> Ints:
        return np.where(unit > 0, further[resources] + unit, resources)

    owner, holder = owners_of(shop.option_offsets), owners_of(shop.held_offsets)
    given = _given_units(shop, Plan(keys, options), np.append(owner, holder))
    duration = shop.option_duration[options]
    is_kept = (shop.fixed_start[owner] == NO_DATE) | (shop.option_duration == duration[owner])
    copies = offsets_of(np.minimum(units[shop.option_machine], _MOST_UNITS) * is_kept)
    original = owners_of(copies)
    machine = shop.option_machine[original]
    unit = (given[original] + np.arange(original.size) - copies[original]) % units[machine]

    view = copy(shop)
    view.resources, view.held = int(units.sum()), numbered(shop.held, given[owner.size :])
    view.option_offsets, view.option_machine = copies[shop.option_offsets], numbered(machine, unit)
    view.option_duration = shop.option_duration[original]
    view.duration = np.minimum.reduceat(view.option_duration, view.option_offsets[:-1])
    view.deadline = np.minimum(shop.deadline, shop.fixed_start + duration)
    view.latest = np.minimum(shop.latest, view.deadline)
    parent = np.append(np.arange(shop.resources), owners_of(offsets_of(units - 1)))
    view.downtime_offsets = offsets_of(np.diff(shop.downtime_offsets)[parent])
    view.downtime_resource = owners_of(view.downtime_offsets)
    shift = (shop.downtime_offsets[parent] - view.downtime_offsets[:-1])[view.downtime_resource]
    view.downtime = shop.downtime[np.arange(shift.size) + shift]
    return Units(view, original, copies[options])


def _given_units(shop: Shop, plan: Plan, operations: Ints) -> Ints:
    """For each option, and then each hold. Those not in use are spread over the units."""
    turns, given = turns_of(shop, plan), operations.copy()
    wanted = operations * shop.resources + np.append(shop.option_machine, shop.held)
    _, used, turn = np.intersect1d(
        wanted, turns.holder * shop.resources + turns.resource, return_indices=True
    )
    given[shop.option_machine.size :] = 0
    given[used] = turns.unit[turn]
    return given
