"""A selection with a cut that sweeps through it, so that a move at the cut takes constant time.

The operations behind the cut know their longest paths from the start of the schedule, and those
ahead of it their longest paths to the end. An operation is *due* when all its predecessors are
behind. Moving due operations at the front of their machines makes no cycle, and changes no path but
their own. So the effect of such a move on every path across the cut is known at once.

The cut passes one due operation after another, in about the order of time. At the end all are
behind it, and the next sweep runs the other way, with time mirrored.

Moves are those of simulated annealing. Its energy is a soft maximum of the paths across the cut,
s log sum exp(length / s), with a path for each machine and each job. Unlike the makespan, that
falls whenever one of several long paths gets shorter, or two loads get more even.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.core import NO_DATE, NONE, Ints, Plan, Shop, owners_of
from jsbound.heuristics.graph import Nodes
from jsbound.runtime import Random, below, inline, kernel, peek, signed

_SEGMENT = 3  # operations that leave a machine in one move, at most
_OPTIONS = 5  # of one operation that a sweep tries, at most
_SHIFTS = 0.7  # the share of the operations that try another place on their own machine
_STRIDE = 0.8  # mean durations
_JOB_WEIGHT = 0.3  # of a job's path beside a machine's; a job can catch up, a full machine cannot
_WEIGHTS, _LONGEST = 1024, 800  # entries in the table of weights, and that of the makespan
_RESOLUTION = 16  # entries per softness, up to twice as many
_DRAWS = -np.log((np.arange(256) + 0.5) / 256)  # quantiles of the exponential distribution


class Side(NamedTuple):
    """What lies on one side of the cut, or of an operation. Node n stands for no operation."""

    offsets: Nodes  # of each operation's arcs to this side
    neighbour: Nodes  # by arc
    lag: Ints
    date: Ints  # the least value of `ready`
    ready: Ints  # the longest path to the operation by an arc
    length: Ints  # the longest path to it, the operation included
    front: Nodes  # by machine: the operation that is nearest to the cut


class Cut(NamedTuple):
    """Between two calls of `sweep` it is at the end of the schedule."""

    before: Side
    after: Side
    link: Nodes  # the next operation on the machine, away from the cut
    waiting: Nodes  # the predecessors that the cut has yet to pass
    option_offsets: Nodes
    option_machine: Nodes
    duration: Ints  # by operation and machine, or NONE
    machine: Nodes
    load: Ints  # by machine
    spare: Nodes  # scratch
    best_ends: Ints
    best_machine: Nodes
    stride: int  # the cut runs ahead of the earliest due operation by up to this time


class Climate(NamedTuple):
    """The terms of the energy, and what it may rise by. All are in ticks."""

    temperature: float
    softness: float
    price: float  # of a tick of work
    bonus: float  # for each machine that is full
    least_load: Ints  # by machine: it is full with this load, and with up to `leeway` more
    leeway: int
    weights: NDArray[np.float64]  # exp(length / softness), by length >> `shift`
    shift: int
    draws: NDArray[np.float64]


class _Scale(NamedTuple):
    """Makes the energy linear in the weights, around its value at the start of a sweep."""

    origin: int  # the length that has the table's first weight
    ticks: float  # per unit of weight


class _Segment(NamedTuple):
    """Consecutive operations of a machine, as they are and as they would be after a move."""

    following: int
    end: int
    new_end: int
    work: int
    new_work: int
    change: float  # in the weights of their jobs


def new_cut(shop: Shop) -> Cut:
    """Call `load` before any other use."""
    size, machines = shop.size, shop.resources
    duration = np.full((size + 1, machines), NO_DATE)
    np.minimum.at(
        duration, (owners_of(shop.option_offsets), shop.option_machine), shop.option_duration
    )
    duration[duration == NO_DATE] = NONE
    link, waiting, machine, best_machine = np.ones((4, size + 1), np.uint32)
    return Cut(
        before=_side(*shop.predecessors, shop.head, machines),
        after=_side(*shop.successors, shop.tail, machines),
        link=link,
        waiting=waiting,
        option_offsets=shop.option_offsets.astype(np.uint32),
        option_machine=shop.option_machine.astype(np.uint32),
        duration=duration,
        machine=machine,
        load=np.zeros(machines, np.int64),
        spare=np.zeros(2 * _SEGMENT + 1, np.uint32),
        best_ends=np.zeros(size, np.int64),
        best_machine=best_machine,
        stride=int(_STRIDE * shop.duration.mean()) + 1,
    )


def _side(offsets: Ints, neighbour: Ints, lag: Ints, date: Ints, machines: int) -> Side:
    ready, length = np.zeros((2, date.size + 1), np.int64)
    front = np.zeros(machines, np.uint32)
    offsets, neighbour = offsets.astype(np.uint32), neighbour.astype(np.uint32)
    return Side(offsets, neighbour, lag, date, ready, length, front)


def new_climate(
    temperature: float, softness: float, price: float, bonus: float, least_load: Ints, leeway: int
) -> Climate:
    shift = max(int(softness / _RESOLUTION).bit_length() - 1, 0)
    powers = (np.arange(_WEIGHTS) - _LONGEST) * (2.0**shift / softness)
    weights = np.exp(powers.clip(-100, 100))
    return Climate(temperature, softness, price, bonus, least_load, leeway, weights, shift, _DRAWS)


def load(cut: Cut, shop: Shop, plan: Plan) -> int:
    """Take the machines and the order of a schedule, and return its makespan."""
    cut.machine[:-1] = shop.option_machine[plan.options]
    order = shop.order[plan.starts[shop.order].argsort(kind="stable")]
    return _follow_order(cut, order.astype(np.uint32))


def current_plan(cut: Cut, shop: Shop) -> Plan:
    return _plan(cut, shop, cut.before.length[:-1], cut.machine[:-1])


def best_plan(cut: Cut, shop: Shop) -> Plan:
    """The latest schedule that was below the `best` of a call of `sweep`."""
    return _plan(cut, shop, cut.best_ends, cut.best_machine[:-1])


def _plan(cut: Cut, shop: Shop, ends: Ints, machine: Nodes) -> Plan:
    owner, duration = owners_of(shop.option_offsets), cut.duration[np.arange(shop.size), machine]
    fits = (shop.option_machine == machine[owner]) & (shop.option_duration == duration[owner])
    options = np.empty(shop.size, np.int64)
    options[owner[fits]] = np.flatnonzero(fits)
    return Plan(ends - duration, options)


@kernel
def _follow_order(cut: Cut, order: Nodes) -> int:
    _begin(cut, cut.before)
    makespan = 0
    for machine in range(cut.load.size):
        cut.load[machine] = 0
    for operation in order:
        machine = cut.machine[operation]
        cut.load[machine] += cut.duration[operation, machine]
        makespan = max(makespan, _pass(cut, cut.before, cut.after, operation))
    return makespan


@kernel
def sweep(
    cut: Cut, climate: Climate, random: Random, stop: Ints, rounds: int, makespan: int, best: int
) -> tuple[int, int]:
    """Sweep back and forth so many times. Return the makespan that is left, and the best one."""
    behind, ahead = cut.before, cut.after
    for turn in range(2 * rounds):
        behind, ahead = ahead, behind
        # A best schedule that a sweep backwards has found needs its starts.
        makespan = _sweep(cut, behind, ahead, climate, random, makespan, makespan >= best)
        if turn % 2:
            if makespan < best:
                best = makespan
                for operation in range(cut.best_ends.size):
                    cut.best_ends[operation] = behind.length[operation]
                    cut.best_machine[operation] = cut.machine[operation]
            if peek(stop, 0):
                break
    return makespan, best


@inline
def _sweep(
    cut: Cut,
    behind: Side,
    ahead: Side,
    climate: Climate,
    random: Random,
    makespan: int,
    is_moving: bool,
) -> int:
    """Go round the machines again and again, and pass what starts by now. Return the makespan."""
    _begin(cut, behind)
    scale = _scale(behind, ahead, climate, makespan)
    left, now, makespan = behind.date.size, 0, 0
    while left:
        soonest = NO_DATE
        for index in range(ahead.front.size):
            machine = np.uint32(index)
            operation = ahead.front[machine]
            if cut.waiting[operation]:
                continue
            start = max(behind.length[behind.front[machine]], behind.ready[operation])
            if start <= now:
                if is_moving:
                    operation = _move(cut, behind, ahead, climate, scale, random, machine)
                ahead.front[cut.machine[operation]] = cut.link[operation]
                start = _pass(cut, behind, ahead, operation)
                makespan = max(makespan, start + ahead.date[operation])
                left -= 1
            soonest = min(soonest, start)
        now = soonest + below(random, cut.stride)
    return makespan


@inline
def _begin(cut: Cut, behind: Side) -> None:
    for machine in range(behind.front.size):
        behind.front[machine] = behind.date.size
    for operation in range(behind.date.size):
        behind.ready[operation] = behind.date[operation]
        cut.waiting[operation] = behind.offsets[operation + 1] - behind.offsets[operation]


@inline
def _pass(cut: Cut, behind: Side, ahead: Side, operation: int) -> int:
    """Put a due operation behind the cut, and return its end."""
    end = _push(cut, behind, cut.machine[operation], operation)
    for index in range(ahead.offsets[operation], ahead.offsets[operation + 1]):
        arc = np.uint64(index)
        successor = ahead.neighbour[arc]
        behind.ready[successor] = max(behind.ready[successor], end + ahead.lag[arc])
        cut.waiting[successor] -= 1
    return end


@inline
def _push(cut: Cut, side: Side, machine: int, operation: int) -> int:
    start = max(side.length[side.front[machine]], side.ready[operation])
    side.length[operation] = start + cut.duration[operation, machine]
    cut.link[operation], side.front[machine] = side.front[machine], operation
    return side.length[operation]


@inline
def _scale(behind: Side, ahead: Side, climate: Climate, makespan: int) -> _Scale:
    scale, total = _Scale(makespan - (_LONGEST << climate.shift), 1.0), _JOB_WEIGHT
    for operation in ahead.front:
        total += _weight(climate, scale, behind.ready[operation] + ahead.length[operation])
    return _Scale(scale.origin, climate.softness / total)


@inline
def _weight(climate: Climate, scale: _Scale, length: int) -> float:
    entry = min(max((length - scale.origin) >> climate.shift, 0), _WEIGHTS - 1)
    return climate.weights[np.uint64(entry)]


@inline
def _move(
    cut: Cut,
    behind: Side,
    ahead: Side,
    climate: Climate,
    scale: _Scale,
    random: Random,
    machine: int,
) -> int:
    """Make at most one move with the machine's first operation. Return one to pass next."""
    operation = ahead.front[machine]
    allowance = climate.temperature * climate.draws[np.uint64(below(random, climate.draws.size))]
    first, end = signed(cut.option_offsets[operation]), signed(cut.option_offsets[operation + 1])
    option = first + below(random, end - first)
    for _ in range(min(end - first, _OPTIONS)):
        other = cut.option_machine[np.uint64(option)]
        option = first if option + 1 == end else option + 1
        if other != machine and _exchange(
            cut, behind, ahead, climate, scale, machine, other, allowance
        ):
            return operation
    if not cut.waiting[cut.link[operation]]:
        _shift(cut, behind, ahead, climate, scale, random, machine, allowance)
    return ahead.front[machine]


