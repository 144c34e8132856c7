"""The gaps of resources that serve one operation at a time, and need no set-ups."""

from typing import NamedTuple

import numpy as np

from jsbound.core import NO_DATE, Ints, Plan, Tasks, offsets_of
from jsbound.heuristics.dispatching._groups import Groups
from jsbound.runtime import inline

# After each so many gaps that were too short, the search takes longer strides in time. A busy
# machine leaves thousands of such gaps, and trying them all would take quadratic time.
_THOROUGH = 256
# An option is rated by its end, plus this many times its duration: a slow machine that is free
# ends one operation sooner, but takes its time from all that come later.
_DURATION_WEIGHT = 1
_NEVER = 2**63 - 1


class Gaps(NamedTuple):
    """When each resource is free: its gaps lie from `first` to `last`, in order of time."""

    timetable: None  # which tells it from an `Insertion`
    first: Ints
    last: Ints
    opens: Ints
    closes: Ints
    ready: Ints  # by operation: when its placed predecessors let it start


def new_gaps(tasks: Tasks) -> Gaps:
    spans = np.diff(tasks.downtime_offsets)
    users = np.bincount(np.concatenate((tasks.option_machine, tasks.held)), minlength=spans.size)
    offsets = offsets_of(1 + spans + users)  # each span or operation adds a gap at most
    first, room = offsets[:-1], offsets[-1]
    opens, closes = np.full(room, -NO_DATE), np.full(room, NO_DATE)
    return Gaps(None, first, first.copy(), opens, closes, tasks.release.copy())


def cut_downtime(gaps: Gaps, tasks: Tasks, plan: Plan) -> None:
    for resource in range(gaps.first.size):
        for span in range(tasks.downtime_offsets[resource], tasks.downtime_offsets[resource + 1]):
            _occupy(gaps, resource, tasks.downtime[span, 0], tasks.downtime[span, 1])


def fill_gap(gaps: Gaps, tasks: Tasks, groups: Groups, operation: int, plan: Plan) -> None:
    """Give an operation its best option and its start."""
    ready, lowest = gaps.ready[operation], _NEVER
    for option in range(tasks.option_offsets[operation], tasks.option_offsets[operation + 1]):
        duration = tasks.option_duration[option]
        start = _common_gap(tasks, gaps, operation, option, ready) if duration else ready
        rating = rating_of(start, duration)
        if rating < lowest:
            lowest = rating
            plan.starts[operation], plan.options[operation] = start, option
    option, start = plan.options[operation], plan.starts[operation]
    machine, end = tasks.option_machine[option], start + tasks.option_duration[option]
    if end > start:
        _occupy(gaps, machine, start, end)
        for index in range(tasks.held_offsets[operation], tasks.held_offsets[operation + 1]):
            if tasks.held[index] != machine:
                _occupy(gaps, tasks.held[index], start, end)


@inline
def rating_of(start: int, duration: int) -> int:
    """Of an option. The lowest is taken."""
    return start + (1 + _DURATION_WEIGHT) * duration


@inline
def _common_gap(tasks: Tasks, gaps: Gaps, operation: int, option: int, start: int) -> int:
    """Ask the resources in turn for a gap from `start` on, until all agree on a time."""
    first, end = tasks.held_offsets[operation], tasks.held_offsets[operation + 1]
    duration, turn, agreed, misses = tasks.option_duration[option], end, 0, 0
    while agreed <= end - first:
        resource = tasks.option_machine[option] if turn == end else tasks.held[turn]
        last = gaps.last[resource]
        gap = _gap_until(gaps, gaps.first[resource], last, start + duration)
        while gaps.opens[gap] > start:
            misses += 1
            if misses > _THOROUGH:
                gap = _gap_until(gaps, gap, last, gaps.opens[gap] + misses // _THOROUGH * duration)
            start, agreed = gaps.opens[gap], 0
            gap += gaps.closes[gap] < start + duration
        agreed += 1
        turn = first if turn == end else turn + 1
    return start


@inline
def _gap_until(gaps: Gaps, low: int, high: int, time: int) -> int:
    """The first gap from `low` to `high` that closes no earlier than this time."""
    while low < high:
        middle = (low + high) >> 1
        if gaps.closes[middle] < time:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _occupy(gaps: Gaps, resource: int, start: int, end: int) -> None:
    """Cut a span out of the gap that holds it."""
    last = gaps.last[resource]
    gap = _gap_until(gaps, gaps.first[resource], last, end)
    if gaps.opens[gap] == start:
        gaps.opens[gap] = end
    elif gaps.closes[gap] == end:
        gaps.closes[gap] = start
    else:
        for later in range(last, gap - 1, -1):
            gaps.opens[later + 1], gaps.closes[later + 1] = gaps.opens[later], gaps.closes[later]
        gaps.closes[gap], gaps.opens[gap + 1], gaps.last[resource] = start, end, last + 1
