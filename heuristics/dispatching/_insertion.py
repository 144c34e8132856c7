"""Placing a group of operations in the timetable, as early as it fits.

The members go in one by one. If one starts too late for a predecessor, which may not wait so long
or cannot stay on its machine, that one is put off, and all since then are placed again. Starts only
rise, so the group slides along the timetable until it fits, at the latest behind all else.

Operations with a fixed start are booked before all others, and never move. Where that or a group's
own members leave no way, the plan is completed all the same, and is infeasible.
"""

from typing import NamedTuple

import numpy as np

from jsbound.core import NO_DATE, NONE, Ints, Plan, Shop, Tasks
from jsbound.heuristics.dispatching._gaps import rating_of
from jsbound.heuristics.dispatching._groups import Groups
from jsbound.heuristics.dispatching._setups import Setups
from jsbound.heuristics.dispatching._timetable import (
    Timetable,
    all_free_from,
    book,
    cancel,
    last_change,
    new_timetable,
    next_chance,
    take,
)
from jsbound.runtime import Random, below, inline, new_random, routine

_THOROUGH = 64  # gaps that were too short, after which the search takes ever longer strides
# If a group has slid so often, the next skip that stretch, but for so many of its lengths at the
# end. To try all of the timetable each time would take cubic time.
_SLIDES, _LOOK_BACK = 100, 2
_TRIES = 256  # placements per member, and 8 per step of the timetable, before a group goes last
_FICKLE = 8  # after one in so many failures a group draws its options, which may be the cause


class Insertion(NamedTuple):
    timetable: Timetable
    max_wait: Ints  # these three are as in `Shop`
    blocks: np.ndarray
    fixed_start: Ints
    fixed: Ints  # the operations that have one, by rising start
    ready: Ints  # by operation: it starts no earlier, by other groups and by what its own has tried
    leaves: Ints  # when its machine's booking ends; at first, how long a fixed one may have to stay
    failed: np.ndarray  # by operation: whether it asked in vain for a predecessor to be put off
    crowded: Ints  # by machine: from when until when a group that begins there found no room
    is_hopeless: np.ndarray  # one flag: a group has been given up, so the rest need no effort
    draws_fixed: bool  # whether those with a fixed start draw their options
    random: Random


def new_insertion(
    shop: Shop, tasks: Tasks, setups: Setups, *, mirrored: bool = False, seed: int = 0
) -> Insertion:
    """If time is `mirrored`, no start is fixed. With a `seed`, the fixed draw their options."""
    fixed_start = np.full(shop.size, NO_DATE) if mirrored else shop.fixed_start
    fixed = np.flatnonzero(fixed_start < NO_DATE)
    return Insertion(
        timetable=new_timetable(tasks, shop.capacity, setups.mirrored() if mirrored else setups),
        max_wait=shop.max_wait,
        blocks=shop.blocks,
        fixed_start=fixed_start,
        fixed=fixed[fixed_start[fixed].argsort(kind="stable")],
        ready=tasks.release.copy(),
        leaves=np.zeros(shop.size, np.int64),
        failed=np.zeros(shop.size, bool),
        crowded=np.zeros((shop.resources, 2), np.int64),
        is_hopeless=np.zeros(1, bool),
        draws_fixed=seed != 0,
        random=new_random(seed),
    )


def reserve(insertion: Insertion, tasks: Tasks, plan: Plan) -> None:
    """Book the downtime, and all that has a fixed start."""
    table = insertion.timetable
    for resource in range(table.capacity.size):
        for span in range(tasks.downtime_offsets[resource], tasks.downtime_offsets[resource + 1]):
            start, until = tasks.downtime[span, 0], tasks.downtime[span, 1]
            take(table, resource, start, until, table.capacity[resource])
    for operation in insertion.fixed:
        start, leaves = tasks.release[operation], insertion.leaves[operation]
        _book_best(insertion, tasks, plan, operation, start, start, insertion.draws_fixed)
        if insertion.blocks[operation]:
            if _is_fixed(insertion, operation + 1):
                leaves = insertion.fixed_start[operation + 1]
            _stay(insertion, tasks, plan, operation, leaves)


def insert_group(
    insertion: Insertion, tasks: Tasks, groups: Groups, leader: int, plan: Plan
) -> None:
    size, operation = 0, leader
    while operation != NONE:
        size, operation = size + 1, groups.following[operation]
    crowded = insertion.crowded[tasks.option_machine[tasks.option_offsets[leader]]]
    began = insertion.ready[leader]
    if size > 1 and crowded[0] <= began < crowded[1] and not _is_fixed(insertion, leader):
        began, insertion.ready[leader] = crowded[0], crowded[1]
    patience = _TRIES * size + 8 * insertion.timetable.time.size
    operation, tries, slides, is_last, draws = leader, 0, 0, False, False
    while operation != NONE:
        tries += 1
        if not _is_fixed(insertion, operation):
            ready, limit = _window(insertion, tasks, plan, operation)
            _book_best(insertion, tasks, plan, operation, ready, limit, draws)
        culprit, start = _held_up(insertion, tasks, plan, operation)
        if culprit != NONE and tries > patience + _TRIES * size:
            insertion.is_hopeless[0] = True
        if culprit == NONE or _is_fixed(insertion, culprit) or insertion.is_hopeless[0]:
            insertion.failed[operation] = culprit != NONE
            operation = groups.following[operation]
            continue
        if tries > patience and not (is_last or _is_fixed(insertion, leader)):
            culprit, start, is_last = leader, all_free_from(insertion.timetable), True
        if culprit == leader:
            slides += 1
        insertion.ready[culprit] = max(insertion.ready[culprit], start)
        draws = not below(insertion.random, _FICKLE)
        while True:
            _cancel(insertion, tasks, plan, operation)
            if operation == culprit:
                break
            operation = groups.preceding[operation]
    if slides >= _SLIDES and not is_last:
        length = end_of_group(tasks, groups, leader, plan) - plan.starts[leader]
        crowded[0], crowded[1] = began, plan.starts[leader] - _LOOK_BACK * length


