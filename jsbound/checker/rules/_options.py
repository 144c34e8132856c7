"""Options: an operation runs on exactly one of its machines, for that option's duration."""

import numpy as np

from jsbound.checker._inline import inline
from jsbound.checker._records import Rejected
from jsbound.checker._shop_windows import (
    HEAD,
    LENGTH,
    ROW,
    TAIL,
    TAKEN,
    ShopWindows,
    is_absent,
    is_present,
    leave_out,
    of_slot,
    raise_side,
)
from jsbound.checker._tables import Assignment, Tables, owners
from jsbound.checker.rules._rule import Rule
from jsbound.core.features import Options


def _read(shop: Tables, given: Options | None) -> None:
    if given:
        shop.options = np.column_stack((owners(given.offsets), given.machine, given.duration))
    shop.options[:, 1] = shop.number(shop.options[:, 1])
    shop.longest_run += int(shop.longest.sum())


def _check(shop: Tables, schedule: Assignment) -> None:
    if (shop.options[schedule.option, 0] != np.arange(shop.size)).any():
        raise Rejected("the schedule gives an operation the option of another")


@inline
def settle(w: ShopWindows, operation: int) -> bool:
    """Make an operation's start, end and options agree."""
    start, end = np.uint32(2 * operation), np.uint32(w.ends + 2 * operation)
    start_back, end_back = np.uint32(start + 1), np.uint32(end + 1)
    options = range(w.option_start[operation], w.option_start[operation + 1])
    taken = 0
    for option in options:
        taken += is_present(w, option)
    # The least, over the options left, of: the head, the tail, each plus the length, the length.
    heads = tails = heads_after = tails_after = shortest = w.frame + 1
    left = last = 0
    for option in options:
        if is_absent(w, option):
            continue
        slot = w.slots[np.uint32(option)]
        length = int(w.low[slot[LENGTH]])
        head = max(int(w.low[slot[HEAD]]), int(w.low[start]))
        tail = max(int(w.low[slot[TAIL]]), int(w.low[end_back]), int(w.low[start_back]) - length)
        if head + length + tail > w.frame or taken > is_present(w, option):
            if not leave_out(w, option):
                return False
            continue
        raise_side(w, int(slot[HEAD]), head)
        raise_side(w, int(slot[TAIL]), tail)
        heads, heads_after = min(heads, head), min(heads_after, head + length)
        tails, tails_after = min(tails, tail), min(tails_after, tail + length)
        shortest, left, last = min(shortest, length), left + 1, option
    if not left:
        return False
    w.low[start], w.low[start_back] = heads, tails_after
    w.low[end], w.low[end_back] = heads_after, tails
    w.low[w.lengths + operation] = shortest
    if left == 1:
        w.low[of_slot(w, last, TAKEN)] = 1
        w.stale[of_slot(w, last, ROW)] = w.stale[of_slot(w, last, ROW) + 1] = 1
    return True


OPTIONS = Rule(("a choice of machines",), (Options,), _read, _check, always=True)
