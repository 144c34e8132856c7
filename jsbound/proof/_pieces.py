"""A tree that comes in pieces, and may be too large for one record.

A tree must end within its record, which a thousand cores fill in a second. To restart that often
would leave most of them idle. So a large tree is written as if the search had restarted now and
then, and had come straight back. One tree ends with open leaves for all that is still to come. The
next begins with the path to that place, on which each finished branch is cut short: a closed one
fails at once, by the nogood that it has just yielded. These trees yield every nogood of the whole,
and the last is closed if the whole is.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jsbound.core import NONE, Ints
from jsbound.proof._nodes import (
    CLOSED,
    FIRST_CLOSED,
    FIRST_OPEN,
    FIRST_ROOM,
    FIRST_SPLIT,
    IN_FIRST,
    MAX_NOGOOD,
    OPEN,
    Bytes,
    get_number,
)
from jsbound.proof._packing import Packed
from jsbound.proof._records import MAX_BODY
from jsbound.runtime import kernel

# Of nodes in a record. Each cut adds a few nogoods, and lets the checker use one more core.
_AMPLE_BYTES = 1 << 25
_MOST_BYTES = MAX_BODY * 3 // 4  # the rest is for the path and the open leaves


class Piece(NamedTuple):
    """Nodes that follow each other in preorder."""

    nodes: bytes  # from another process, only their outline
    packed: Packed | None = None  # then all of them, if a certificate is wanted

    @property
    def size(self) -> int:
        return self.packed.size if self.packed else len(self.nodes)


def bodies_of(pieces: Sequence[Piece]) -> tuple[list[list[bytes | Packed]], bytes | None]:
    """The records' bodies; and if they lack the end of the tree, the tree that they do hold.

    That takes a whole record's worth of nodes so deep that their nogoods would be dropped.
    """
    bodies: list[list[bytes | Packed]] = [[]]
    path, passed, size = b"", 0, 0  # `path` leads to the piece `passed`
    for index, piece in enumerate(pieces):
        if (size := size + piece.size) > _AMPLE_BYTES:
            path, steps = _outlined(path + _joined(pieces[passed:index]))
            passed, rest = index, bytes([OPEN]) * (1 + np.count_nonzero(steps == IN_FIRST))
            if bodies[-1] and np.count_nonzero(steps != FIRST_CLOSED) < MAX_NOGOOD:
                bodies[-1].append(rest)
                bodies.append([path])
                size = piece.size
            if size > _MOST_BYTES:
                bodies[-1].append(rest)
                return bodies, _joined(pieces[:index]) + rest
        bodies[-1].append(piece.packed or piece.nodes)
    return bodies, None


def _joined(pieces: Sequence[Piece]) -> bytes:
    return b"".join(piece.nodes for piece in pieces)


def outline_of(nodes: bytes) -> bytes:
    """The beginning of a tree, with each finished subtree cut to one split, closed or open.

    If no leaf is open, that leaves the nogoods and the forecast as they are, in a few bytes for
    each level.
    """
    return _outlined(nodes)[0]


def _outlined(nodes: bytes) -> tuple[bytes, Ints]:
    """Also how the first branch stands at each split that is not finished."""
    room = FIRST_ROOM
    while True:
        copy, path = np.frombuffer(nodes, np.uint8).copy(), np.empty((room, 2), np.int64)
        size, depth = _outline(copy, path)
        if size != NONE:
            return copy[:size].tobytes(), path[:depth, 1]
        room *= 8


@kernel
def _outline(nodes: Bytes, path: Ints) -> tuple[int, int]:
    """Rewrite the nodes in place. Return their size and the path's, or NONE if that lacks room.

    A step of the path has where its split ends in the output, and how its first branch stands.
    """
    at = size = depth = 0
    while at < nodes.size:
        node, end = get_number(nodes, at)
        if node >= FIRST_SPLIT:
            end = get_number(nodes, end)[1]
        for position in range(at, end):
            nodes[size], size = nodes[position], size + 1
        at = end
        if node >= FIRST_SPLIT:
            if depth == len(path):
                return NONE, NONE
            path[depth, 0], path[depth, 1], depth = size, IN_FIRST, depth + 1
            continue
        closed = node == CLOSED
        while depth and path[depth - 1, 1] != IN_FIRST:
            depth -= 1
            size, closed = path[depth, 0] + 2, closed and path[depth, 1] == FIRST_CLOSED
            nodes[size - 2] = nodes[size - 1] = CLOSED if closed else OPEN
        if depth:
            path[depth - 1, 1] = FIRST_CLOSED if closed else FIRST_OPEN
    return size, depth
