"""Beam search: many schedules grow side by side, and after each operation the best go on.

A state branches as in Giffler and Thompson (1960). Some option can end soonest, and the children
place it or one of its *rivals*, which need one of its resources before that end.

A state's *rating* estimates the cost of the whole schedule: what the placed operations cost, plus
the values of the chains' next operations, less the price of the time that the resources have left.
So a wait costs what it does to the job, and idle time costs what others would have paid for it.

Of the states that have placed the same operations only the best is kept. Otherwise the beam fills
up with copies of one schedule that differ in some order of no importance.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from jsbound.core import NO_DATE, NONE, Ints
from jsbound.heuristics.sums._network import (
    DONE,
    Network,
    State,
    occupy,
    other_units,
    place,
    soonest_start,
    start_of,
    state_in,
    unit_for,
    uses_of,
)
from jsbound.heuristics.sums._prices import Values, at, penalty_at
from jsbound.runtime import inline, kernel, routine

_MOST_CHILDREN = 6  # of a state; to rate one takes time for each rival
_MISSED = 1e3  # ticks of overrun that any missed deadline counts as, however small
_AT_RANDOM = 0.002  # the share of a beam that need not be the very best of the children
_BISECTIONS = 50  # after which ratings count as equal
_SLICE = 500_000  # numbers of the states' rows; some milliseconds
_LEVEL, _PARENTS, _EXPANDED, _CHILDREN, _DROPPED = range(5)  # positions in `_Beam.progress`


class _Nodes(NamedTuple):
    """States that are not written out yet, as the move that makes each from its parent."""

    parent: Ints
    option: Ints
    end: Ints
    key: Ints  # a hash of the operations that are placed
    cost: np.ndarray  # of those
    rating: np.ndarray


class _Bids(NamedTuple):
    """The options that a state could place next."""

    option: Ints
    start: Ints
    rivals: Ints  # indices of the bids
    shortlist: Ints  # those of them that make children
    urgency: np.ndarray  # by entry of the shortlist
    start_by_chain: Ints
    value_by_chain: np.ndarray
    first_use: Ints  # by resource: the soonest start of a bid
    is_contested: np.ndarray  # by resource
    free: Ints  # scratch


class _Beam(NamedTuple):
    rows: Ints  # by the level's parity, and by state
    nodes: _Nodes  # of this level
    children: _Nodes
    table: np.ndarray  # of the children by key, with linear probing
    trail: np.ndarray  # by level and state: its parent and its option
    keys: Ints  # by operation
    bids: _Bids
    progress: Ints


def search(
    network: Network,
    values: Values,
    row: Ints,
    levels: int,
    width: int,
    random: np.random.Generator,
) -> Generator[None, None, tuple[Ints, bool]]:
    """Place the `levels` operations that this state has left.

    Return their options in order, and whether the beam was ever too narrow for all the states.
    """
    room = _MOST_CHILDREN * width
    beam = _Beam(
        rows=np.empty((2, width, row.size), np.int64),
        nodes=_new_nodes(width),
        children=_new_nodes(room),
        table=np.full(1 << room.bit_length(), NONE, np.int32),
        trail=np.empty((levels, width, 2), np.int32),
        keys=random.integers(2**62, size=network.order.size),
        bids=_new_bids(network),
        progress=np.array([0, 1, 0, 0, 0]),
    )
    beam.rows[0, 0] = row
    while not _advance(network, values, beam, max(1, _SLICE // row.size)):
        yield
    options = np.empty(levels, np.int64)
    _trace(beam.trail, options)
    return options, bool(beam.progress[_DROPPED])


def words_per_state(network: Network) -> int:
    """The memory that each unit of width takes: its trail, two rows, and its children."""
    row = 2 * network.first.size + network.idle.size + 1
    return network.order.size + 2 * row + _MOST_CHILDREN * (len(_Nodes._fields) + 1)


def _new_nodes(count: int) -> _Nodes:
    return _Nodes(*np.zeros((4, count), np.int64), *np.zeros((2, count)))


def _new_bids(network: Network) -> _Bids:
    options, chains, resources = network.owner.size, network.first.size, network.resources
    return _Bids(
        option=np.zeros(options, np.int64),
        start=np.zeros(options, np.int64),
        rivals=np.zeros(options, np.int64),
        shortlist=np.zeros(options, np.int64),
        urgency=np.zeros(options),
        start_by_chain=np.zeros(chains, np.int64),
        value_by_chain=np.zeros(chains),
        first_use=np.zeros(resources, np.int64),
        is_contested=np.zeros(resources, np.bool_),
        free=network.idle.copy(),
    )


@kernel
def _trace(trail: np.ndarray, options: Ints) -> None:
    state = 0
    for level in range(options.size - 1, -1, -1):
        state, options[level] = trail[level, state, 0], trail[level, state, 1]


@kernel
def _advance(network: Network, values: Values, beam: _Beam, states: int) -> bool:
    """Expand so many states. Say whether the search has ended."""
    progress, nodes = beam.progress, beam.nodes
    for _ in range(states):
        level, node = progress[_LEVEL], progress[_EXPANDED]
        row = beam.rows[level & 1, node]
        state = state_in(network, row)
        if level:
            parent = beam.rows[1 - (level & 1), nodes.parent[node]]
            for index in range(row.size):
                row[index] = parent[index]
            place(network, state, nodes.option[node], nodes.end[node])
        _expand(network, values, beam, state, node)
        progress[_EXPANDED] += 1
        if progress[_EXPANDED] == progress[_PARENTS]:
            _select(beam)
            if progress[_LEVEL] == beam.trail.shape[0]:
                return True
    return False


@inline
def _expand(network: Network, values: Values, beam: _Beam, state: State, node: int) -> None:
    bids, tasks = beam.bids, network.tasks
    count, soonest, future = _list_bids(network, values, state, bids)
    limit = bids.start[soonest] + tasks.option_duration[bids.option[soonest]]
    for resource in range(network.resources):
        # What is not bid for yet cannot start before something has ended.
        bids.first_use[resource] = max(state.free[resource], min(bids.first_use[resource], limit))
        future -= at(values, values.resource, resource, bids.first_use[resource])
        for unit in other_units(network, resource):
            free = max(state.free[unit], bids.first_use[resource])
            future -= at(values, values.resource, resource, free)
    rivals = _list_rivals(network, bids, count, soonest, limit)
    children = _shortlist(network, values, state, bids, rivals, limit)
    is_last = beam.progress[_LEVEL] + 1 == beam.trail.shape[0]
    for bid in bids.shortlist[:children]:
        option = bids.option[bid]
        operation, end = network.owner[option], bids.start[bid] + tasks.option_duration[option]
        cost = beam.nodes.cost[node] + penalty_at(network, values, operation, end)
        if end > network.latest[operation]:
            cost += _MISSED * values.overrun
        change = _own_change(network, values, state, bids, option, end)
        change += _rivals_change(network, values, state, bids, rivals, option, end)
        rating = cost if is_last else cost + future + change
        _add_child(beam, node, option, end, operation, cost, rating)


@inline
def _list_bids(
    network: Network, values: Values, state: State, bids: _Bids
) -> tuple[int, int, float]:
    """Return their number, the one that ends soonest, and the sum of the chains' values."""
    tasks, count, soonest, soonest_end, total = network.tasks, 0, 0, NO_DATE, 0.0
    for resource in range(network.resources):
        bids.first_use[resource] = NO_DATE
    for chain in range(state.position.size):
        operation, ready = state.position[chain], state.ready[chain]
        if operation == DONE:
            continue
        if operation < 0:
            total += _value_of(network, values, network.first[chain], -operation, ready)
            continue
        least = NO_DATE
        first, last = operation, operation + 1
        if not network.is_plain:
            first, last = tasks.option_offsets[operation], tasks.option_offsets[operation + 1]
        for option in range(first, last):
            start = start_of(network, state.free, operation, option, ready)
            end, least = start + tasks.option_duration[np.uint64(option)], min(least, start)
            if end < soonest_end:
                soonest, soonest_end = count, end
            bids.option[np.uint64(count)], bids.start[np.uint64(count)] = option, start
            count += 1
            machine = np.uint64(tasks.option_machine[np.uint64(option)])
            bids.first_use[machine] = min(bids.first_use[machine], start)
        if not network.is_plain:
            for index in range(tasks.held_offsets[operation], tasks.held_offsets[operation + 1]):
                bids.first_use[tasks.held[index]] = min(bids.first_use[tasks.held[index]], least)
        bids.start_by_chain[chain] = least
        bids.value_by_chain[chain] = value = at(values, values.operation, operation, least)
        total += value
    return count, soonest, total


