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

    horizon: int  # the latest end that any operation may have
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


def new_real_windows(problem: RealProblem, weights: list[Ints], horizon: int) -> RealWindows:
    operation, machine, duration = problem.options.T
    holder, held = problem.holds.T
    size, count = problem.release.size, operation.size
    rows = 2 * (max(machine.max(), held.max(initial=0)) + 1)
    dated = problem.due != NONE
    latest = np.minimum(problem.deadline, problem.last_end)
    latest[dated] = np.minimum(latest[dated], problem.due[dated] - problem.earliest_due + horizon)
    top = max(int(latest.max()), 1)
    # Nothing beyond `top` matters, and so no number need be much larger.
    duration, release = np.minimum(duration, top + 1), np.minimum(problem.release, top + 1)
    down, since, until = np.minimum(
        problem.downtime[problem.downtime[:, 1] < top], [NONE, top, top]
    ).T

    # The first pair of each kind. The choices of sole options come last, where no tree reaches.
    ends, windows = size + count, 2 * size + count
    spans, always = windows + count, windows + count + down.size
    choice = size + np.argsort(
        np.argsort(~np.isin(np.arange(count), problem.choices), kind="stable")
    )
    window, span = windows + np.arange(count), spans + np.arange(down.size)
    pairs = np.zeros((always + 1, 2), np.int64)
    pairs[choice], pairs[always] = (0, top - 1), (1, top - 1)
    pairs[window] = np.column_stack((release, top - latest))[operation]
    pairs[span] = np.column_stack((since, top - until))
    low = np.concatenate((pairs.ravel(), np.zeros(size, np.int64), duration, until - since))
    length = pairs.size + size + np.arange(count + down.size)

    def table(*columns: Ints | int) -> Ints:
        return np.column_stack(np.broadcast_arrays(*columns))

    slots = np.concatenate(
        (
            table(2 * window, 2 * window + 1, 2 * choice, length[:count], 2 * machine),
            table(2 * holder, 2 * (ends + holder) + 1, 2 * always, pairs.size + holder, 2 * held),
            table(2 * span, 2 * span + 1, 2 * always, length[count:], 2 * down),
        )
    )
    # Where an option's machine is held anyway, the hold stands for both.
    both = np.flatnonzero(np.isin(operation * rows + machine, holder * rows + held))
    active = np.delete(np.arange(len(slots)), both)
    row_start, members = _grouped(rows, slots[active, ROW] + [[0], [1]], np.tile(active, 2))

    owner = np.concatenate(
        (np.arange(size), operation[np.argsort(choice)], np.arange(size), operation)
    )
    marks = np.repeat(rows + owner, 4).reshape(-1, 2, 2)
    marks[window, :, 1] = 2 * machine[:, None] + [0, 1]

    earlier, later = problem.arcs.T
    targets = np.concatenate((2 * later, 2 * (ends + earlier) + 1))
    arcs = table(targets, np.tile(problem.wait[earlier], 2))
    arc_start, arcs = _grouped(2 * size, np.concatenate((2 * earlier, 2 * later + 1)), arcs)

    longest = np.zeros(size, np.int64)
    np.maximum.at(longest, operation, duration)
    loads = np.zeros(rows, np.int64)
    np.add.at(loads, slots[:, ROW], np.concatenate((duration, longest[holder], until - since)))
    # A bound is at most top + 1. The rules add a load to it, or compare it, plus a length, with an
    # endless deadline less a length.
    most = int(np.diff(row_start).max())
    row = new_row(most, max(top + 1 + int(loads.max() + max(longest.max(), 1) * 2), most))
    time = row.head.dtype
    return RealWindows(
        horizon=top,
        duration=np.zeros(2 * ends, time),
        low=low.astype(time),
        stale=np.ones(rows + size, np.uint8),
        marks=marks.reshape(-1, 2).astype(np.uint32),
        ends=2 * ends,
        lengths=pairs.size,
        order=_topological(size, problem.arcs),
        option_start=_grouped(size, operation, operation)[0],
        slots=slots.astype(np.uint32),
        arc_start=arc_start,
        arcs=arcs,
        held_start=_grouped(size, holder, holder)[0],
        held=(2 * held).astype(np.uint32),
        row_start=row_start,
        members=members.astype(np.uint32),
        downtime=count + holder.size,
        weight_start=np.cumsum([0, *map(len, weights)]),
        weights=np.concatenate((np.empty((0, 2), np.int64), *weights)),
        row=row,
        visited=np.zeros(most, np.uint32),
        heads=np.zeros(len(slots), time),
        capacity=np.zeros((rows // 2, 3), np.int64),
        weight=np.zeros(rows // 2, np.int64),
    )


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
