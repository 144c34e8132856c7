"""Small job shops, each solved outright inside one kernel.

A 6 x 6 shop needs a few dozen splits. Laying out its arrays with numpy would take several times as
long, and under the GIL. So shops of one shape share a `Workspace`, which a routine here fills anew
for each. There are no heuristics, restarts or nogoods: a shop that needs them exceeds its splits,
and is left to the full search.
"""

from typing import NamedTuple

import numpy as np

from jsbound.bnb.propagation import END, JOB_NEXT, MIRROR, job_shop_layout, lane_count, lane_type
from jsbound.bnb.search._activity import forget_failures
from jsbound.bnb.search._branching import Choices, new_choices
from jsbound.bnb.search._dive import (
    FOUND,
    REFUTED,
    SIZE,
    SPLITS,
    Workspace,
    copy_lanes,
    dive,
    enter,
    new_workspace,
)
from jsbound.core import NONE, Ints, JobShop
from jsbound.proof import CLOSED, Bytes
from jsbound.runtime import inline, kernel, signed

# A schedule takes about as many splits to find as the shop has operations, and a refutation well
# below the optimum far fewer. So the horizon climbs from below, by 1% at a time.
_STEP = 100
_SPACING = 1.5  # of thresholds; so short a search has no time to tell finer ones apart
_SLACK = 1.2  # thresholds cover this many times the longest job or machine


class Answers(NamedTuple):
    """A row for each shop."""

    makespan: Ints  # NONE unless it is proved optimal
    starts: Ints
    splits: Ints
    trees: Bytes  # valid until the solver's next call
    tree_offsets: Ints

    def tree(self, row: int) -> bytes:
        """The refutation of that shop's makespan less one."""
        return self.trees[self.tree_offsets[row] : self.tree_offsets[row + 1]].tobytes()


class _Scratch(NamedTuple):
    untried: Choices  # as they are before any search
    first_slot: Ints  # by machine
    next_slot: Ints
    free_at: Ints
    order: Ints  # of the operations, by start
    no_decisions: Ints
    no_flag: Ints
    no_bounds: Ints


class SmallSolver:
    """For one thread, and for shops with the shape of `model`.

    Each of their jobs and machines has as many operations as there. Their durations add up to at
    most `ceiling`, and are on average about as long as there.
    """

    def __init__(self, model: JobShop, ceiling: int, seed: int) -> None:
        self._model, self._ceiling = model, ceiling
        layout = job_shop_layout(model, lane_type(model, ceiling))
        longest = max(np.diff(model.job_offsets).max(), np.diff(model.machine_offsets).max())
        shortest_job = (model.tail + model.duration)[model.job_offsets[:-1]].min()
        reach = min(ceiling, int(shortest_job + _SLACK * longest * model.duration.mean()))
        self._workspace = new_workspace(layout, new_choices(model, layout, reach, seed, _SPACING))
        first_slot = layout.slot_of[model.machine_operations[model.machine_offsets[:-1]]]
        self._scratch = _Scratch(
            untried=new_choices(model, layout, reach, seed, _SPACING),
            first_slot=first_slot,
            next_slot=first_slot.copy(),
            free_at=first_slot.copy(),
            order=np.empty_like(model.job),
            no_decisions=np.empty((0, 2), np.int64),
            no_flag=np.zeros(1, np.int64),
            no_bounds=np.array([0, ceiling + 1]),
        )
        self._trees = np.empty(0, np.uint8)

    def solve(self, durations: Ints, machines: Ints, splits: int) -> Answers:
        """Each row is a shop, and gets at most `splits`, which one dive must have room for."""
        makespan, spent = np.zeros((2, len(durations)), np.int64)
        if self._trees.size < (room := len(durations) * self._workspace.stack.nodes.size):
            self._trees = np.empty(room, np.uint8)  # pages that are never touched cost nothing
        offsets = np.zeros(len(durations) + 1, np.int64)
        answers = Answers(makespan, np.empty_like(durations), spent, self._trees, offsets)
        if not _solve_each(
            self._workspace, self._scratch, self._model, durations, machines, splits, answers
        ):
            raise AssertionError("the search made an infeasible schedule, which is a bug")
        return answers


@kernel
def _solve_each(
    workspace: Workspace,
    scratch: _Scratch,
    model: JobShop,
    durations: Ints,
    machines: Ints,
    splits: int,
    answers: Answers,
) -> bool:
    for row in range(len(durations)):
        total = _lay_out(workspace, scratch, model, durations[row], machines[row])
        _forget(workspace, scratch.untried, total)
        makespan = _minimise(workspace, scratch, model, machines[row], total, splits, answers, row)
        answers.makespan[row], starts = makespan, answers.starts[row]
        if makespan != NONE and not _holds(model, durations[row], machines[row], starts, makespan):
            return False
    return True


@inline
def _holds(model: JobShop, duration: Ints, machine: Ints, start: Ints, makespan: int) -> bool:
    """As the board tests a schedule. Its calls to numpy would make threads queue for the GIL."""
    faults = last = 0
    for one in range(start.size):
        end = start[one] + duration[one]
        last, faults = max(last, end), faults + (start[one] < 0)
        for two in range(one + 1, start.size):
            is_shared = (machine[one] == machine[two]) & (start[two] + duration[two] > start[one])
            faults += (start[two] < end) & (is_shared | (model.job[one] == model.job[two]))
    return not faults and last == makespan


