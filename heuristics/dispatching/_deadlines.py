"""A first schedule where deadlines are tight: dispatch, and try again with the late one favoured.

A busy shop meets its deadlines only if its resources seldom idle, and a rule that goes by urgency
alone leaves many gaps. So the operation that can start soonest is next, and urgency is worth only a
short wait. An attempt ends at the first operation that is too late. That one and all that it waits
for are then due earlier (the "squeaky wheel" of Joslin and Clements 1999). What came before them
hardly changes, so each attempt tends to get further than the last.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jsbound.bnb.bounds import first_start
from jsbound.board import Board
from jsbound.core import NO_DATE, NONE, Ints, Neighbours, Plan, Shop, Tasks
from jsbound.heuristics.dispatching._retries import attempts
from jsbound.heuristics.dispatching._serial import is_basic
from jsbound.runtime import inline, kernel, peek, pop, push

_MOST_WAIT = (0.7, 2.0)  # for the most urgent operation, in mean durations; each round draws one
_STEP = 0.5  # the most by which a failure brings due dates forward, as a share of the usual slack
_PATIENCE = 400  # attempts that get no further, before a new round begins
_SLICE = 20_000  # operations placed; some milliseconds


class _Attempt(NamedTuple):
    shortest: Ints  # by operation: its duration
    latest: Ints  # when it must end
    due: np.ndarray  # when it should
    usual_slack: float
    most_wait: float
    waiting: Ints  # by operation: its predecessors that are not placed
    free: Ints  # by resource: the end of its last operation
    urgency: np.ndarray
    heap: Ints
    plan: Plan  # until an operation is placed, its start says when its predecessors let it start


def meet_deadlines(board: Board, seed: int) -> Iterator[None]:
    """Runs until the board has a schedule, which may be for ever."""
    shop, random = board.shop, np.random.default_rng(seed % 2**64)
    if not is_basic(shop):
        for plan, is_feasible in attempts(shop, shop.latest - shop.duration, seed):
            if is_feasible:
                board.offer(plan, "dispatch")
            if board.plan:
                return
            yield
    while board.plan is None:
        attempt = _new_attempt(shop, random.uniform(*_MOST_WAIT) * shop.duration.mean())
        furthest = failures = work = 0
        while failures < _PATIENCE and board.plan is None:
            placed, late = _dispatch(shop.tasks, attempt, board.stop.flag)
            if placed == shop.job.size:
                board.offer(attempt.plan, "dispatch")
            elif late != NONE:
                step = random.uniform(0, _STEP) * attempt.usual_slack
                _bring_forward(shop.predecessors, attempt, late, step)
            furthest, failures = max(furthest, placed), 0 if placed > furthest else failures + 1
            work += shop.job.size
            if work >= min(_SLICE, failures * shop.job.size):
                work = 0
                yield


def _new_attempt(shop: Shop, most_wait: float) -> _Attempt:
    """Each operation gets as much of its job's slack as the job has done of its work by then."""
    size, earliest = shop.job.size, shop.head + shop.duration
    done = np.cumsum(shop.duration)
    done -= (done - shop.duration)[shop.job_offsets[shop.job]]
    slack = shop.latest - earliest
    due = earliest + slack * (done / np.maximum(done[shop.job_offsets[shop.job + 1] - 1], 1))
    # With at least this slack, an operation's rating never falls as its start gets later.
    usual = max(float(np.median(slack[shop.deadline < NO_DATE])), 2 * most_wait, 1.0)
    waiting, heap, starts, options = np.zeros((4, size), np.int64)
    free = np.zeros(shop.resources, np.int64)
    scratch = waiting, free, due.copy(), heap, Plan(starts, options)
    return _Attempt(shop.duration, shop.latest, due, usual, most_wait, *scratch)


@kernel
def _dispatch(tasks: Tasks, attempt: _Attempt, stop: Ints) -> tuple[int, int]:
    """Return the number of operations placed, and the one that would end too late, or NONE."""
    waiting, free, urgency, heap = attempt.waiting, attempt.free, attempt.urgency, attempt.heap
    starts, options = attempt.plan
    count = placed = 0
    for resource in range(free.size):
        free[resource] = 0
    for operation in range(heap.size):
        starts[operation] = tasks.release[operation]
        offsets = tasks.predecessors.offsets
        waiting[operation] = offsets[operation + 1] - offsets[operation]
        if not waiting[operation]:
            urgency[operation] = np.inf
            push(heap, count, urgency, operation)
            count += 1
    while count and not peek(stop, 0):
        operation = pop(heap, count, urgency)
        count -= 1
        start, rating = _choose_option(tasks, attempt, operation)
        if -rating < urgency[operation]:  # others have taken its resources since it was rated
            urgency[operation] = -rating
            push(heap, count, urgency, operation)
            count += 1
            continue
        end = start + tasks.option_duration[options[operation]]
        if end > attempt.latest[operation]:
            return placed, operation
        starts[operation] = start
        placed += 1
        if end > start:
            free[tasks.option_machine[options[operation]]] = end
            for index in range(tasks.held_offsets[operation], tasks.held_offsets[operation + 1]):
                free[tasks.held[index]] = end
        offsets = tasks.successors.offsets
        for arc in range(offsets[operation], offsets[operation + 1]):
            later = tasks.successors.operation[arc]
            starts[later] = max(starts[later], end + tasks.successors.lag[arc])
            waiting[later] -= 1
            if not waiting[later]:
                urgency[later] = np.inf
                push(heap, count, urgency, later)
                count += 1
    return placed, NONE


@inline
def _choose_option(tasks: Tasks, attempt: _Attempt, operation: int) -> tuple[int, float]:
    """Take the option that ends first. Return its start, and a rating: the lowest goes next."""
    start = end = NONE
    for option in range(tasks.option_offsets[operation], tasks.option_offsets[operation + 1]):
        time, duration = attempt.plan.starts[operation], tasks.option_duration[option]
        if duration:
            time = max(time, attempt.free[tasks.option_machine[option]])
            for index in range(tasks.held_offsets[operation], tasks.held_offsets[operation + 1]):
                time = max(time, attempt.free[tasks.held[index]])
        time = first_start(tasks, operation, option, time)
        if end == NONE or time + duration < end:
            start, end, attempt.plan.options[operation] = time, time + duration, option
    slack = (attempt.due[operation] - end) / attempt.usual_slack
    return start, end - attempt.shortest[operation] + attempt.most_wait * slack / (1 + abs(slack))


@kernel
def _bring_forward(predecessors: Neighbours, attempt: _Attempt, late: int, step: float) -> None:
    """For an operation and all that it waits for, which `waiting` marks with NONE."""
    stack, count = attempt.heap, 1
    stack[0] = late
    while count:
        count -= 1
        operation = stack[count]
        attempt.due[operation] -= step
        for arc in range(predecessors.offsets[operation], predecessors.offsets[operation + 1]):
            earlier = predecessors.operation[arc]
            if attempt.waiting[earlier] != NONE:
                attempt.waiting[earlier], stack[count] = NONE, earlier
                count += 1