@inline
def _exchange(
    cut: Cut,
    behind: Side,
    ahead: Side,
    climate: Climate,
    scale: _Scale,
    one: int,
    other: int,
    allowance: float,
) -> bool:
    """Let one machine give its first operations for those of the other, or for none."""
    free, other_free = behind.length[behind.front[one]], behind.length[behind.front[other]]
    allowance -= _bonus(cut, climate, one, 0) + _bonus(cut, climate, other, 0)
    given = _Segment(ahead.front[one], free, other_free, 0, 0, 0.0)
    for gives in range(1, _SEGMENT + 1):
        if not _may_go(cut, given.following, other):
            break
        given = _extended(cut, behind, ahead, climate, scale, given, one, other)
        taken = _Segment(ahead.front[other], other_free, free, 0, 0, 0.0)
        rest = ahead.length[given.following]
        known = given.change - _weight(climate, scale, given.end + rest)
        for takes in range(_SEGMENT + 1):
            other_rest = ahead.length[taken.following]
            change = known + taken.change - _weight(climate, scale, taken.end + other_rest)
            change += _weight(climate, scale, taken.new_end + rest)
            change += _weight(climate, scale, given.new_end + other_rest)
            more, other_more = taken.new_work - given.work, given.new_work - taken.work
            energy = scale.ticks * change + climate.price * (more + other_more)
            if climate.bonus:
                energy -= _bonus(cut, climate, one, more) + _bonus(cut, climate, other, other_more)
            if energy <= allowance:
                _lift(cut, ahead, one, 0, gives)
                _lift(cut, ahead, other, gives, gives + takes)
                _lay(cut, ahead, other, 0, gives)
                _lay(cut, ahead, one, gives, gives + takes)
                cut.load[one] += more
                cut.load[other] += other_more
                return True
            if not _may_go(cut, taken.following, one):
                break
            taken = _extended(cut, behind, ahead, climate, scale, taken, other, one)
    return False


