"""Reading a tree, and replaying it with the nogoods of those before it.

A decision (side, time) is on the variable `side // 2`. An even side says that the variable is at
least `time`, and an odd side that it is below. The two kinds of shop differ only in their rules.
"""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from jsbound.checker._inline import inline
from jsbound.checker._jit import by_type, entry
from jsbound.checker._job_shop_rules import JobShopWindows, job_order, narrow_job_shop
from jsbound.checker._machine import Indices, Times
from jsbound.checker._shop_rules import narrow_shop, set_thorough
from jsbound.checker._shop_windows import ShopWindows, decide
from jsbound.core import Ints

CLOSED, OPEN, FIRST_SPLIT = 0, 1, 2
MAX_TIME = 2**61
MAX_DEPTH = 2**20
MAX_NOGOOD = 64
END_OF_NOGOOD = -1
MALFORMED, NO_ROOM, FAILED = -1, -2, -3
_IN_SECOND = -1

AnyWindows: TypeAlias = JobShopWindows | ShopWindows

_raise = by_type({JobShopWindows: job_order, ShopWindows: decide})
_narrow = by_type({JobShopWindows: narrow_job_shop, ShopWindows: narrow_shop})
_thorough = by_type(
    {JobShopWindows: inline(lambda w, is_thorough: False), ShopWindows: set_thorough}
)


@inline
def _bound(w: AnyWindows, side: int, time: int) -> int:
    """A decision as a bound on `low[side]`."""
    return w.frame - (time - 1) - int(w.duration[side]) if side & 1 else time


@inline
def _holds(w: AnyWindows, side: int, time: int) -> bool:
    return bool(w.low[side] >= _bound(w, side, time))


@inline
def nogood(w: AnyWindows, nogoods: Ints, first: int) -> bool:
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
    return bool(_raise(w, side, _bound(w, side, time)))


@inline
def propagate(w: AnyWindows, nogoods: Ints, firsts: Indices, count: int) -> int:
    """Apply the rules, and the nogoods that begin at `firsts[:count]`, until nothing changes.

    A nogood with a false decision cannot matter below this node, and moves behind the others.
    Return the number of those others, or FAILED.
    """
    while _narrow(w):
        for index in range(count - 1, -1, -1):
            first = firsts[index]
            if not nogood(w, nogoods, int(first)):
                return FAILED
            if _holds(w, nogoods[first, 0] ^ 1, nogoods[first, 1]):
                count -= 1
                firsts[index], firsts[count] = firsts[count], first
        if not w.stale.any():
            return count
    return FAILED


@inline
def _number(nodes: NDArray[np.uint8], at: int) -> tuple[int, int]:
    """The number at `at`, and the place after it. It is -1 if it is cut off or has over 63 bits."""
    number = 0
    for digit in range(min(9, nodes.size - at)):
        number |= (int(nodes[at + digit]) & 127) << (7 * digit)
        if nodes[at + digit] < 128:
            return number, at + digit + 1
    return -1, at


@entry
def survey(
    nodes: NDArray[np.uint8], at: int, sides: int, path: Ints, nogoods: Ints
) -> tuple[int, int, int, bool]:
    """Read the tree at `at` without trusting it, and write the nogoods that it claims.

    Return the place after the tree (or MALFORMED or NO_ROOM), the rows written, the most splits
    on a path, and whether all leaves are closed. A closed subtree whose sibling is not
    closed gives a nogood: the decisions that lead to it, less each second decision whose first
    sibling is closed, since that one follows from those before it.
    """
    in_first, first_closed, first_open = 0, 1, 2  # the third column of `path`
    depth = deepest = rows = needed = 0
    while True:
        node, at = _number(nodes, at)
        if node < 0 or node >= FIRST_SPLIT + sides:
            return MALFORMED, 0, 0, False
        if node >= FIRST_SPLIT:
            time, at = _number(nodes, at)
            if time < 0 or time > MAX_TIME or depth == len(path):
                return MALFORMED, 0, 0, False
            path[depth, 0], path[depth, 1], path[depth, 2] = node - FIRST_SPLIT, time, in_first
            depth, needed = depth + 1, needed + 1
            deepest = max(deepest, depth)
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
            return at, rows, deepest, closed
        path[depth - 1, 0] ^= 1
        path[depth - 1, 2] = first_closed if closed else first_open
        needed -= 1 if closed else 0


@inline
def _copy(source: Times, target: Times) -> None:
    for index in range(source.size):
        target[index] = source[index]


@inline
def _skip(nodes: NDArray[np.uint8], at: int) -> int:
    """The place after the subtree at `at`."""
    missing = 1
    while missing:
        node, at = _number(nodes, at)
        if node >= FIRST_SPLIT:
            at = _number(nodes, at)[1]
        missing += 1 if node >= FIRST_SPLIT else -1
    return at


@entry
def replay(
    w: AnyWindows,
    nodes: NDArray[np.uint8],
    nogoods: Ints,
    firsts: Indices,
    saved: Times,
    path: Ints,
) -> bool:
    """Whether the rules fail at or above each closed leaf of a tree that `survey` has read.

    `path` has a row per decision above the node, and for a first branch the count of nogoods that
    matter at its split. `saved` has the bounds at the latest splits whose second branches are
    pending, as a ring, and in its last row those at the root, from which older ones follow.
    """
    ring, count, possible = len(saved) - 1, firsts.size, True
    at = depth = pending = oldest = at_root = 0
    while True:
        count = propagate(w, nogoods, firsts, count) if possible else FAILED
        if depth == 0:
            at_root = count
            _copy(w.low, saved[ring])
        node, after = _number(nodes, at)
        if count != FAILED and node == CLOSED and _thorough(w, True):
            continue
        _thorough(w, False)
        if count != FAILED and node >= FIRST_SPLIT:
            time, at = _number(nodes, after)
            path[depth, 0], path[depth, 1], path[depth, 2] = node - FIRST_SPLIT, time, count
            _copy(w.low, saved[pending % ring])
            pending, oldest, entered = pending + 1, max(oldest, pending + 1 - ring), depth
        else:
            if count != FAILED and node == CLOSED:
                return False
            at = _skip(nodes, at)
            if pending == 0:
                return True
            pending, depth = pending - 1, depth - 1
            while path[depth, 2] == _IN_SECOND:
                depth -= 1
            if pending >= oldest:
                row, count, entered = pending % ring, path[depth, 2], depth
            else:
                row, count, entered, oldest = ring, at_root, 0, pending
            path[depth, 0], path[depth, 2] = path[depth, 0] ^ 1, _IN_SECOND
            _copy(saved[row], w.low)
            for index in range(w.stale.size):
                w.stale[index] = 0
        depth, possible = depth + 1, True
        for step in range(entered, depth):
            side, time = path[step, 0], path[step, 1]
            possible = possible and _raise(w, side, _bound(w, side, time))
