"""The checker's compiled code: the rules that narrow windows, and the replay of trees.

Assume a schedule of makespan at most `horizon`. For operation i, `low[2i]` is a lower bound on its
start, and `low[2i + 1]` on the time from its end to the horizon. The second is the first with time
running backwards, so each rule is written once, and `side ^ 1` is the mirror of `side`. A rule
returns False if the assumption has failed. Every bound stays within 0 and the horizon.

This is one file because numba's cache does not see a change in another.
"""

import contextlib
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np
from numpy.typing import NDArray

from jsbound.checker._cache import Cache
from jsbound.checker._problem import Problem
from jsbound.core import Ints

CLOSED, OPEN, FIRST_SPLIT = 0, 1, 2
MAX_TIME = 2**61
MAX_DEPTH = 2**20
MAX_NOGOOD = 64
END_OF_NOGOOD = -1
MALFORMED, NO_ROOM, FAILED = -1, -2, -3

# Sets are tried LANES at a time, in a loop that the compiler turns into vector instructions.
# These are the offsets of that loop's arrays in Windows.lanes.
LANES = 16
_PLACE, _END, _DEADLINE, _PRECEDING, _DUE, _CROWDED = range(0, 6 * LANES, LANES)

Function = TypeVar("Function", bound=Callable[..., Any])
Times = NDArray[np.signedinteger[Any]]
Indices = NDArray[np.uint32]


def _entry(function: Function) -> Function:
    compiled = numba.njit(nogil=True, _nrt=False)(function)
    if compiled is not function:
        with contextlib.suppress(RuntimeError, OSError):  # there is no folder for the cache
            compiled._cache = Cache(function)
    return cast(Function, compiled)


def _inline(function: Function) -> Function:
    return cast(Function, numba.extending.register_jitable(forceinline=True, _nrt=False)(function))


class Windows(NamedTuple):
    """The problem by sides, and what is known at one node. A row is one machine's one direction."""

    horizon: int
    duration: Times  # of each side's operation
    successor: Ints  # the next side in the job, in this side's direction, or -1
    row: Indices  # the machines forwards, then the machines backwards
    row_start: Indices  # delimits the rows in `members`
    members: Indices  # each row's sides, in any order
    low: Times
    stale: NDArray[np.uint8]  # the rows whose bounds have changed since the rules last saw them
    head: Times  # scratch: one row's bounds, durations and deadlines, by rising head
    length: Times
    deadline: Times
    lanes: Times


