"""The rules that narrow the windows of a real shop, which `_real_windows.py` lays out.

Assume a schedule within the horizon. A rule returns False if that assumption has failed.
"""

import numpy as np

from jsbound.checker._jit import inline
from jsbound.checker._machine import machine_rules, sort_by
from jsbound.checker._real_windows import CHOICE, HEAD, LENGTH, ROW, SUM, TAIL, RealWindows


@inline
def narrow_real(w: RealWindows) -> bool:
    """Apply the rules until nothing changes. The linear ones come first, for large shops."""
    first = True
    while _settle_all(w):
        changed = False
        for row in range(0 if first else w.row_start.size - 1):
            if w.stale[row]:
                w.stale[row], changed = 0, True
                if not resource(w, row):
                    return False
        if not changed:
            if not workload(w):
                return False
            if not w.stale.any():
                return True
        first = False
    return False


@inline
def decide(w: RealWindows, side: int, bound: int) -> bool:
    """Raise one side of a start, a choice or an end. It fails if the two sides cross."""
    _raise(w, side, bound)
    return bool(bound <= w.horizon - int(w.low[np.uint32(side ^ 1)]))


@inline
def _raise(w: RealWindows, side: int, bound: int) -> None:
    place, bound = np.uint32(side), min(bound, w.horizon + 1)  # which is already too late
    if bound > w.low[place]:
        w.low[place] = bound
        w.stale[w.marks[place, 0]] = w.stale[w.marks[place, 1]] = 1


@inline
def _of(w: RealWindows, slot: int, column: int) -> int:
    """Here and elsewhere, an unsigned index spares numba's test for a negative one."""
    return int(w.slots[np.uint32(slot), column])


@inline
def _is_present(w: RealWindows, slot: int) -> bool:
    return bool(w.low[_of(w, slot, CHOICE)] > 0)


@inline
def _is_absent(w: RealWindows, slot: int) -> bool:
    return bool(w.low[np.uint32(_of(w, slot, CHOICE) + 1)] >= w.horizon)


@inline
def _leave_out(w: RealWindows, option: int) -> bool:
    return decide(w, int(_of(w, option, CHOICE)) + 1, w.horizon)


@inline
def _settle_all(w: RealWindows) -> bool:
    """Sweep along the arcs and against them in turn, until a sweep finds nothing to do."""
    stale, last = w.stale[w.row_start.size - 1 :], w.order.size - 1
    forwards = changed = True
    while changed:
        changed = False
        for step in range(last + 1):
            operation = w.order[np.uint32(step if forwards else last - step)]
            if stale[operation]:
                if not settle(w, int(operation)):
                    return False
                stale[operation], changed = 0, True
        forwards = not forwards
    return True


@inline
def settle(w: RealWindows, operation: int) -> bool:
    """Make an operation's start, end and options agree, and pass them on along its arcs."""
    start, end = np.uint32(2 * operation), np.uint32(w.ends + 2 * operation)
    start_back, end_back = np.uint32(start + 1), np.uint32(end + 1)
    options = range(w.option_start[operation], w.option_start[operation + 1])
    taken = 0
    for option in options:
        taken += _is_present(w, option)
    # The least, over the options left, of: the head, the tail, each plus the length, the length.
    heads = tails = heads_after = tails_after = shortest = w.horizon + 1
    left = last = 0
    for option in options:
        if _is_absent(w, option):
            continue
        slot = w.slots[np.uint32(option)]
        length = int(w.low[slot[LENGTH]])
        head = max(int(w.low[slot[HEAD]]), int(w.low[start]))
        tail = max(int(w.low[slot[TAIL]]), int(w.low[end_back]), int(w.low[start_back]) - length)
        if head + length + tail > w.horizon or taken > _is_present(w, option):
            if not _leave_out(w, option):
                return False
            continue
        _raise(w, int(slot[HEAD]), head)
        _raise(w, int(slot[TAIL]), tail)
        heads, heads_after = min(heads, head), min(heads_after, head + length)
        tails, tails_after = min(tails, tail), min(tails_after, tail + length)
        shortest, left, last = min(shortest, length), left + 1, option
    if not left:
        return False
    w.low[start], w.low[start_back] = heads, tails_after
    w.low[end], w.low[end_back] = heads_after, tails
    w.low[w.lengths + operation] = shortest
    if left == 1:
        w.low[_of(w, last, CHOICE)] = 1
        w.stale[_of(w, last, ROW)] = w.stale[_of(w, last, ROW) + 1] = 1
    for hold in range(w.held_start[operation], w.held_start[operation + 1]):
        w.stale[w.held[hold]] = w.stale[w.held[hold] + 1] = 1
    for side, beyond in ((start, heads_after), (start_back, tails_after)):
        for arc in range(w.arc_start[side], w.arc_start[side + 1]):
            _raise(w, w.arcs[arc, 0], beyond + w.arcs[arc, 1])
    return True


