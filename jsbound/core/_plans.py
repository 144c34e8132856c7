"""A schedule as algorithms see it: its cost, and what it holds, for how long and in what order."""

from heapq import heapreplace
from itertools import groupby
from math import inf
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.core._job_shop import NONE
from jsbound.core._shop import Shop
from jsbound.core._times import Ints, owners_of


class Plan(NamedTuple):
    """For each operation, its start and its option: an index into `option_machine`."""

    starts: Ints
    options: Ints


def ends_of(shop: Shop, plan: Plan) -> Ints:
    return plan.starts + shop.option_duration[plan.options]


def cost_of(shop: Shop, plan: Plan) -> int:
    return shop.objective.cost(ends_of(shop, plan))


def plan_from_starts(shop: Shop, starts: Ints) -> Plan:
    """From those of `shop.job_shop`. An operation of duration 0 starts when its job allows."""
    if starts.size == shop.size:
        return Plan(starts, shop.option_offsets[:-1])
    kept, all_starts = shop.option_duration > 0, np.zeros(shop.size, np.int64)
    all_starts[kept] = starts
    latest = np.maximum.accumulate(np.where(kept, np.arange(kept.size), NONE))
    follows = ~kept & (latest >= shop.job_offsets[shop.job])
    all_starts[follows] = (all_starts + shop.option_duration)[latest[follows]]
    return Plan(all_starts, shop.option_offsets[:-1])


def starts_in(shop: Shop, plan: Plan) -> Ints:
    """The inverse of `plan_from_starts`."""
    has_zeros = shop.job_shop.duration.size < shop.size
    return plan.starts[shop.option_duration > 0] if has_zeros else plan.starts


def holdings(shop: Shop, options: Ints) -> tuple[Ints, Ints]:
    """Operations, and beside each a resource that it holds under these options. No pair twice."""
    lasts, machines = shop.option_duration[options] > 0, shop.option_machine[options]
    holders, resources = lasts.nonzero()[0], machines[lasts]
    if shop.held.size:
        sharing = owners_of(shop.held_offsets)
        further = lasts[sharing] & (shop.held != machines[sharing])
        holders = np.concatenate((holders, sharing[further]))
        resources = np.concatenate((resources, shop.held[further]))
    return holders, resources


def leaving_times(
    shop: Shop, plan: Plan, ends: NDArray[Any], holders: Ints, resources: Ints
) -> NDArray[Any]:
    """When each of the `holdings` ends."""
    if not shop.blocks.any():
        return ends[holders]
    stays = stays_on(shop, plan.options, holders, resources)
    return np.where(stays, np.maximum(plan.starts[holders + stays], ends[holders]), ends[holders])


def stays_on(shop: Shop, options: Ints, holders: Ints, resources: Ints) -> NDArray[np.bool_]:
    """Whether each of the `holdings` lasts until the next operation starts."""
    return np.asarray(shop.blocks[holders] & (shop.option_machine[options[holders]] == resources))


class Turns(NamedTuple):
    """The `holdings` of a schedule, by resource, then by unit, then in the order of time."""

    holder: Ints
    resource: Ints
    unit: Ints  # from 0, and below the resource's capacity
    previous: Ints  # the turn before it on that unit, or NONE
    setup: Ints  # the least time since that one was left, or since time 0


def turns_of(shop: Shop, plan: Plan, ranks: NDArray[Any] | None = None) -> Turns:
    """In the order of the starts, or of `ranks`. Each gets the unit that was free first."""
    holders, resources = holdings(shop, plan.options)
    order = np.lexsort(((plan.starts if ranks is None else ranks)[holders], resources))
    holders, resources = holders[order], resources[order]
    units = np.zeros_like(holders)
    if shared := np.flatnonzero(shop.capacity[resources] > 1).tolist():
        until = leaving_times(shop, plan, ends_of(shop, plan), holders, resources).tolist()
        for resource, turns in groupby(shared, resources.tolist().__getitem__):
            own = list(turns)
            free = [(-inf, unit) for unit in range(min(shop.capacity[resource], len(own)))]
            for turn in own:
                units[turn] = heapreplace(free, (until[turn], free[0][1]))[1]
        order = np.lexsort((units, resources))
        holders, resources, units = holders[order], resources[order], units[order]
    previous = np.arange(holders.size) - 1
    previous[1:][(resources[1:] != resources[:-1]) | (units[1:] != units[:-1])] = NONE
    setups = np.zeros_like(holders)
    for resource, table in shop.changeovers.items():
        first, end = np.searchsorted(resources, (resource, resource + 1))
        kinds = table.kinds(shop.family[holders[first:end]])
        setups[first:end] = np.append(table.first[kinds[:1]], table.between[kinds[:-1], kinds[1:]])
    return Turns(holders, resources, units, previous, setups)