@inline
def _value_of(network: Network, values: Values, operation: int, awaited: int, ready: int) -> float:
    """The part of an operation's value that the predecessors which it awaits do not carry."""
    return (1 - awaited * network.share[operation]) * at(values, values.operation, operation, ready)


@inline
def _list_rivals(network: Network, bids: _Bids, count: int, soonest: int, limit: int) -> int:
    """List the bids for the resources of the soonest, and for those of its rivals in turn.

    Some may start after `limit`: they make no children, but a child may delay them.
    """
    tasks, option = network.tasks, bids.option[soonest]
    if not tasks.option_duration[option]:
        bids.rivals[0] = soonest
        return 1
    rivals, machine = 0, tasks.option_machine[option]
    if not tasks.held.size:
        for bid in range(count):
            bids.rivals[np.uint64(rivals)] = bid
            rivals += int(tasks.option_machine[np.uint64(bids.option[bid])] == machine)
        return rivals
    for resource in range(bids.is_contested.size):
        bids.is_contested[resource] = resource == machine
    known = NONE
    while known < rivals:
        known, rivals = rivals, 0
        for bid in range(count):
            if _contests(network, bids.is_contested, bids.option[bid], bids.start[bid] < limit):
                bids.rivals[rivals] = bid
                rivals += 1
    return rivals


