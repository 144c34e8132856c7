"""The rules that narrow the windows of a job shop.

Assume a schedule of makespan at most `horizon`. For operation i, `low[2i]` is a lower bound on its
start, and `low[2i + 1]` on the time from its end to the horizon. The second is the first with time
running backwards, so each rule is written once, and `side ^ 1` is the mirror of `side`. A rule
returns False if the assumption has failed. Every bound stays within 0 and the horizon.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.checker._jit import entry, inline
from jsbound.checker._machine import Indices, Row, Times, machine_rules, new_row, sort_by
from jsbound.checker._problem import Problem
from jsbound.core import Ints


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
    scratch: Row


def new_windows(problem: Problem, horizon: int) -> Windows | None:
    """The windows that job order leaves, or None if a job is longer than the horizon."""
    if (problem.head + problem.duration + problem.tail).max() > horizon:
        return None
    side = np.arange(2 * problem.duration.size)
    row = problem.machine[side // 2] + side % 2 * (problem.machine.max() + 1)
    successor = np.where(side % 2, side - 2, side + 2)
    job = np.append(problem.job, -1)  # for the places just before and after the operations
    successor[job[successor // 2] != job[side // 2]] = -1
    loads = np.zeros(problem.machine.max() + 1, np.int64)
    np.add.at(loads, problem.machine, problem.duration)
    sizes = np.bincount(row)
    # No rule forms a number beyond a bound plus a machine's load.
    scratch = new_row(sizes.max(), horizon + loads.max())
    return Windows(
        horizon,
        problem.duration[side // 2].astype(scratch.head.dtype),
        successor,
        row.astype(np.uint32),
        np.concatenate(([0], np.cumsum(sizes))).astype(np.uint32),
        np.argsort(row, kind="stable").astype(np.uint32),
        np.column_stack((problem.head, problem.tail)).ravel().astype(scratch.head.dtype),
        np.ones(sizes.size, np.uint8),
        scratch,
    )


def root_windows(problem: Problem, horizon: int) -> tuple[Ints, Ints] | None:
    """The heads and tails that the rules prove, or None if they refute the horizon."""
    w = new_windows(problem, horizon)
    if w is None or not _narrow_root(w):
        return None
    return w.low[0::2].astype(np.int64), w.low[1::2].astype(np.int64)


@entry
def _narrow_root(w: Windows) -> bool:
    return narrow(w)


@inline
def narrow(w: Windows) -> bool:
    """Apply the rules until nothing changes."""
    changed = True
    while changed:
        changed = False
        for row in range(w.stale.size):
            if w.stale[row]:
                w.stale[row], changed = 0, True
                if not machine(w, row):
                    return False
    return True


@inline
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


@inline
def machine(w: Windows, row: int) -> bool:
    members, scratch = w.members[w.row_start[row] : w.row_start[row + 1]], w.scratch
    sort_by(members, w.low)
    for j in range(members.size):
        side = members[j]
        scratch.head[j], scratch.length[j] = w.low[side], w.duration[side]
        scratch.deadline[j] = w.horizon - w.low[np.uint32(side ^ 1)]
    if not machine_rules(scratch, members.size):
        return False
    for j in range(members.size):
        raised = int(scratch.raised[j])
        if raised > scratch.head[j] and not job_order(w, int(members[j]), raised):
            return False
    return True
