"""What is known of a shop at one node of a tree, and what is known at the root.

All of it is lower bounds, in the array `low`, and they come in pairs. For a pair at the even place
x, `low[x]` bounds a quantity from below, and `frame - low[x + 1]` from above. As in the job shop,
`side ^ 1` is `side` with time running backwards. There is a pair for each:

- start. These come first, and the options next, so that a tree's variable v is the pair at 2v.
- option: 1 if the operation takes it, else 0.
- end.
- option's window: its start from below and its end from above, if it is taken.
- span of downtime, which is a window too.

Then come the lengths: each operation's shortest that is left, each option's, and each span's.
"""

import copy
from graphlib import TopologicalSorter
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.checker._inline import inline
from jsbound.checker._machine import Indices, Lineup, Times, new_lineup
from jsbound.checker._tables import NEVER, Tables
from jsbound.core import Ints

# The columns of a slot, which is what may occupy a resource: four places in `low`, and a row.
HEAD, TAIL, TAKEN, LENGTH, ROW = range(5)
IS_THOROUGH, SETTLED = range(2)


class ShopWindows(NamedTuple):
    """A *row* is one resource's one direction: 2r is r forwards, and 2r + 1 is r backwards.

    Each `*_start` delimits the groups of the array after it.
    """

    frame: int  # the latest end of any operation, from which time runs backwards
    duration: Times  # zeros: a split's variable takes no time, unlike a job shop's operation
    low: Times
    stale: NDArray[np.uint8]  # what the rules have yet to see: the rows, then the operations
    marks: Indices  # for each side of a pair, the two entries of `stale` that it affects
    ends: int  # the place in `low` of the first end
    lengths: int  # and of the first length
    order: Indices  # the operations, each after those that it must follow
    option_start: Ints  # by operation
    slots: Indices  # those of the options, then of the holds and the downtime
    arc_start: Ints  # by side of an operation
    arcs: Ints  # rows: the side of a start or end that lies beyond it, and the lag
    held_start: Ints  # by operation
    held: Indices  # its resources, and those that it keeps blocked, as their forward rows
    row_start: Ints
    members: Indices  # each row's slots, in any order
    downtime: int  # the slot of the first span
    spared: NDArray[np.bool_]  # by row: only a thorough replay looks at it
    effort: Ints  # IS_THOROUGH, and the operations SETTLED since the last decision
    # Scratch:
    lineup: Lineup
    visited: Indices  # the slots in `lineup`
    heads: Times  # by slot
    further: tuple[Any, ...]  # the table of each further rule that the shop has


@inline
def decide(w: ShopWindows, side: int, bound: int) -> bool:
    """Raise one side of a start, an option or an end. It fails if the two sides cross."""
    raise_side(w, side, bound)
    return bool(bound <= w.frame - int(w.low[np.uint32(side ^ 1)]))


@inline
def raise_side(w: ShopWindows, side: int, bound: int) -> None:
    place, bound = np.uint32(side), min(bound, w.frame + 1)  # which is already too late
    if bound > w.low[place]:
        w.low[place] = bound
        w.stale[w.marks[place, 0]] = w.stale[w.marks[place, 1]] = 1


@inline
def of_slot(w: ShopWindows, slot: int, column: int) -> int:
    """Here and elsewhere, an unsigned index spares numba's test for a negative one."""
    return int(w.slots[np.uint32(slot), column])


@inline
def is_present(w: ShopWindows, slot: int) -> bool:
    return bool(w.low[of_slot(w, slot, TAKEN)] > 0)


@inline
def is_absent(w: ShopWindows, slot: int) -> bool:
    return bool(w.low[np.uint32(of_slot(w, slot, TAKEN) + 1)] >= w.frame)


@inline
def leave_out(w: ShopWindows, option: int) -> bool:
    return decide(w, int(of_slot(w, option, TAKEN)) + 1, w.frame)


class _Pairs(NamedTuple):
    """The place in `low` of each pair, but for the starts."""

    taken: Ints  # by option
    end: Ints  # by operation
    window: Ints  # by option
    span: Ints
    certain: int  # an option that is always taken, for holds and downtime; the lengths follow it