@inline
def resource(w: RealWindows, row: int) -> bool:
    """The machine rules, on the slots that take time and are not absent."""
    members, scratch = w.members[w.row_start[row] : w.row_start[row + 1]], w.row
    near, far = (TAIL, HEAD) if row & 1 else (HEAD, TAIL)
    for slot in members:
        w.heads[slot] = w.low[_of(w, slot, near)]
    sort_by(members, w.heads)
    count, endless = 0, np.iinfo(w.low.dtype).max
    for slot in members:
        at, length = np.uint32(count), w.low[_of(w, slot, LENGTH)]
        deadline = w.horizon - int(w.low[_of(w, slot, far)]) if _is_present(w, slot) else endless
        scratch.head[at], scratch.length[at], scratch.deadline[at] = w.heads[slot], length, deadline
        w.visited[at] = slot
        count += int(length > 0) & int(not _is_absent(w, slot))  # or the next takes its place
    if not machine_rules(scratch, count):
        return False
    for j in range(count):
        if scratch.raised[j] > scratch.head[j]:
            if w.visited[j] >= w.downtime:
                return False
            _raise(w, int(w.slots[w.visited[j], near]), int(scratch.raised[j]))
    return True


@inline
def workload(w: RealWindows) -> bool:
    """Under any weights, the machines' work is at most the time that they have for it."""
    if w.weight_start.size > 1:
        _measure_capacity(w)
    for record in range(w.weight_start.size - 1):
        listed, slack = range(w.weight_start[record], w.weight_start[record + 1]), 0
        for at in listed:
            w.weight[w.weights[at, 0]] = w.weights[at, 1]
            slack += w.weights[at, 1] * w.capacity[w.weights[at, 0], SUM]
        widest = 0
        for operation in range(w.order.size):
            least, most = _costs(w, operation)
            slack, widest = slack - least, max(widest, most - least)
        for operation in range(w.order.size if 0 <= slack < widest else 0):
            least = _costs(w, operation)[0]
            for option in range(w.option_start[operation], w.option_start[operation + 1]):
                if _cost(w, option) - least > slack and not _leave_out(w, option):
                    slack = -1
        for at in listed:
            w.weight[w.weights[at, 0]] = 0
        if slack < 0:
            return False
    return True


@inline
def _cost(w: RealWindows, option: int) -> int:
    machine = np.uint32(_of(w, option, ROW) >> 1)
    return int(w.weight[machine]) * int(w.low[_of(w, option, LENGTH)])


@inline
def _costs(w: RealWindows, operation: int) -> tuple[int, int]:
    """The least and the greatest among the options that are left, of which there is one."""
    least, most = 2**62, 0
    for option in range(w.option_start[operation], w.option_start[operation + 1]):
        if not _is_absent(w, option):
            least, most = min(least, _cost(w, option)), max(most, _cost(w, option))
    return least, most


@inline
def _measure_capacity(w: RealWindows) -> None:
    """A machine's time from its options' least head to their least tail, less its downtime."""
    capacity = w.capacity
    for machine in range(len(capacity)):
        capacity[machine, HEAD] = capacity[machine, TAIL] = w.horizon
    for option in range(w.option_start[-1]):
        if w.low[_of(w, option, LENGTH)] > 0 and not _is_absent(w, option):
            least = capacity[np.uint32(_of(w, option, ROW) >> 1)]
            least[HEAD] = min(least[HEAD], int(w.low[_of(w, option, HEAD)]))
            least[TAIL] = min(least[TAIL], int(w.low[_of(w, option, TAIL)]))
    for least in capacity:
        least[SUM] = max(0, w.horizon - least[HEAD] - least[TAIL])
    for span in w.slots[w.downtime :]:
        least = capacity[span[ROW] >> 1]
        head, tail = max(least[HEAD], w.low[span[HEAD]]), max(least[TAIL], w.low[span[TAIL]])
        least[SUM] -= max(0, w.horizon - int(head) - int(tail))