@inline
def _contests(network: Network, is_contested: np.ndarray, option: int, spreads: bool) -> bool:
    """Whether an option needs a contested resource. If it `spreads`, all its own then are."""
    contests = False
    for use in uses_of(network, option):
        contests |= is_contested[network.used[use]]
    if contests and spreads:
        for use in uses_of(network, option):
            is_contested[network.used[use]] = True
    return contests


@inline
def _shortlist(
    network: Network, values: Values, state: State, bids: _Bids, rivals: int, limit: int
) -> int:
    """List the rivals that make children, and return their number.

    If too many start before the limit, take those that gain most by not waiting.
    """
    tasks, listed, count = network.tasks, bids.shortlist, 0
    for bid in bids.rivals[:rivals]:
        if bids.start[bid] < limit or rivals == 1:  # one of duration 0 starts at the limit
            listed[count] = bid
            count += 1
    if count <= _MOST_CHILDREN:
        return count
    for index in range(count):
        option = bids.option[listed[index]]
        operation = network.owner[option]
        end = bids.start[listed[index]] + tasks.option_duration[option]
        if_it_waits = at(values, values.operation, operation, end)
        if_it_goes = bids.value_by_chain[network.chain[operation]]
        if_it_goes += penalty_at(network, values, operation, end)
        if_it_goes += _own_change(network, values, state, bids, option, end)
        bids.urgency[index] = if_it_waits - if_it_goes
    for index in range(_MOST_CHILDREN):
        best = index
        for other in range(index + 1, count):
            if bids.urgency[other] > bids.urgency[best]:
                best = other
        listed[index], listed[best] = listed[best], listed[index]
        bids.urgency[best] = bids.urgency[index]
    return _MOST_CHILDREN