def new_windows(problem: Problem, horizon: int) -> Windows:
    """The windows that job order leaves. No job may be longer than the horizon."""
    side = np.arange(2 * problem.duration.size)
    row = problem.machine[side // 2] + side % 2 * (problem.machine.max() + 1)
    successor = np.where(side % 2, side - 2, side + 2)
    job = np.append(problem.job, -1)  # for the places just before and after the operations
    successor[job[successor // 2] != job[side // 2]] = -1
    loads = np.zeros(problem.machine.max() + 1, np.int64)
    np.add.at(loads, problem.machine, problem.duration)
    # No rule forms a number beyond a bound plus a machine's load.
    largest = horizon + loads.max()
    time = next(t for t in (np.int16, np.int32, np.int64) if largest < np.iinfo(t).max)
    sizes = np.bincount(row)
    return Windows(
        horizon,
        problem.duration[side // 2].astype(time),
        successor,
        row.astype(np.uint32),
        np.concatenate(([0], np.cumsum(sizes))).astype(np.uint32),
        np.argsort(row, kind="stable").astype(np.uint32),
        np.column_stack((problem.head, problem.tail)).ravel().astype(time),
        np.ones(sizes.size, np.uint8),
        np.zeros(sizes.max(), time),
        np.zeros(sizes.max(), time),
        np.zeros(sizes.max(), time),
        np.zeros(6 * LANES, time),
    )


def root_windows(problem: Problem, horizon: int) -> tuple[Ints, Ints] | None:
    """The heads and tails that the rules prove, or None if they refute the horizon."""
    if (problem.head + problem.duration + problem.tail).max() > horizon:
        return None
    w = new_windows(problem, horizon)
    if propagate(w, np.empty((0, 2), np.int64), np.empty(0, np.uint32), 0) == FAILED:
        return None
    return w.low[0::2].astype(np.int64), w.low[1::2].astype(np.int64)


@_inline
def job_order(w: Windows, side: int, bound: int) -> bool:
    """Raise a bound. What follows in the job starts after this operation's end."""
    while side >= 0 and bound > w.low[side]:
        if bound > w.horizon - int(w.duration[side]) - int(w.low[side ^ 1]):
            return False
        w.low[side] = bound
        w.stale[w.row[side]] = w.stale[w.row[side ^ 1]] = 1
        bound += int(w.duration[side])
        side = w.successor[side]
    return True


@_inline
def machine_rules(w: Windows, row: int) -> bool:
    """Detectable precedences, and edge finding for each deadline at which it can deduce something.

    ECT(S), the earliest time by which all of S can end, comes from visiting S by rising head.
    For each operation k:

    - j must precede k if k cannot end before j's latest start. So k starts after the ECT of all
      such j, which is `_PRECEDING`.
    - `_DUE` is the ECT of the operations due by k's deadline, and `_CROWDED` adds the worst
      outsider that could end by then. They only decide whether to call `edge_finding`.
    """
    first, count = int(w.row_start[row]), _sort_row(w, row)
    lanes, time = w.lanes, w.low.dtype.type
    for block in range(0, count, LANES):
        heads, lengths, deadlines = w.head[block:], w.length[block:], w.deadline[block:]
        used = min(LANES, count - block)
        for k in range(used):
            lanes[_PLACE + k] = block + k
            lanes[_END + k] = heads[k] + lengths[k]
            lanes[_DEADLINE + k] = deadlines[k]
        for k in range(_PRECEDING, _CROWDED + LANES):
            lanes[k] = 0
        for j in range(count):
            head, length, deadline = w.head[j], w.length[j], w.deadline[j]
            end, latest_start = time(head + length), time(deadline - length)
            for k in range(LANES):
                preceding, due = lanes[_PRECEDING + k], lanes[_DUE + k]
                precedes = (lanes[_END + k] > latest_start) & (lanes[_PLACE + k] != time(j))
                after = time(max(preceding, head) + length)
                lanes[_PRECEDING + k] = after if precedes else preceding
                is_due = deadline <= lanes[_DEADLINE + k]
                joined = time(max(due, head) + length)
                lanes[_DUE + k] = joined if is_due else due
                crowded = time(lanes[_CROWDED + k] + (length if is_due else time(0)))
                lanes[_CROWDED + k] = max(
                    crowded, joined if end <= lanes[_DEADLINE + k] else time(0)
                )
        for k in range(used):
            at = block + k
            if lanes[_PRECEDING + k] > heads[k] and not job_order(
                w, int(w.members[first + at]), int(lanes[_PRECEDING + k])
            ):
                return False
            if lanes[_CROWDED + k] > deadlines[k] and not edge_finding(w, first, count, at):
                return False
    return True


@_inline
def edge_finding(w: Windows, first: int, count: int, k: int) -> bool:
    """Let S be the operations due by k's deadline. They must fit (overload), and an outsider i for
    which S + i cannot end by that deadline must come after all of S.
    """
    ect = remaining = 0
    for j in range(count):
        if w.deadline[j] <= w.deadline[k]:
            ect = max(ect, int(w.head[j])) + int(w.length[j])
            remaining += int(w.length[j])
    if ect > w.deadline[k]:
        return False
    before = 0  # the ECT of the members of S visited so far; `remaining` is the others' duration
    for i in range(count):
        end = max(before, int(w.head[i])) + int(w.length[i])
        if w.deadline[i] <= w.deadline[k]:
            before, remaining = end, remaining - int(w.length[i])
        elif end + remaining > w.deadline[k] and not job_order(w, int(w.members[first + i]), ect):
            return False
    return True


@_inline
def _sort_row(w: Windows, row: int) -> int:
    """Sort a row's members by head, copy their windows to the scratch, and return their number."""
    members = w.members[w.row_start[row] : w.row_start[row + 1]]
    for j in range(1, members.size):
        side, at = members[j], j
        while at > 0 and w.low[members[at - 1]] > w.low[side]:
            members[at], at = members[at - 1], at - 1
        members[at] = side
    for j in range(members.size):
        side = members[j]
        w.head[j], w.length[j] = w.low[side], w.duration[side]
        w.deadline[j] = w.horizon - w.low[np.uint32(side ^ 1)]
    return members.size


@_inline
def _bound(w: Windows, side: int, time: int) -> int:
    """A decision as a bound. An even side starts at or after `time`, an odd side before it."""
    return w.horizon - (time - 1) - int(w.duration[side]) if side & 1 else time


@_inline
def _holds(w: Windows, side: int, time: int) -> bool:
    return bool(w.low[side] >= _bound(w, side, time))


@_inline
def nogood(w: Windows, nogoods: Ints, first: int) -> bool:
    """The decisions from row `first` on cannot all hold. If all but one do, its opposite holds.

    Those that do not hold move to the front, where the next call finds them at once.
    """
    at = unknown = first
    while nogoods[at, 0] != END_OF_NOGOOD:
        side, time = nogoods[at, 0], nogoods[at, 1]
        if not _holds(w, side, time):
            to = first if _holds(w, side ^ 1, time) else unknown
            nogoods[at, 0], nogoods[at, 1] = nogoods[to, 0], nogoods[to, 1]
            nogoods[to, 0], nogoods[to, 1] = side, time
            if unknown > first or _holds(w, side ^ 1, time):
                return True
            unknown += 1
        at += 1
    if unknown == first:
        return False
    side, time = nogoods[first, 0] ^ 1, nogoods[first, 1]
    return job_order(w, side, _bound(w, side, time))


@_entry
def propagate(w: Windows, nogoods: Ints, firsts: Indices, count: int) -> int:
    """Apply the rules, and the nogoods that begin at `firsts[:count]`, until nothing changes.

    A nogood with a false decision cannot matter below this node, and moves behind the others.
    Return the number of those others, or FAILED.
    """
    while True:
        changed = False
        for row in range(w.stale.size):
            if w.stale[row]:
                w.stale[row], changed = 0, True
                if not machine_rules(w, row):
                    return FAILED
        if not changed:
            for index in range(count - 1, -1, -1):
                first = firsts[index]
                if not nogood(w, nogoods, int(first)):
                    return FAILED
                if _holds(w, nogoods[first, 0] ^ 1, nogoods[first, 1]):
                    count -= 1
                    firsts[index], firsts[count] = firsts[count], first
            if not w.stale.any():
                return count


@_inline
def _number(nodes: NDArray[np.uint8], at: int) -> tuple[int, int]:
    """The number at `at`, and the place after it. It is -1 if it is cut off or has over 63 bits."""
    number = 0
    for digit in range(min(9, nodes.size - at)):
        number |= (int(nodes[at + digit]) & 127) << (7 * digit)
        if nodes[at + digit] < 128:
            return number, at + digit + 1
    return -1, at


@_entry
def survey(
    nodes: NDArray[np.uint8], at: int, sides: int, path: Ints, nogoods: Ints
) -> tuple[int, int, int, bool]:
    """Read the tree at `at` without trusting it, and write the nogoods that it claims.

    Return the place after the tree (or MALFORMED or NO_ROOM), the rows written, the most first
    branches on a path, and whether all leaves are closed. A closed subtree whose sibling is not
    closed gives a nogood: the decisions that lead to it, less each second decision whose first
    sibling is closed, since that one follows from those before it.
    """
    in_first, first_closed, first_open = 0, 1, 2  # the third column of `path`
    depth = rows = pending = most_pending = needed = 0
    while True:
        node, at = _number(nodes, at)
        if node < 0 or node >= FIRST_SPLIT + sides:
            return MALFORMED, 0, 0, False
        if node >= FIRST_SPLIT:
            time, at = _number(nodes, at)
            if time < 0 or time > MAX_TIME or depth == len(path):
                return MALFORMED, 0, 0, False
            path[depth, 0], path[depth, 1], path[depth, 2] = node - FIRST_SPLIT, time, in_first
            depth, pending, needed = depth + 1, pending + 1, needed + 1
            most_pending = max(most_pending, pending)
            continue
        closed = node == CLOSED
        while depth > 0 and path[depth - 1, 2] != in_first:
            depth -= 1
            sibling_closed = path[depth, 2] == first_closed
            needed -= 0 if sibling_closed else 1
            if closed != sibling_closed and needed < MAX_NOGOOD:
                if rows + MAX_NOGOOD >= len(nogoods):
                    return NO_ROOM, 0, 0, False
                for step in range(depth):
                    if path[step, 2] != first_closed:
                        nogoods[rows, 0], nogoods[rows, 1] = path[step, 0], path[step, 1]
                        rows += 1
                nogoods[rows, 0] = path[depth, 0] if closed else path[depth, 0] ^ 1
                nogoods[rows, 1] = path[depth, 1]
                nogoods[rows + 1, 0] = END_OF_NOGOOD
                rows += 2
            closed = closed and sibling_closed
        if depth == 0:
            return at, rows, most_pending, closed
        path[depth - 1, 0] ^= 1
        path[depth - 1, 2] = first_closed if closed else first_open
        pending, needed = pending - 1, needed - (1 if closed else 0)


@_entry
def replay(
    w: Windows, nodes: NDArray[np.uint8], nogoods: Ints, firsts: Indices, saved: Times, second: Ints
) -> bool:
    """Whether the rules fail at or above each closed leaf of a tree that `survey` has read.

    `saved` and `second` have a row per first branch on a path: the bounds at the split; the
    decision of its second branch, and the count of nogoods that matter there.
    """
    count = propagate(w, nogoods, firsts, firsts.size)
    at = pending = 0
    while True:
        node, after = _number(nodes, at)
        if count != FAILED and node >= FIRST_SPLIT:
            time, at = _number(nodes, after)
            side = node - FIRST_SPLIT
            for index in range(w.low.size):
                saved[pending, index] = w.low[index]
            second[pending, 0], second[pending, 1], second[pending, 2] = side ^ 1, time, count
            pending += 1
        else:
            if count != FAILED and node == CLOSED:
                return False
            at = _skip(nodes, at)
            if pending == 0:
                return True
            pending -= 1
            for index in range(w.low.size):
                w.low[index] = saved[pending, index]
            for row in range(w.stale.size):
                w.stale[row] = 0
            side, time, count = second[pending, 0], second[pending, 1], second[pending, 2]
        possible = job_order(w, side, _bound(w, side, time))
        count = propagate(w, nogoods, firsts, count) if possible else FAILED


@_inline
def _skip(nodes: NDArray[np.uint8], at: int) -> int:
    """The place after the subtree at `at`."""
    missing = 1
    while missing:
        node, at = _number(nodes, at)
        if node >= FIRST_SPLIT:
            at = _number(nodes, at)[1]
        missing += 1 if node >= FIRST_SPLIT else -1
    return at
