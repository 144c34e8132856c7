"""A schedule of a general shop as arrays: its horizon, its test, and shifting it left."""

from bisect import bisect_right
from typing import NamedTuple

import numpy as np

from jsbound.core._general import GeneralShop, owners_of
from jsbound.core._times import Ints


class Plan(NamedTuple):
    """For each operation, its start and its option: an index into `option_machine`."""

    starts: Ints
    options: Ints


def ends_of(shop: GeneralShop, plan: Plan) -> Ints:
    return plan.starts + shop.option_duration[plan.options]


def horizon_of(shop: GeneralShop, plan: Plan) -> int:
    return int((ends_of(shop, plan) - shop.grace).max())


def is_feasible_plan(shop: GeneralShop, plan: Plan) -> bool:
    """Whether it keeps every date and arc, and no resource does two things at once."""
    starts, options = plan
    if not starts.shape == options.shape == shop.job.shape:
        return False
    if ((options < shop.option_offsets[:-1]) | (options >= shop.option_offsets[1:])).any():
        return False
    ends, earlier = ends_of(shop, plan), owners_of(shop.successor_offsets)
    if (starts < shop.release).any() or (ends > shop.deadline).any():
        return False
    if ((ends + shop.wait)[earlier] > starts[shop.successors]).any():
        return False
    holders, resources = holdings(shop, options)
    resources = np.concatenate((resources, owners_of(shop.downtime_offsets)))
    spans = np.concatenate((np.column_stack((starts, ends))[holders], shop.downtime))
    order = np.lexsort((spans[:, 0], resources))
    this, following = order[:-1], order[1:]
    overlap = spans[this, 1] > spans[following, 0]
    return not (overlap & (resources[this] == resources[following])).any()


def holdings(shop: GeneralShop, options: Ints) -> tuple[Ints, Ints]:
    """Operations, and beside each a resource that it holds under these options. No pair twice."""
    machines, sharing = shop.option_machine[options], owners_of(shop.held_offsets)
    further = shop.held != machines[sharing]
    holders = np.concatenate((np.arange(options.size), sharing[further]))
    resources = np.concatenate((machines, shop.held[further]))
    lasting = shop.option_duration[options[holders]] > 0
    return holders[lasting], resources[lasting]


def shifted_left(shop: GeneralShop, keys: np.ndarray, options: Ints) -> Plan:
    """Start each operation as early as it can, with each resource's operations by rising key.

    The keys may be a schedule's starts, inexact ones too; one that contradicts an arc is raised.
    No start is later than in a feasible schedule with these orders. Deadlines are not looked at.
    """
    duration, wait = shop.option_duration[options].tolist(), shop.wait.tolist()
    successors = [part.tolist() for part in np.split(shop.successors, shop.successor_offsets[1:-1])]
    rank = keys.tolist()
    for operation in shop.order.tolist():
        for successor in successors[operation]:
            rank[successor] = max(rank[successor], rank[operation])
    needs: list[list[int]] = [[] for _ in duration]
    for holder, resource in np.column_stack(holdings(shop, options)).tolist():
        needs[holder].append(resource)
    down = [part.T.tolist() for part in np.split(shop.downtime, shop.downtime_offsets[1:-1])]

    starts, free_at = shop.release.tolist(), [0] * len(down)
    for operation in sorted(shop.order.tolist(), key=rank.__getitem__):
        start = max([starts[operation], *(free_at[resource] for resource in needs[operation])])
        start = _first_gap([down[each] for each in needs[operation]], start, duration[operation])
        starts[operation], end = start, start + duration[operation]
        for resource in needs[operation]:
            free_at[resource] = end
        for successor in successors[operation]:
            starts[successor] = max(starts[successor], end + wait[operation])
    return Plan(np.array(starts, np.int64), options)


def _first_gap(calendars: list[list[list[int]]], start: int, duration: int) -> int:
    """The first time from `start` at which no calendar, a list of froms and of tos, is down."""
    tried = None
    while start != tried:
        tried = start
        for froms, tos in calendars:
            span = bisect_right(tos, start)
            if span < len(tos) and froms[span] < start + duration:
                start = tos[span]
    return start
