"""Depth-first search below one node: the compiled heart of the default search.

`_split` is the branching rule. A node is saved by copying its windows, which are a few cache lines:
that is quicker than a trail, since a propagation changes many of them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.bnb.propagation import (
    Lanes,
    Layout,
    State,
    Watches,
    abandon,
    aligned,
    frame_of,
    lane_count,
    literal_of,
    load,
    new_state,
    new_watches,
    opposite,
    propagate,
    raise_head,
    recall,
    reset,
    store,
    unsigned,
    violation,
)
from jsbound.bnb.search._activity import Activity, new_activity, note_failure
from jsbound.bnb.search._branching import Choices, Scan, best_choice, first_side, focus, new_scan
from jsbound.bnb.search._ratings import log_volume, rate_failure, rate_survival, reward
from jsbound.board import UPPER
from jsbound.core import NONE, Ints
from jsbound.proof import CLOSED, MAX_DEPTH, MAX_SPLIT_BYTES, put_split
from jsbound.runtime import by_reference, inline, kernel, peek, signed

MAX_SPLITS = 1 << 14  # in one dive
_SAVED_BYTES = 1 << 27
_POOR, _GAIN_MEMORY, _MOST_RETRIES = 0.45, 32, 2  # of `_is_poor`; tuned on the classic instances

REFUTED, PAUSED, FOUND, TOO_DEEP = range(4)
# Columns of Stack.steps. PENDING says that the split's second branch is still to come.
CODE, TIME, CHOICE, PENDING = range(4)
# Positions in Stack.cursor.
DEPTH, SAVED, GIVEN, SIZE, SPLITS = range(5)


@by_reference
class Stack(NamedTuple):
    """The splits from the subproblem's root to the present node, and the nodes of the last dive.

    The cursor counts the steps (DEPTH), the states in `saved` (SAVED), the oldest of those whose
    second branches went to other workers (GIVEN), and the last dive's bytes and splits.
    """

    steps: Ints  # depth -> the present decision's CODE and TIME, its CHOICE or NONE, PENDING
    volumes: NDArray[np.float64]  # depth -> log_volume before the split
    saved: Lanes  # the cells before each split whose second branch has not begun
    nodes: NDArray[np.uint8]  # in preorder, as in a certificate
    cursor: Ints
    usual_gain: NDArray[np.float64]  # one number: the mean loss of log_volume in a first branch


class Workspace(NamedTuple):
    """All that one worker's compiled code touches."""

    layout: Layout
    choices: Choices
    state: State
    watches: Watches
    scan: Scan
    activity: Activity
    stack: Stack


def new_workspace(layout: Layout, choices: Choices) -> Workspace:
    state, watches, scan = new_state(layout), new_watches(layout, 1024), new_scan(layout)
    return Workspace(
        layout, choices, state, watches, scan, new_activity(choices), _new_stack(layout)
    )


