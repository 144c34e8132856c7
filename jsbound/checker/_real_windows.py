"""What is known of a real shop at one node of a tree, and what is known at the root.

All of it is lower bounds, in the array `low`, and they come in pairs. For a pair at the even place
x, `low[x]` bounds a quantity from below, and `horizon - low[x + 1]` from above. So as in the job
shop, `side ^ 1` is `side` with time running backwards. There is a pair for each:

- start. These come first, and the choices next, so that a tree's variable v is the pair at 2v.
- option's choice: 1 if the operation takes it, else 0.
- end.
- option's window: its start from below and its end from above, if it is taken.
- span of downtime, which is a window too.

Then come the lengths: each operation's shortest that is left, each option's, and each span's.
"""

from graphlib import TopologicalSorter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.checker._machine import Indices, Row, Times, new_row
from jsbound.checker._real_problem import NONE, RealProblem
from jsbound.core import Ints

# The columns of a slot, which is what may occupy a resource: four places in `low`, and a row.
HEAD, TAIL, CHOICE, LENGTH, ROW = range(5)
SUM = 2  # a column of `capacity`, after the two directions


class RealWindows(NamedTuple):
    """A *row* is one resource's one direction: 2r is r forwards, and 2r + 1 is r backwards.

    Each `*_start` delimits the groups of the array after it.
    """

    horizon: int  # the latest end of any operation, from which time runs backwards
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
    arcs: Ints  # rows: the side of a start or end that lies beyond it, and the wait between
    held_start: Ints  # by operation
    held: Indices  # its resources, as their forward rows
    row_start: Ints
    members: Indices  # each row's slots, in any order
    downtime: int  # the slot of the first span
    weight_start: Ints  # by weights record
    weights: Ints  # rows: a resource and its weight
    # Scratch:
    row: Row
    visited: Indices  # the slots in `row`
    heads: Times  # by slot
    capacity: Ints  # by resource
    weight: Ints  # by resource; zeros between uses


class _Pairs(NamedTuple):
    """The place in `low` of each pair, but for the starts."""

    choice: Ints  # by option
    end: Ints  # by operation
    window: Ints  # by option
    span: Ints
    certain: int  # a choice that is always 1, for holds and downtime; the lengths come after it