def withdraw_group(
    insertion: Insertion, tasks: Tasks, groups: Groups, leader: int, plan: Plan
) -> None:
    """What it has learnt about its starts stays, so its next insertion goes on from there."""
    while leader != NONE:
        _cancel(insertion, tasks, plan, leader)
        leader = groups.following[leader]


@inline
def end_of_group(tasks: Tasks, groups: Groups, member: int, plan: Plan) -> int:
    """That of its last member."""
    while groups.following[member] != NONE:
        member = groups.following[member]
    return _end(tasks, plan, member)


@inline
def _is_fixed(insertion: Insertion, operation: int) -> bool:
    return insertion.fixed_start[operation] < NO_DATE


@inline
def _end(tasks: Tasks, plan: Plan, operation: int) -> int:
    return plan.starts[operation] + tasks.option_duration[plan.options[operation]]


@inline
def _window(insertion: Insertion, tasks: Tasks, plan: Plan, operation: int) -> tuple[int, int]:
    """The first and the last start that an operation's predecessors allow."""
    offsets, earlier, lag = tasks.predecessors
    ready, limit = insertion.ready[operation], NO_DATE
    for arc in range(offsets[operation], offsets[operation + 1]):
        end = _end(tasks, plan, earlier[arc])
        ready = max(ready, end + lag[arc])
        if insertion.max_wait[earlier[arc]] < NO_DATE:
            limit = min(limit, end + insertion.max_wait[earlier[arc]])
    return ready, limit


@inline
def _held_up(insertion: Insertion, tasks: Tasks, plan: Plan, operation: int) -> tuple[int, int]:
    """A predecessor that starts too early for this operation, or NONE, and when it might start."""
    offsets, earlier, _ = tasks.predecessors
    start = plan.starts[operation]
    for before in earlier[offsets[operation] : offsets[operation + 1]]:
        excess = start - _end(tasks, plan, before) - insertion.max_wait[before]
        if excess > 0:
            return before, plan.starts[before] + excess
    if operation and insertion.blocks[operation - 1]:
        chance = _stay(insertion, tasks, plan, operation - 1, start)
        if chance > plan.starts[operation - 1]:
            return operation - 1, chance
    return NONE, 0


@routine
def _stay(insertion: Insertion, tasks: Tasks, plan: Plan, operation: int, until: int) -> int:
    """Let an operation keep its machine until then, if it can. Return its `next_chance` to."""
    table, start, end = insertion.timetable, plan.starts[operation], _end(tasks, plan, operation)
    if end == start:
        return start
    machine, until = tasks.option_machine[plan.options[operation]], max(until, end)
    cancel(table, machine, start, insertion.leaves[operation])
    chance = next_chance(table, machine, operation, start, until)
    if chance == start:
        insertion.leaves[operation] = until
    book(table, machine, operation, start, insertion.leaves[operation])
    return chance


@routine
def _book_best(
    insertion: Insertion,
    tasks: Tasks,
    plan: Plan,
    operation: int,
    ready: int,
    limit: int,
    draws: bool,
) -> None:
    """Of the options that can start by the limit take the best, or any; else the soonest."""
    table, best = insertion.timetable, (NO_DATE, NO_DATE)
    for option in range(tasks.option_offsets[operation], tasks.option_offsets[operation + 1]):
        duration = tasks.option_duration[option]
        start = _first_fit(table, tasks, operation, option, ready) if duration else ready
        rating = below(insertion.random, 2**30) if draws else rating_of(start, duration)
        if option == tasks.option_offsets[operation] or (max(start, limit), rating) < best:
            best = max(start, limit), rating
            plan.starts[operation], plan.options[operation] = start, option
    start, machine = plan.starts[operation], tasks.option_machine[plan.options[operation]]
    insertion.leaves[operation] = end = _end(tasks, plan, operation)
    if end > start:
        book(table, machine, operation, start, end)
        for index in range(tasks.held_offsets[operation], tasks.held_offsets[operation + 1]):
            if tasks.held[index] != machine:
                book(table, tasks.held[index], operation, start, end)


@inline
def _cancel(insertion: Insertion, tasks: Tasks, plan: Plan, operation: int) -> None:
    start, end = plan.starts[operation], _end(tasks, plan, operation)
    machine = tasks.option_machine[plan.options[operation]]
    if end > start and not _is_fixed(insertion, operation):
        cancel(insertion.timetable, machine, start, insertion.leaves[operation])
        for index in range(tasks.held_offsets[operation], tasks.held_offsets[operation + 1]):
            if tasks.held[index] != machine:
                cancel(insertion.timetable, tasks.held[index], start, end)


@inline
def _first_fit(table: Timetable, tasks: Tasks, operation: int, option: int, start: int) -> int:
    """Ask the resources in turn, from `start` on, until all agree on a time."""
    first, end = tasks.held_offsets[operation], tasks.held_offsets[operation + 1]
    duration, turn, agreed, misses = tasks.option_duration[option], end, 0, 0
    while agreed <= end - first:
        resource = tasks.option_machine[option] if turn == end else tasks.held[turn]
        chance = next_chance(table, resource, operation, start, start + duration)
        if chance == start:
            agreed, turn = agreed + 1, first if turn == end else turn + 1
            continue
        start, agreed, misses = chance, 0, misses + 1
        if misses > _THOROUGH:
            stride = (misses - _THOROUGH) * duration
            start = max(start, last_change(table, resource, start + stride))
    return start
