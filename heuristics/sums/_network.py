"""A shop whose operations carry the costs, and the state of a schedule that grows from the left.

A job's cost falls on its last operation. A job that has several gets one more, of duration 0, that
follows them all. The arcs are cut into *chains*, which other arcs enter only at the beginning and
leave only at the end. So a state needs two numbers per chain, and none per operation.

Of a resource it needs the time from which each unit is free, and with set-ups its last operation.
"""

from functools import partial
from typing import Any, NamedTuple

import numpy as np

from jsbound.bnb.bounds import first_start
from jsbound.core import NO_DATE, NONE, Ints, Neighbours, Shop, Tasks, offsets_of, owners_of
from jsbound.core.features import Sum
from jsbound.heuristics.dispatching import Setups, setup_time, setups_of, usable_units
from jsbound.runtime import inline, kernel, switch

DONE = NO_DATE
"""The position of a chain whose operations are all placed."""


class Extras(NamedTuple):
    """Resource r's soonest unit is `State.free[r]`. What else it needs lies behind all of those."""

    units: Ints  # offsets by resource, of its other units by rising time
    last: int  # plus a resource's table of set-ups: where its last operation is
    setups: Setups


class Network(NamedTuple):
    """The shop's own operations and options come first, and keep their numbers."""

    tasks: Tasks
    order: Ints  # topological
    owner: Ints  # by option: its operation
    use_offsets: Ints  # by option
    used: Ints  # its machine and what it holds besides, unless it takes no time
    chain: Ints  # by operation
    share: np.ndarray  # 1 over the number of its predecessors
    weight: np.ndarray
    due: Ints
    deadline: Ints
    latest: Ints  # the end after which some deadline will be missed
    first: Ints  # by chain: its first operation
    counts_jobs: bool  # as in `Sum`
    is_plain: bool  # an operation has one option, and waits only for the end of another on it
    resources: int
    extras: Extras | None  # for capacities and set-ups
    idle: Ints  # `State.free` at first


class State(NamedTuple):
    """The parts of one row of numbers."""

    position: Ints  # by chain: its next operation, DONE, or minus the predecessors that it awaits
    ready: Ints  # when those that are placed let that operation start
    free: Ints  # by resource: the end of its last operation; then the `Extras`


def network_of(shop: Shop) -> Network:
    objective = shop.objective
    assert isinstance(objective, Sum)
    last, further_arcs = _last_operations(shop, objective.job)
    added = int(np.count_nonzero(last >= shop.size))
    tasks = _extended(shop.tasks, added, np.concatenate((shop.arcs, further_arcs)))
    size = shop.size + added
    order = np.concatenate((shop.order, np.arange(shop.size, size)))
    chain, first = _chains(tasks, order)
    use_offsets, used = _uses(tasks, shop.resources)
    weight, due = np.zeros(size), np.zeros(size, np.int64)
    weight[last], due[last] = objective.weight, objective.due
    extras, idle = _extras(shop)
    return Network(
        tasks=tasks,
        order=order,
        owner=owners_of(tasks.option_offsets),
        use_offsets=use_offsets,
        used=used,
        chain=chain,
        share=1 / np.diff(tasks.predecessors.offsets).clip(1),
        weight=weight,
        due=due,
        deadline=np.pad(shop.deadline, (0, added), constant_values=NO_DATE),
        latest=np.pad(shop.latest, (0, added), constant_values=NO_DATE),
        first=first,
        counts_jobs=objective.counts_jobs,
        is_plain=not (shop.has_choice or shop.held.size or shop.downtime.size or extras),
        resources=shop.resources,
        extras=extras,
        idle=idle,
    )


def _extras(shop: Shop) -> tuple[Extras | None, Ints]:
    if shop.capacity.max() == 1 and not shop.changeovers:
        return None, np.zeros(shop.resources, np.int64)
    units = shop.resources + offsets_of(usable_units(shop) - 1)
    idle = np.append(np.zeros(units[-1], np.int64), np.full(len(shop.changeovers), NONE))
    return Extras(units, int(units[-1]) - 1, setups_of(shop, shop.resources)), idle