@inline
def _lay_out(
    workspace: Workspace, scratch: _Scratch, model: JobShop, duration: Ints, machine: Ints
) -> int:
    """Change the layout to this shop's. Return its total duration."""
    layout, next_slot = workspace.layout, scratch.next_slot
    for each in range(next_slot.size):
        next_slot[each] = scratch.first_slot[each]
    for operation in range(duration.size):
        layout.slot_of[operation] = next_slot[machine[operation]]
        next_slot[machine[operation]] += 1
    total = 0
    for side in range(2):
        head = 0
        for step in range(duration.size):
            operation = duration.size - 1 - step if side else step
            following = model.job_previous[operation] if side else model.job_next[operation]
            slot = _slot(workspace, operation, side)
            layout.variable_of[slot], layout.duration[slot] = operation, duration[operation]
            layout.root[slot] = head
            is_last = following == NONE
            layout.slots[slot, JOB_NEXT] = END if is_last else _slot(workspace, following, side)
            head = 0 if is_last else head + duration[operation]
            total += side * duration[operation]
    return total


@inline
def _slot(workspace: Workspace, operation: int, side: int) -> int:
    slot = workspace.layout.slot_of[operation]
    return signed(workspace.layout.slots[slot, MIRROR]) if side else slot


@inline
def _forget(workspace: Workspace, untried: Choices, total: int) -> None:
    """Drop the last shop's ratings and activities, and lay the thresholds from this one's heads."""
    layout, choices = workspace.layout, workspace.choices
    forget_failures(workspace.activity)
    workspace.stack.usual_gain[0] = 0
    copy_lanes(untried.merits, 0, choices.merits, 0, choices.merits.size)
    for choice in range(len(choices.ratings)):
        for side in range(2):
            choices.ratings[choice, side] = untried.ratings[choice, side]
            choices.uses[choice, side] = 0
    for slot in range(choices.bonus.size):
        choices.bonus[slot], choices.standing[slot] = untried.bonus[slot], 0
    for size in range(choices.usual.size):
        choices.usual[size] = untried.usual[size]
    lanes = lane_count(choices.merits)
    for slot in layout.slot_of:
        lowest = slot // lanes * lanes * choices.levels + slot % lanes
        step = choices.steps[slot]
        first = layout.root[slot] + (step + 1) // 2
        for level in range(choices.levels):
            choices.thresholds[lowest + level * lanes] = min(first + level * step, total)


@inline
def _minimise(
    workspace: Workspace,
    scratch: _Scratch,
    model: JobShop,
    machine: Ints,
    total: int,
    splits: int,
    answers: Answers,
    row: int,
) -> int:
    """The optimum, or NONE. It bisects by propagation alone, climbs to a schedule, and descends."""
    layout, stack, none, flag = (
        workspace.layout,
        workspace.stack,
        scratch.no_decisions,
        scratch.no_flag,
    )
    low, fits, best = 1, total, total + 1  # `low` - 1 is refuted, and `fits` propagates
    for slot in layout.slot_of:
        low = max(low, layout.root[slot] + layout.duration[slot])
    trees, offsets = answers.trees, answers.tree_offsets
    trees[offsets[row]], offsets[row + 1] = CLOSED, offsets[row] + 1
    status = NONE
    while low < best:
        if low < fits:
            horizon = min((low + fits) // 2, low + low // 4)
        elif best <= total:
            horizon = best - 1
        else:
            horizon = min(total, low + (status == REFUTED) * low // _STEP)
        if not enter(workspace, horizon, none, none, flag):
            low, trees[offsets[row]], offsets[row + 1] = horizon + 1, CLOSED, offsets[row] + 1
            continue
        if low < fits:
            fits = horizon
            continue
        status = dive(
            workspace, horizon, splits - answers.splits[row], flag, flag, scratch.no_bounds
        )
        answers.splits[row] += stack.cursor[SPLITS]
        if status == REFUTED:
            low, offsets[row + 1] = horizon + 1, offsets[row] + stack.cursor[SIZE]
            for position in range(stack.cursor[SIZE]):
                trees[offsets[row] + position] = stack.nodes[position]
        elif status == FOUND:
            best = _shift_left(workspace, scratch, model, machine, answers.starts[row])
        else:
            return NONE
    return best if best == low <= total else NONE


@inline
def _shift_left(
    workspace: Workspace, scratch: _Scratch, model: JobShop, machine: Ints, starts: Ints
) -> int:
    """Start each operation as early as the found orders allow. Return the makespan."""
    layout, order, free_at = workspace.layout, scratch.order, scratch.free_at
    for operation in range(starts.size):
        starts[operation], place = workspace.state.cells[layout.slot_of[operation]], operation
        while place and starts[order[place - 1]] > starts[operation]:
            order[place], place = order[place - 1], place - 1
        order[place] = operation
    for each in range(free_at.size):
        free_at[each] = 0
    makespan = 0
    for operation in order:
        start, before = free_at[machine[operation]], model.job_previous[operation]
        if before != NONE:
            start = max(start, starts[before] + layout.duration[layout.slot_of[before]])
        starts[operation] = start
        free_at[machine[operation]] = start + layout.duration[layout.slot_of[operation]]
        makespan = max(makespan, free_at[machine[operation]])
    return makespan
