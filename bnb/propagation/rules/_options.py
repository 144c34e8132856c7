"""A choice of machines: an operation's window and those of its options narrow each other.

Most pushes along a job change nothing but the operation's start or end. Those need not visit its
options, whose windows are therefore their own cells *and* the operation's. Four cells of *leeway*
tell such a push from the others. They are the least head and the least tail that need a visit, the
longest duration that is left, and the operation's machine once it has one.
"""

from jsbound.bnb.propagation._state import (
    FIRST_OPTION,
    HEAD,
    LENGTH,
    TAIL,
    Layout,
    State,
    mark_stale,
    set_head,
)
from jsbound.bnb.propagation._vector import unsigned
from jsbound.core import NONE
from jsbound.runtime import inline, signed

# Cells of leeway, after those for HEAD and TAIL. PLACE is 1 plus the group of the machine, or 0.
LONGEST, PLACE, LEEWAY = 2, 3, 4


@inline
def settle_options(layout: Layout, state: State, frame: int, operation: int) -> int:
    """Fit each option into the operation's window, and that window to the options that are left.

    Return the operation's earliest end, or NONE if no option is left. An option has a window of its
    own, valid if it is chosen, since it takes deductions from its machine that the others do not.
    """
    links, cells = layout.links, state.cells
    size, half, at = links.head.size, layout.duration.size // 2, unsigned(operation)
    first = signed(links.operations[at, FIRST_OPTION])
    last = signed(links.operations[unsigned(operation + 1), FIRST_OPTION])
    start, from_start = signed(cells[at]), signed(cells[unsigned(half + operation)])
    from_end = signed(cells[links.operations[at, TAIL]])
    chosen = first
    while chosen < last and not cells[unsigned(size + chosen)]:
        chosen += 1
    least_head = least_end = least_tail = least_from_start = shortest = frame + 1
    most_end = most_from_start = longest = left = kept = 0
    for option in range(first, last):
        own, denial = links.option_cells + 3 * option, unsigned(half + size + option)
        if cells[denial] == frame:
            cells[unsigned(own + LENGTH)] = 0
            continue
        duration = links.option_duration[unsigned(option)]
        head = max(cells[unsigned(own + HEAD)], start)
        tail = max(cells[unsigned(own + TAIL)], from_end, from_start - duration)
        if head + duration + tail > frame or (chosen != last and chosen != option):
            if cells[unsigned(size + option)]:
                return NONE
            set_head(state, denial, frame)
            cells[unsigned(own + LENGTH)] = 0
            continue
        cells[unsigned(own + HEAD)], cells[unsigned(own + TAIL)] = head, tail
        least_head, least_end = min(least_head, head), min(least_end, head + duration)
        least_tail, least_from_start = min(least_tail, tail), min(least_from_start, tail + duration)
        most_end = max(most_end, head + duration)
        most_from_start = max(most_from_start, tail + duration)
        shortest, longest = min(shortest, duration), max(longest, duration)
        left, kept = left + 1, option
    if not left:
        return NONE
    leeway = links.leeway_cells + LEEWAY * operation
    if left > 1:
        mark_stale(state, links.open_groups[at])
    else:  # it is present, and any change to it matters to its machine
        set_head(state, unsigned(size + kept), 1)
        cells[unsigned(links.option_cells + 3 * kept + LENGTH)] = shortest
        cells[unsigned(leeway + PLACE)] = place = links.option_place[unsigned(kept)]
        mark_stale(state, 1 << place >> 1)
    set_head(state, at, least_head)
    set_head(state, unsigned(half + operation), least_from_start)
    cells[links.operations[at, TAIL]], cells[links.operations[at, LENGTH]] = least_tail, shortest
    cells[unsigned(links.count_cells + links.choosers[at])] = left
    # A push passes on the shortest duration, which is all there is to say if that option is first.
    is_first = least_end == least_head + shortest
    is_last = least_from_start == least_tail + shortest
    cells[unsigned(leeway + HEAD)] = frame + 1 - most_from_start if is_first else 0
    cells[unsigned(leeway + TAIL)] = frame + 1 - most_end if is_last else 0
    cells[unsigned(leeway + LONGEST)] = longest
    return least_end