def _last_operations(shop: Shop, jobs: Ints) -> tuple[Ints, Ints]:
    """The one that ends each of these jobs, and the arcs into those that have to be added."""
    earlier, later, _ = shop.arcs.T
    is_end = np.isin(shop.job, jobs)
    is_end[earlier[shop.job[earlier] == shop.job[later]]] = False
    ends = np.flatnonzero(is_end)
    index = jobs.searchsorted(shop.job[ends])
    has_several = np.bincount(index, minlength=jobs.size) > 1
    last, is_joined = shop.size + np.cumsum(has_several) - 1, has_several[index]
    last[index[~is_joined]] = ends[~is_joined]
    return last, np.column_stack((ends, last[index], np.zeros_like(ends)))[is_joined]


def _extended(tasks: Tasks, added: int, arcs: Ints) -> Tasks:
    """With so many more operations of duration 0, and with these arcs in all."""
    size, (earlier, later, lag) = tasks.release.size + added, arcs.T

    def neighbours(near: Ints, far: Ints) -> Neighbours:
        order = near.argsort(kind="stable")
        return Neighbours(offsets_of(np.bincount(near, minlength=size)), far[order], lag[order])

    return tasks._replace(
        release=np.pad(tasks.release, (0, added)),
        successors=neighbours(earlier, later),
        predecessors=neighbours(later, earlier),
        option_offsets=offsets_of(np.append(np.diff(tasks.option_offsets), np.ones(added, int))),
        option_machine=np.pad(tasks.option_machine, (0, added)),
        option_duration=np.pad(tasks.option_duration, (0, added)),
        held_offsets=np.pad(tasks.held_offsets, (0, added), "edge"),
    )


def _uses(tasks: Tasks, resources: int) -> tuple[Ints, Ints]:
    owner = owners_of(tasks.option_offsets)
    offsets = offsets_of(np.diff(tasks.held_offsets)[owner])
    holder = owners_of(offsets)
    held = tasks.held[tasks.held_offsets[owner[holder]] + np.arange(holder.size) - offsets[holder]]
    option = np.concatenate((np.arange(owner.size), holder))
    pairs = option * resources + np.concatenate((tasks.option_machine, held))
    option, used = np.divmod(np.unique(pairs[tasks.option_duration[option] > 0]), resources)
    return offsets_of(np.bincount(option, minlength=owner.size)), used


def _chains(tasks: Tasks, order: Ints) -> tuple[Ints, Ints]:
    """Each operation's chain, and each chain's first operation."""
    offsets, earlier = tasks.predecessors.offsets.tolist(), tasks.predecessors.operation.tolist()
    successors = np.diff(tasks.successors.offsets).tolist()
    chain = np.empty(order.size, np.int64)
    first: list[int] = []
    for operation in order.tolist():
        before = earlier[offsets[operation] : offsets[operation + 1]]
        if len(before) == 1 and successors[before[0]] == 1:
            chain[operation] = chain[before[0]]
        else:
            chain[operation] = len(first)
            first.append(operation)
    return chain, np.array(first, np.int64)


def row_after(network: Network, options: Ints) -> tuple[Ints, Ints]:
    """Place these options in turn. Return the row of that state, and their starts."""
    tasks, first = network.tasks, network.first
    awaited = np.diff(tasks.predecessors.offsets)[first]
    row = np.concatenate((np.where(awaited, -awaited, first), tasks.release[first], network.idle))
    starts = np.empty_like(options)
    _place_all(network, row, options, starts)
    return row, starts


@kernel
def _place_all(network: Network, row: Ints, options: Ints, starts: Ints) -> None:
    state = state_in(network, row)
    for index in range(options.size):
        option = options[index]
        operation = network.owner[option]
        ready = state.ready[network.chain[operation]]
        starts[index] = start_of(network, state.free, operation, option, ready)
        place(network, state, option, starts[index] + network.tasks.option_duration[option])