def new_real_windows(problem: RealProblem, weights: list[Ints], horizon: int) -> RealWindows:
    problem, top = _within(problem, horizon)
    operation, machine, _ = problem.options.T
    holder, held = problem.holds.T
    size, rows = problem.release.size, 2 * (1 + int(max(machine.max(), held.max(initial=0))))
    pairs = _lay_out(problem)
    low, slots = _root_bounds(problem, pairs, top), _slots(problem, pairs)

    # Where an option's machine is held anyway, the hold stands for both.
    doubled = np.flatnonzero(np.isin(operation * rows + machine, holder * rows + held))
    used = np.delete(np.arange(len(slots)), doubled)
    row_start, members = _grouped(rows, slots[used, ROW] + [[0], [1]], np.tile(used, 2))
    widest = int(np.diff(row_start).max())
    # A bound is at most top + 1. The rules add a resource's load to it, or they compare it, plus a
    # length, with an endless deadline less a length.
    row = new_row(widest, max(top + 1 + _greatest_load(problem, rows), widest))

    marks = np.zeros((pairs.certain, 2), np.uint32)
    for side in (0, 1):
        marks[side : 2 * size : 2] = marks[pairs.end + side] = rows + np.arange(size)[:, None]
        marks[pairs.choice + side] = rows + operation[:, None]
        marks[pairs.window + side] = _table(rows + operation, 2 * machine + side)

    earlier, later = problem.arcs.T
    wait = problem.wait[earlier]
    arcs = np.vstack((_table(2 * later, wait), _table(pairs.end[earlier] + 1, wait)))
    arc_start, arcs = _grouped(2 * size, np.concatenate((2 * earlier, 2 * later + 1)), arcs)
    return RealWindows(
        horizon=top,
        duration=np.zeros(2 * problem.variables, row.head.dtype),
        low=low.astype(row.head.dtype),
        stale=np.ones(rows + size, np.uint8),
        marks=marks,
        ends=int(pairs.end[0]),
        lengths=pairs.certain + 2,
        order=_topological(size, problem.arcs),
        option_start=np.searchsorted(operation, np.arange(size + 1)),
        slots=slots.astype(np.uint32),
        arc_start=arc_start,
        arcs=arcs,
        held_start=np.searchsorted(holder, np.arange(size + 1)),
        held=(2 * held).astype(np.uint32),
        row_start=row_start,
        members=members.astype(np.uint32),
        downtime=operation.size + holder.size,
        weight_start=np.cumsum([0, *map(len, weights)]),
        weights=np.concatenate((np.empty((0, 2), np.int64), *weights)),
        row=row,
        visited=np.zeros(widest, np.uint32),
        heads=np.zeros(len(slots), row.head.dtype),
        capacity=np.zeros((rows // 2, 3), np.int64),
        weight=np.zeros(rows // 2, np.int64),
    )


def _within(problem: RealProblem, horizon: int) -> tuple[RealProblem, int]:
    """The problem with the horizon as deadlines, and the latest of those, at least 1.

    Nothing after that time matters, so larger numbers are cut down, and fit a narrow type.
    """
    dated = problem.due != NONE
    deadline = np.minimum(problem.deadline, problem.last_end)
    grace = problem.due[dated] - problem.earliest_due
    deadline[dated] = np.minimum(deadline[dated], horizon + grace)
    top = max(int(deadline.max()), 1)
    cut = problem._replace(
        release=np.minimum(problem.release, top + 1),
        deadline=deadline,
        options=np.minimum(problem.options, [NONE, NONE, top + 1]),
        downtime=np.minimum(problem.downtime[problem.downtime[:, 1] < top], [NONE, NONE, top]),
    )
    return cut, top


def _lay_out(problem: RealProblem) -> _Pairs:
    size, count = problem.release.size, len(problem.options)
    firsts = np.cumsum([size, count, size, count, len(problem.downtime)])
    _, choices, end, window, span, certain = np.split(2 * np.arange(firsts[-1] + 1), firsts)
    # The choices of sole options come last, where no tree reaches.
    sole = np.delete(np.arange(count), problem.choices)
    choice = choices[np.argsort(np.concatenate((problem.choices, sole)))]
    return _Pairs(choice, end, window, span, int(certain[0]))


def _root_bounds(problem: RealProblem, pairs: _Pairs, top: int) -> Ints:
    """Starts, ends and shortest lengths begin at 0, and the rules derive them from the options."""
    operation, _, duration = problem.options.T
    _, since, until = problem.downtime.T
    low = np.zeros(pairs.certain + 2 + problem.release.size, np.int64)
    for pair, least, most in (
        (pairs.choice, 0, 1),
        (pairs.window, problem.release[operation], problem.deadline[operation]),
        (pairs.span, since, until),
        (pairs.certain, 1, 1),
    ):
        low[pair], low[pair + 1] = least, top - most
    return np.concatenate((low, duration, until - since))


def _slots(problem: RealProblem, pairs: _Pairs) -> Ints:
    holder, held = problem.holds.T
    shortest = pairs.certain + 2
    lengths = shortest + problem.release.size + np.arange(pairs.window.size + pairs.span.size)
    of_options, of_spans = np.split(lengths, [pairs.window.size])
    machine, down = problem.options[:, 1], problem.downtime[:, 0]
    return np.vstack(
        (
            _table(pairs.window, pairs.window + 1, pairs.choice, of_options, 2 * machine),
            _table(2 * holder, pairs.end[holder] + 1, pairs.certain, shortest + holder, 2 * held),
            _table(pairs.span, pairs.span + 1, pairs.certain, of_spans, 2 * down),
        )
    )


def _greatest_load(problem: RealProblem, rows: int) -> int:
    """All that may occupy one resource, and the longest option twice more."""
    operation, machine, duration = problem.options.T
    longest, loads = np.zeros_like(problem.release), np.zeros(rows, np.int64)
    np.maximum.at(longest, operation, duration)
    np.add.at(loads, machine, duration)
    np.add.at(loads, problem.holds[:, 1], longest[problem.holds[:, 0]])
    np.add.at(loads, problem.downtime[:, 0], problem.downtime[:, 2] - problem.downtime[:, 1])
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
    for earlier, later in arcs.tolist():
        sorter.add(later, earlier)
    return np.fromiter(sorter.static_order(), np.uint32)
