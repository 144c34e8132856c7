"""The nodes of a search tree as bytes, and the nogoods that a tree yields."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from jsbound.core import NONE, Ints
from jsbound.proof._records import MAX_BODY
from jsbound.runtime import inline, kernel, signed

Bytes: TypeAlias = NDArray[np.uint8]

CLOSED, OPEN, FIRST_SPLIT = 0, 1, 2
MAX_SPLIT_BYTES = 14
# The format's limits: splits on a path, decisions in a nogood that is kept, and rows of nogoods.
MAX_DEPTH = 1 << 20
MAX_NOGOOD = 64
MAX_NOGOOD_ROWS = 1 << 24
# Rows of scratch for reading a tree, which grows on demand. Sized for the worst case it would get
# huge pages from numpy, and a long run would keep another 2 MB now and then.
FIRST_ROOM = 2048

IN_FIRST, FIRST_CLOSED, FIRST_OPEN = range(3)  # how the first branch of a split stands


@inline
def put_split(nodes: Bytes, size: int, code: int, time: int) -> int:
    """Append a split whose first branch is the decision (code, time). Return the new size."""
    return _put_number(nodes, _put_number(nodes, size, FIRST_SPLIT + code), time)


def most_splits(operations: int, horizon: int) -> int:
    """A tree of twice this many splits, as workers may overshoot, still fits in a record."""
    numbers = (FIRST_SPLIT + 2 * operations, horizon, CLOSED)
    return MAX_BODY // (2 * sum(number.bit_length() // 7 + 1 for number in numbers))


def nogoods_of(tree: bytes) -> Ints:
    """One row (code, time) per decision, and a row (NONE, 0) after each nogood."""
    nodes = np.frombuffer(tree, np.uint8)
    room = FIRST_ROOM
    while True:
        path, nogoods = np.empty((room, 3), np.int64), np.empty((room, 2), np.int64)
        if (rows := _derive(nodes, path, nogoods)) != NONE:
            return nogoods[:rows].copy()
        room *= 8


@kernel
def _derive(nodes: Bytes, path: Ints, nogoods: Ints) -> int:
    """Write the path to each largest closed subtree. Return the rows used, or NONE if out of room.

    A decision whose first sibling is closed follows from those before it, and is left out.
    """
    at = depth = rows = needed = 0
    while at < nodes.size:
        node, at = get_number(nodes, at)
        if node >= FIRST_SPLIT:
            if depth == len(path):
                return NONE
            time, at = get_number(nodes, at)
            path[depth, 0], path[depth, 1], path[depth, 2] = node - FIRST_SPLIT, time, IN_FIRST
            depth, needed = depth + 1, needed + 1
            continue
        closed = node == CLOSED
        while depth and path[depth - 1, 2] != IN_FIRST:
            depth -= 1
            first_closed = path[depth, 2] == FIRST_CLOSED
            needed -= not first_closed
            if closed != first_closed and needed < MAX_NOGOOD:
                if rows + MAX_NOGOOD >= len(nogoods):
                    return NONE
                path[depth, 0] ^= first_closed
                for step in range(depth + 1):
                    if step == depth or path[step, 2] != FIRST_CLOSED:
                        nogoods[rows, 0], nogoods[rows, 1] = path[step, 0], path[step, 1]
                        rows += 1
                nogoods[rows, 0], nogoods[rows, 1] = NONE, 0
                rows += 1
            closed = closed and first_closed
        if depth:
            path[depth - 1, 0] ^= 1
            path[depth - 1, 2] = FIRST_CLOSED if closed else FIRST_OPEN
            needed -= closed
    return rows


@inline
def _put_number(nodes: Bytes, size: int, number: int) -> int:
    while number >= 128:
        nodes[size] = number & 127 | 128
        number, size = number >> 7, size + 1
    nodes[size] = number
    return size + 1


@inline
def get_number(nodes: Bytes, at: int) -> tuple[int, int]:
    number = shift = 0
    while nodes[at] >= 128:
        number |= (nodes[at] - 128) << shift
        at, shift = at + 1, shift + 7
    return number | (signed(nodes[at])) << shift, at + 1