def _new_stack(layout: Layout) -> Stack:
    size = layout.root.size
    # Pages that are never touched cost nothing, so these can be generous.
    depth = min(MAX_DEPTH, 64 * size)
    states = min(depth, max(2, _SAVED_BYTES // layout.root.nbytes))
    return Stack(
        steps=np.empty((depth, 4), np.int64),
        volumes=np.empty(depth),
        saved=np.empty(states * size, layout.duration.dtype),
        nodes=np.empty(MAX_SPLITS * (MAX_SPLIT_BYTES + 1) + depth + 1, np.uint8),
        cursor=aligned(5, np.int64),
        usual_gain=aligned(1, np.float64),
    )


class Start(NamedTuple):
    """Where a dive begins."""

    is_new: bool  # or else it goes on from where the last one paused
    assumed: Ints  # decisions
    nogoods: Ints
    fixed: Ints = np.empty(0, np.int64)  # slots that are then held at their heads, one by one


@kernel
def explore(
    workspace: Workspace,
    horizon: int,
    start: Start,
    splits: int,
    stop: Ints,
    pause: Ints,
    bounds: Ints,
) -> int:
    """`dive`, after `enter` if `start` says so. As one kernel, they compile the rules only once."""
    is_new, assumed, nogoods, fixed = start
    if is_new and not (
        enter(workspace, horizon, assumed, nogoods, stop) and _fix(workspace, horizon, fixed, stop)
    ):
        workspace.stack.nodes[0], workspace.stack.cursor[SIZE] = CLOSED, 1
        return REFUTED
    return dive(workspace, horizon, splits, stop, pause, bounds)


@kernel
def enter(workspace: Workspace, horizon: int, assumed: Ints, nogoods: Ints, stop: Ints) -> bool:
    """Go to the node that the decisions `assumed` lead to. Return False if it fails."""
    layout, choices, state, watches, scan, _, stack = workspace
    for position in range(stack.cursor.size):
        stack.cursor[position] = 0
    if not reset(layout, state, horizon):
        return False
    frame = frame_of(layout, horizon)
    for row in range(len(assumed)):
        slot, head = literal_of(layout, frame, assumed[row, 0], assumed[row, 1])
        if not raise_head(layout, state, frame, slot, head):
            return False
    # The tighter the windows are by then, the more of the nogoods falls away.
    if not (
        propagate(layout, state, watches, frame, stop)
        and recall(layout, state, watches, frame, nogoods)
        and propagate(layout, state, watches, frame, stop)
    ):
        return False
    focus(layout, state, choices, scan, frame)
    return True


@inline
def _fix(workspace: Workspace, horizon: int, slots: Ints, stop: Ints) -> bool:
    layout, state, frame = workspace.layout, workspace.state, frame_of(workspace.layout, horizon)
    for slot in slots:
        mirror, head = opposite(layout, frame, slot, state.cells[slot] + 1)
        if not (
            raise_head(layout, state, frame, mirror, head)
            and propagate(layout, state, workspace.watches, frame, stop)
        ):
            return False
    return True


@kernel
def dive(
    workspace: Workspace, horizon: int, splits: int, stop: Ints, pause: Ints, bounds: Ints
) -> int:
    """Search on from the present node, for at most `splits` splits.

    Unless it returns REFUTED, it ends at a node that has not failed, and can go on from there.
    With FOUND, the heads are a schedule. It pauses when a flag goes up, and when `bounds` show a
    schedule within the horizon.
    """
    layout, choices, state, watches, scan, activity, stack = workspace
    steps, cells, cursor = stack.steps, state.cells, stack.cursor
    cursor[SIZE] = cursor[SPLITS] = 0
    frame = frame_of(layout, horizon)
    volume = log_volume(layout, state, choices, frame)
    consistent, first_failed = True, False
    size_before = retries = 0  # the bytes before the latest split; the splits just taken back
    while True:
        if consistent:
            if peek(stop, 0) or peek(bounds, UPPER) <= horizon:
                return PAUSED
            if cursor[SPLITS] >= (1 if peek(pause, 0) else splits):
                return PAUSED
            if cursor[DEPTH] == len(steps) or (cursor[SAVED] + 1) * cells.size > stack.saved.size:
                return TOO_DEEP
            size_before = cursor[SIZE]
            if not _split(workspace, frame):
                return FOUND
            stack.volumes[cursor[DEPTH] - 1] = volume
            first_failed = False
        else:
            abandon(layout, state)
            first_failed = steps[cursor[DEPTH] - 1, PENDING] == 1
            parent = stack.saved[(cursor[SAVED] - first_failed) * cells.size :]
            note_failure(layout, choices, scan, activity, frame, parent, cells)
            if not _backtrack(stack, cells):
                return REFUTED
        top = unsigned(cursor[DEPTH] - 1)
        slot, head = literal_of(layout, frame, steps[top, CODE], steps[top, TIME])
        consistent = raise_head(layout, state, frame, slot, head) and propagate(
            layout, state, watches, frame, stop
        )
        choice, side = steps[top, CHOICE], steps[top, CODE] & 1
        if consistent:
            volume = log_volume(layout, state, choices, frame)
            if choice != NONE:
                rate_survival(choices, choice, side, stack.volumes[top], volume)
                if retries < _MOST_RETRIES and _is_poor(workspace, stack.volumes[top] - volume):
                    volume, retries = stack.volumes[top], retries + 1
                    _take_back(workspace, size_before)
                    continue
        elif choice != NONE:
            rate_failure(choices, choice, side, stack.volumes[top])
            if first_failed:
                reward(choices, choice)
        retries = 0


@inline
def _split(workspace: Workspace, frame: int) -> bool:
    """Add a step to the path. Return False if there is nothing to split: this is a schedule."""
    layout, choices, state, _, scan, activity, stack = workspace
    cells, cursor = state.cells, stack.cursor
    choice, slot = best_choice(layout, cells, choices, scan, activity.merits, frame)
    if choice != NONE:
        time = signed(choices.thresholds[choice])
        variable = layout.variable_of[slot]
        code = 2 * variable + first_side(choices, choice, variable)
    else:  # the thresholds are too coarse to finish a schedule
        code, time = violation(layout, state, frame)
        if code == NONE:
            return False
    top = unsigned(cursor[DEPTH])
    stack.steps[top, CODE], stack.steps[top, TIME] = code, time
    stack.steps[top, CHOICE], stack.steps[top, PENDING] = choice, 1
    copy_lanes(cells, 0, stack.saved, cursor[SAVED] * cells.size, cells.size)
    cursor[SIZE] = put_split(stack.nodes, cursor[SIZE], code, time)
    cursor[DEPTH] += 1
    cursor[SAVED] += 1
    cursor[SPLITS] += 1
    return True


@inline
def _is_poor(workspace: Workspace, gain: float) -> bool:
    """Whether the latest step is an easier branch, and shrank the windows far less than is usual.

    Then the split would nearly double the work, while another try costs one short propagation.
    """
    stack = workspace.stack
    step = stack.steps[unsigned(stack.cursor[DEPTH] - 1)]
    if not step[PENDING] or workspace.choices.guide[unsigned(step[CODE] >> 1)] != NONE:
        return False
    stack.usual_gain[0] += (gain - stack.usual_gain[0]) * (1 / _GAIN_MEMORY)
    return bool(gain < _POOR * stack.usual_gain[0])


@inline
def _take_back(workspace: Workspace, size: int) -> None:
    """Undo the latest split, and pass its choice over until the next failure."""
    stack, cells = workspace.stack, workspace.state.cells
    cursor = stack.cursor
    cursor[SIZE] = size
    cursor[DEPTH] -= 1
    cursor[SAVED] -= 1
    cursor[SPLITS] -= 1
    workspace.activity.merits[stack.steps[cursor[DEPTH], CHOICE]] = 0
    copy_lanes(stack.saved, cursor[SAVED] * cells.size, cells, 0, cells.size)


@inline
def _backtrack(stack: Stack, cells: Lanes) -> bool:
    """Close the present node, and turn to the next second branch. Return False if there is none."""
    steps, cursor = stack.steps, stack.cursor
    stack.nodes[cursor[SIZE]] = CLOSED
    cursor[SIZE] += 1
    if cursor[SAVED] == cursor[GIVEN]:
        return False
    while not steps[cursor[DEPTH] - 1, PENDING]:
        cursor[DEPTH] -= 1
    steps[cursor[DEPTH] - 1, CODE] ^= 1
    steps[cursor[DEPTH] - 1, PENDING] = 0
    cursor[SAVED] -= 1
    copy_lanes(stack.saved, cursor[SAVED] * cells.size, cells, 0, cells.size)
    return True


@inline
def copy_lanes(source: Lanes, start: int, target: Lanes, to: int, size: int) -> None:
    for offset in range(0, size, lane_count(source)):
        store(target, to + offset, load(source, start + offset))