def new_shop_windows(shop: Tables, horizon: int, further: tuple[Any, ...]) -> ShopWindows:
    shop, frame = _within(shop, horizon)
    operation, machine, _ = shop.options.T
    holder, held = shop.holds.T
    size, rows = shop.size, 2 * shop.resources
    pairs = _lay_out(shop)
    low, slots = _root_bounds(shop, pairs, frame), _slots(shop, pairs)

    # The machine rules are for resources of one unit.
    has_rules = shop.units[slots[:, ROW] // 2] == 1
    has_rules[: operation.size] &= ~shop.is_held
    used = np.flatnonzero(has_rules)
    row_start, members = _grouped(rows, slots[used, ROW] + [[0], [1]], np.tile(used, 2))
    widest = int(np.diff(row_start).max())
    # A bound is at most frame + 1. The rules add a resource's load to it, or they compare it, plus
    # a length, with an endless deadline less a length.
    lineup = new_lineup(widest, max(frame + 1 + _greatest_load(shop, rows), widest))

    marks = np.zeros((pairs.certain, 2), np.uint32)
    for side in (0, 1):
        marks[side : 2 * size : 2] = marks[pairs.end + side] = rows + np.arange(size)[:, None]
        marks[pairs.taken + side] = rows + operation[:, None]
        marks[pairs.window + side] = _table(rows + operation, 2 * machine + side)

    earlier, later, lag = shop.arcs.T
    arcs = np.vstack((_table(2 * later, lag), _table(pairs.end[earlier] + 1, lag)))
    arc_start, arcs = _grouped(2 * size, np.concatenate((2 * earlier, 2 * later + 1)), arcs)
    blocked = np.flatnonzero(shop.blocks[operation])
    watchers = np.concatenate((holder, operation[blocked] + 1))
    held_start, held = _grouped(size, watchers, np.concatenate((held, machine[blocked])))
    return ShopWindows(
        frame=frame,
        duration=np.zeros(2 * (size + shop.open_options.size), lineup.head.dtype),
        low=low.astype(lineup.head.dtype),
        stale=np.ones(rows + size, np.uint8),
        marks=marks,
        ends=int(pairs.end[0]),
        lengths=pairs.certain + 2,
        order=_topological(size, shop.arcs),
        option_start=np.searchsorted(operation, np.arange(size + 1)),
        slots=slots.astype(np.uint32),
        arc_start=arc_start,
        arcs=arcs,
        held_start=held_start,
        held=(2 * held).astype(np.uint32),
        row_start=row_start,
        members=members.astype(np.uint32),
        downtime=operation.size + holder.size,
        further=further,
        spared=np.isin(np.arange(rows) // 2, list(shop.spared)),
        effort=np.zeros(2, np.int64),
        lineup=lineup,
        visited=np.zeros(widest, np.uint32),
        heads=np.zeros(len(slots), lineup.head.dtype),
    )


def _within(shop: Tables, horizon: int) -> tuple[Tables, int]:
    """The tables with the horizon as deadlines, and the frame: the latest of those, at least 1.

    Nothing after that time matters, so larger numbers are cut down, and fit a narrow type.
    """
    cut, latest = copy.copy(shop), shop.criterion.latest_ends(horizon)
    cut.deadline = np.minimum(np.minimum(shop.deadline, latest), shop.last_end)
    frame = max(int(cut.deadline.max()), 1)
    cut.release = np.minimum(shop.release, frame + 1)
    cut.options = np.minimum(shop.options, [NEVER, NEVER, frame + 1])
    cut.downtime = np.minimum(shop.downtime[shop.downtime[:, 1] < frame], [NEVER, NEVER, frame])
    return cut, frame


def _lay_out(shop: Tables) -> _Pairs:
    size, count = shop.size, len(shop.options)
    firsts = np.cumsum([size, count, size, count, len(shop.downtime)])
    _, options, end, window, span, certain = np.split(2 * np.arange(firsts[-1] + 1), firsts)
    # Sole options come last, where no tree reaches.
    sole = np.delete(np.arange(count), shop.open_options)
    taken = options[np.argsort(np.concatenate((shop.open_options, sole)))]
    return _Pairs(taken, end, window, span, int(certain[0]))


def _root_bounds(shop: Tables, pairs: _Pairs, frame: int) -> Ints:
    """Starts, ends and shortest lengths begin at 0, and the rules derive them from the options."""
    operation, _, duration = shop.options.T
    _, since, until = shop.downtime.T
    low = np.zeros(pairs.certain + 2 + shop.size, np.int64)
    for pair, least, most in (
        (pairs.taken, 0, 1),
        (pairs.window, shop.release[operation], shop.deadline[operation]),
        (pairs.span, since, until),
        (pairs.certain, 1, 1),
    ):
        low[pair], low[pair + 1] = least, frame - most
    return np.concatenate((low, duration, until - since))


def _slots(shop: Tables, pairs: _Pairs) -> Ints:
    holder, held = shop.holds.T
    shortest = pairs.certain + 2
    lengths = shortest + shop.size + np.arange(pairs.window.size + pairs.span.size)
    of_options, of_spans = np.split(lengths, [pairs.window.size])
    machine, down = shop.options[:, 1], shop.downtime[:, 0]
    return np.vstack(
        (
            _table(pairs.window, pairs.window + 1, pairs.taken, of_options, 2 * machine),
            _table(2 * holder, pairs.end[holder] + 1, pairs.certain, shortest + holder, 2 * held),
            _table(pairs.span, pairs.span + 1, pairs.certain, of_spans, 2 * down),
        )
    )


def _greatest_load(shop: Tables, rows: int) -> int:
    """All that may occupy one resource, and the longest option twice more."""
    _, machine, duration = shop.options.T
    longest, loads = shop.longest, np.zeros(rows, np.int64)
    np.add.at(loads, machine, duration)
    np.add.at(loads, shop.holds[:, 1], longest[shop.holds[:, 0]])
    np.add.at(loads, shop.downtime[:, 0], shop.downtime[:, 2] - shop.downtime[:, 1])
    return int(loads.max() + 2 * longest.max())


def _table(*columns: Ints | int) -> Ints:
    return np.column_stack(np.broadcast_arrays(*columns))


def _grouped(groups: int, keys: Ints, values: Ints) -> tuple[Ints, Ints]:
    """Where each group begins, and the values in the order of their keys."""
    starts = np.concatenate(([0], np.cumsum(np.bincount(keys.ravel(), minlength=groups))))
    return starts, values[np.argsort(keys.ravel(), kind="stable")]


def _topological(size: int, arcs: Ints) -> Indices:
    """The order changes how soon the rules are done, and not what they find."""
    if (arcs[:, 0] < arcs[:, 1]).all():
        return np.arange(size, dtype=np.uint32)
    sorter = TopologicalSorter(dict.fromkeys(range(size), ()))
    for earlier, later, _ in arcs.tolist():
        sorter.add(later, earlier)
    return np.fromiter(sorter.static_order(), np.uint32)