@inline
def state_in(network: Network, row: Ints) -> State:
    chains = network.first.size
    return State(row[:chains], row[chains : 2 * chains], row[2 * chains :])


@inline
def uses_of(network: Network, option: int) -> range:
    """Its positions in `used`."""
    return range(network.use_offsets[option], network.use_offsets[option + 1])


@inline
def start_of(network: Network, free: Ints, operation: int, option: int, ready: int) -> int:
    """The first time from `ready` at which an option has all its resources."""
    tasks = network.tasks
    if network.is_plain and tasks.option_duration[np.uint64(option)]:
        return max(ready, free[np.uint64(tasks.option_machine[np.uint64(option)])])
    for use in uses_of(network, option):
        ready = max(ready, _free_for(network, free, network.used[use], operation))
    return first_start(tasks, operation, option, ready) if tasks.downtime.shape[0] else ready


@inline
def soonest_start(network: Network, free: Ints, operation: int, ready: int) -> int:
    """Of any of an operation's options."""
    offsets = network.tasks.option_offsets
    if network.is_plain:
        return start_of(network, free, operation, operation, ready)
    start = NO_DATE
    for option in range(offsets[operation], offsets[operation + 1]):
        start = min(start, start_of(network, free, operation, option, ready))
    return start


@inline
def occupy(network: Network, free: Ints, option: int, end: int) -> None:
    for use in uses_of(network, option):
        _take(network, free, network.used[use], option, end)


def _set_up_for(network: Any, free: Ints, resource: int, operation: int) -> int:
    _, last, setups = network.extras
    table, time = setups.table[resource], free[resource]
    if table:
        time += setup_time(setups, resource, free[last + table], operation)
    return time


def _other_units(network: Any, resource: int) -> range:
    return range(network.extras.units[resource], network.extras.units[resource + 1])


@inline
def unit_for(network: Network, free: Ints, resource: int, start: int) -> int:
    """The position in `free` of the unit that would idle least before this start."""
    unit = resource
    for other in other_units(network, resource):
        if free[other] <= start:
            unit = other
    return unit


def _take_machine(network: Network, free: Ints, resource: int, option: int, end: int) -> None:
    free[resource] = end


def _take_unit(network: Any, free: Ints, resource: int, option: int, end: int) -> None:
    unit = unit_for(network, free, resource, end - network.tasks.option_duration[option])
    for other in other_units(network, resource):
        if other > unit and free[other] < end:
            free[unit], unit = free[other], other
    free[unit] = end
    table = network.extras.setups.table[resource]
    if table:
        free[network.extras.last + table] = network.owner[option]


_by_extras: Any = partial(switch, Network._fields.index("extras"))
_free_for = _by_extras(lambda network, free, resource, operation: free[resource], _set_up_for)
_take = _by_extras(_take_machine, _take_unit)
other_units = _by_extras(lambda network, resource: range(resource, resource), _other_units)
"""The positions in `State.free` of all but the soonest unit of a resource."""


@inline
def place(network: Network, state: State, option: int, end: int) -> None:
    operation, (offsets, later, lag) = network.owner[option], network.tasks.successors
    occupy(network, state.free, option, end)
    state.position[network.chain[operation]] = DONE
    for arc in range(offsets[operation], offsets[operation + 1]):
        successor = later[arc]
        chain, release = network.chain[successor], network.tasks.release[successor]
        state.ready[chain] = max(state.ready[chain], end + lag[arc], release)
        position = state.position[chain]
        state.position[chain] = position + 1 if position < -1 else successor


@inline
def cost_at(network: Network, operation: int, end: float) -> float:
    """What an operation adds to the objective if it ends then."""
    late = max(end - network.due[operation], 0.0)
    return network.weight[operation] * (min(late, 1.0) if network.counts_jobs else late)