@inline
def _may_go(cut: Cut, operation: int, machine: int) -> bool:
    return (cut.waiting[operation] == 0) & (cut.duration[operation, machine] != NONE)


@inline
def _extended(
    cut: Cut,
    behind: Side,
    ahead: Side,
    climate: Climate,
    scale: _Scale,
    segment: _Segment,
    machine: int,
    new_machine: int,
) -> _Segment:
    operation = segment.following
    work, new_work = cut.duration[operation, machine], cut.duration[operation, new_machine]
    ready, rest = behind.ready[operation], ahead.ready[operation]
    end, new_end = max(segment.end, ready) + work, max(segment.new_end, ready) + new_work
    change = _weight(climate, scale, new_end + rest) - _weight(climate, scale, end + rest)
    return _Segment(
        cut.link[operation], end, new_end, segment.work + work, segment.new_work + new_work,
        segment.change + _JOB_WEIGHT * change,
    )  # fmt: skip


@inline
def _bonus(cut: Cut, climate: Climate, machine: int, more: int) -> float:
    over = cut.load[machine] + more - climate.least_load[machine]
    return climate.bonus if (over >= 0) & (over <= climate.leeway) else 0.0


@inline
def _shift(
    cut: Cut,
    behind: Side,
    ahead: Side,
    climate: Climate,
    scale: _Scale,
    random: Random,
    machine: int,
    allowance: float,
) -> None:
    """Rotate the first two or three operations of a machine."""
    draw = below(random, 80)
    if draw >= 56:
        return
    third = cut.link[cut.link[ahead.front[machine]]]
    count = 3 if draw < 14 and not cut.waiting[third] else 2
    passed = 2 if count == 3 and draw < 7 else 1
    following = ahead.front[machine]
    for index in range(count):
        cut.spare[index] = cut.spare[index + count] = following
        following = cut.link[following]
    end = new_end = behind.length[behind.front[machine]]
    change = 0.0
    for index in range(count):
        old, new = cut.spare[index], cut.spare[index + passed]
        end = max(end, behind.ready[old]) + cut.duration[old, machine]
        new_end = max(new_end, behind.ready[new]) + cut.duration[new, machine]
        change += _weight(climate, scale, new_end + ahead.ready[new])
        change -= _weight(climate, scale, end + ahead.ready[old])
    change *= _JOB_WEIGHT
    change += _weight(climate, scale, new_end + ahead.length[following])
    change -= _weight(climate, scale, end + ahead.length[following])
    if scale.ticks * change <= allowance:
        ahead.front[machine] = following
        _lay(cut, ahead, machine, passed, passed + count)


@inline
def _lift(cut: Cut, ahead: Side, machine: int, first: int, end: int) -> None:
    """Take the machine's first operations into this range of `spare`."""
    for index in range(first, end):
        cut.spare[index] = ahead.front[machine]
        ahead.front[machine] = cut.link[ahead.front[machine]]


@inline
def _lay(cut: Cut, ahead: Side, machine: int, first: int, end: int) -> None:
    """Make this range of `spare` the machine's first operations."""
    for index in range(end - 1, first - 1, -1):
        cut.machine[cut.spare[index]] = machine
        _push(cut, ahead, machine, cut.spare[index])