@inline
def _own_change(
    network: Network, values: Values, state: State, bids: _Bids, option: int, end: int
) -> float:
    """What placing an option does to the rating, through its resources and its successors."""
    tasks, operation = network.tasks, network.owner[option]
    change = -bids.value_by_chain[network.chain[operation]]
    for use in uses_of(network, option):
        resource = network.used[use]
        unit = unit_for(network, state.free, resource, end - tasks.option_duration[option])
        free = max(state.free[unit], bids.first_use[resource])
        change += at(values, values.resource, resource, free)
        change -= at(values, values.resource, resource, end)
    offsets, later, lag = tasks.successors
    for arc in range(offsets[operation], offsets[operation + 1]):
        successor = later[arc]
        chain = network.chain[successor]
        awaited, ready = max(-state.position[chain], 1), state.ready[chain]
        if awaited * network.share[successor] < 1:
            change -= _value_of(network, values, successor, awaited, ready)
        ready = max(ready, end + lag[arc], tasks.release[successor])
        ready = soonest_start(network, state.free, successor, ready)
        change += _value_of(network, values, successor, awaited - 1, ready)
    return change


@inline
def _rivals_change(
    network: Network, values: Values, state: State, bids: _Bids, rivals: int, option: int, end: int
) -> float:
    """What it does to the rating by delaying its rivals."""
    change, own = 0.0, network.owner[option]
    previous = own  # the bids of one operation are neighbours
    if not network.is_plain:
        for resource in range(bids.free.size):
            bids.free[resource] = state.free[resource]
        occupy(network, bids.free, option, end)
    for index in range(rivals):
        operation = network.owner[np.uint64(bids.option[np.uint64(bids.rivals[index])])]
        if operation != own and operation != previous:
            chain, previous = np.uint64(network.chain[np.uint64(operation)]), operation
            start = max(bids.start_by_chain[chain], end)
            if not network.is_plain:
                start = soonest_start(network, bids.free, operation, state.ready[chain])
            change += at(values, values.operation, operation, start) - bids.value_by_chain[chain]
    return change


@inline
def _add_child(
    beam: _Beam, node: int, option: int, end: int, operation: int, cost: float, rating: float
) -> None:
    children, table, key = beam.children, beam.table, beam.nodes.key[node] ^ beam.keys[operation]
    slot = key & (table.size - 1)
    while table[slot] != NONE and children.key[table[slot]] != key:
        slot = (slot + 1) & (table.size - 1)
    if table[slot] == NONE:
        table[slot] = beam.progress[_CHILDREN]
        beam.progress[_CHILDREN] += 1
    elif children.rating[table[slot]] <= rating:
        return
    child = table[slot]
    children.parent[child], children.option[child], children.end[child] = node, option, end
    children.key[child], children.cost[child], children.rating[child] = key, cost, rating


@routine
def _select(beam: _Beam) -> None:
    """Make the best children the states of the next level."""
    nodes, children, progress = beam.nodes, beam.children, beam.progress
    count, kept, trail = progress[_CHILDREN], 0, beam.trail[progress[_LEVEL]]
    ratings = children.rating[:count]
    sure, possible, room = _cut(ratings, nodes.key.size)
    for child in range(count):
        if ratings[child] > sure:
            if ratings[child] > possible or not room:
                continue
            room -= 1
        nodes.parent[kept] = trail[kept, 0] = children.parent[child]
        nodes.option[kept] = trail[kept, 1] = children.option[child]
        nodes.end[kept], nodes.key[kept] = children.end[child], children.key[child]
        nodes.cost[kept] = children.cost[child]
        kept += 1
    for slot in range(beam.table.size):
        beam.table[slot] = NONE
    progress[_LEVEL] += 1
    progress[_DROPPED] += count - kept
    progress[_PARENTS], progress[_EXPANDED], progress[_CHILDREN] = kept, 0, 0


@inline
def _cut(ratings: np.ndarray, width: int) -> tuple[float, float, int]:
    """Return two ratings and a number: all up to the first fit, and so many up to the second.

    To count takes no branches, so bisection is quicker than Hoare's selection.
    """
    if ratings.size <= width:
        return np.inf, np.inf, 0
    low = high = ratings[0]
    for rating in ratings:
        low, high = min(low, rating), max(high, rating)
    sure, room = -np.inf, width
    for _ in range(_BISECTIONS):
        middle, count = (low + high) / 2, 0
        for index in range(ratings.size):
            count += int(ratings[index] <= middle)
        if count > width:
            high = middle
        else:
            low, sure, room = middle, middle, width - count
        if room <= _AT_RANDOM * width:
            break
    return sure, high, room
