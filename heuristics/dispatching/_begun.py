"""The part of a shop that its fixed starts tie down, as a shop of its own.

Jobs in progress that block or may not wait can depend on each other so closely that no order of
inserting them works. But they are few. So they are scheduled alone, move by move or by the search,
and all others are inserted around them.
"""

from collections import defaultdict
from copy import copy

import numpy as np

from jsbound.core import NO_DATE, Instance, Ints, Job, Operation, Plan, Shop, shifted_left
from jsbound.heuristics.dispatching._serial import prepared, serial_on


def begun_operations(shop: Shop) -> Ints:
    """Those with a fixed start, and all that they wait for or hold up."""
    return np.flatnonzero(prepared(shop).head_start)


def part_of(shop: Shop, operations: Ints) -> Instance:
    """These operations, which include their predecessors. Its times are the shop's ticks."""
    jobs, job = np.unique(shop.job[operations], return_inverse=True)
    index = np.arange(job.size) - job.searchsorted(job)
    pairs = zip(job.tolist(), index.tolist(), strict=True)
    places = dict(zip(operations.tolist(), pairs, strict=True))
    steps: list[list[Operation]] = [[] for _ in jobs]
    for operation, (number, _) in places.items():
        steps[number].append(_operation(shop, operation, places))
    stated = [step for own in steps for step in own]
    used = {name for step in stated for name in (*dict(step.options), *step.with_)}
    resources = [resource for resource in range(shop.resources) if str(resource) in used]
    families = np.unique(shop.family[operations])

    def by_family(times: Ints) -> dict[str, int]:
        return dict(zip(map(str, families), times.tolist(), strict=True))

    setups, first_setups = {}, {}
    for resource in shop.changeovers.keys() & resources:
        table = shop.changeovers[resource]
        kinds = table.kinds(families)
        rows = zip(families, table.between[np.ix_(kinds, kinds)], strict=True)
        setups[str(resource)] = {str(family): by_family(row) for family, row in rows}
        first_setups[str(resource)] = by_family(table.first[kinds])
    return Instance.from_jobs(
        [Job(own, order="chain" if any(s.blocking for s in own) else "none") for own in steps],
        downtime={str(r): shop.downtime[shop.downtime_resource == r].tolist() for r in resources},
        capacity={str(resource): int(shop.capacity[resource]) for resource in resources},
        setups=setups,
        first_setups=first_setups,
    )


def _operation(shop: Shop, operation: int, places: dict[int, tuple[int, int]]) -> Operation:
    def own(offsets: Ints, values: Ints) -> list[int]:
        return list(values[offsets[operation] : offsets[operation + 1]].tolist())

    def date(dates: Ints) -> int | None:
        return int(dates[operation]) if dates[operation] < NO_DATE else None

    machines = map(str, own(shop.option_offsets, shop.option_machine))
    return Operation(
        options=list(zip(machines, own(shop.option_offsets, shop.option_duration), strict=True)),
        with_=list(map(str, own(shop.held_offsets, shop.held))),
        release=date(shop.release),
        deadline=date(shop.deadline),
        after=[places[earlier] for earlier in own(*shop.predecessors[:2])],
        wait=max(own(shop.successors.offsets, shop.successors.lag), default=0),
        max_wait=date(shop.max_wait),
        blocking=bool(shop.blocks[operation]),
        start=date(shop.fixed_start),
        family=str(shop.family[operation]),
    )


def drained(part: Shop) -> Plan:
    """A schedule that blocking cannot lock up, though other features may make it infeasible.

    Follow who waits for whom. That ends at a job that can move on, or in a ring that swaps.
    """
    options, is_open = part.option_offsets[:-1], part.fixed_start == NO_DATE
    machine, keys = part.option_machine[options], part.fixed_start.copy()
    is_chained = np.append(False, part.job[1:] == part.job[:-1])
    upcoming = np.flatnonzero(is_open & ~(is_chained & np.roll(is_open, 1))).tolist()
    step = int(keys[~is_open].max(initial=0))
    while upcoming:
        staying = defaultdict(list)
        for operation in upcoming:
            if operation and part.blocks[operation - 1]:
                staying[machine[operation - 1]].append(operation)
        path = [min(upcoming, key=part.head.__getitem__)]
        while len(others := staying[machine[path[-1]]]) >= part.capacity[machine[path[-1]]]:
            if others[0] in path:
                movers = path[path.index(others[0]) :]
                break
            path.append(others[0])
        else:
            movers = path[-1:]
        keys[movers] = step = step + 1
        following = (mover + 1 for mover in movers if mover + 1 < part.size)
        upcoming = [operation for operation in upcoming if operation not in movers]
        upcoming += [each for each in following if is_chained[each] and is_open[each]]
    return shifted_left(part, keys, options)


def completed(shop: Shop, guide: Plan, operations: Ints, part: Shop, plan: Plan) -> Plan:
    """Fix a schedule of `part_of` these operations, and insert the others as in the guide."""
    fixed, options = copy(shop), guide.options.copy()
    options[operations] = plan.options - part.option_offsets[:-1] + shop.option_offsets[operations]
    fixed.fixed_start, release = shop.fixed_start.copy(), shop.release.copy()
    fixed.fixed_start[operations] = release[operations] = plan.starts
    fixed.tasks = shop.tasks._replace(release=release)
    return serial_on(fixed, guide.starts, options)
