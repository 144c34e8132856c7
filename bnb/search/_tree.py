"""One restart's search tree, which several workers build at once."""

from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from jsbound.core import NONE, Ints
from jsbound.proof import CLOSED, FIRST_ROOM, FIRST_SPLIT, OPEN, Bytes, get_number
from jsbound.runtime import kernel

Parts: TypeAlias = list[bytes | Ints]
"""A subtree in preorder: runs of nodes, and for each open leaf the decisions that lead to it."""


@dataclass(eq=False)
class Subtree:
    """The part of a tree below the node that `decisions` lead to.

    In preorder it is its own `nodes`, followed by the branches that it gave away. The shallowest
    is given first, so they follow in reverse. With no nodes and no gifts it is an open leaf.
    """

    decisions: Ints = field(default_factory=lambda: np.empty((0, 2), np.int64))
    nodes: list[bytes] = field(default_factory=list)
    given: list["Subtree"] = field(default_factory=list)

    def to_bytes(self) -> bytes:
        parts: list[bytes] = []
        stack = [self]
        while stack:
            subtree = stack.pop()
            parts += subtree.nodes if subtree.nodes or subtree.given else [bytes([OPEN])]
            stack += subtree.given
        return b"".join(parts)

    def to_parts(self, in_outline: bool) -> Parts:
        """For another process. The list is flat, since pickling nested gifts would recurse."""
        parts: Parts = []
        stack = [self]
        while stack:
            subtree = stack.pop()
            if subtree.nodes:
                nodes = b"".join(subtree.nodes)
                parts.append(outline_of(nodes) if in_outline else nodes)
            elif not subtree.given:
                parts.append(subtree.decisions)
            stack += subtree.given
        return parts

    def graft(self, parts: Parts) -> list["Subtree"]:
        """Turn this open leaf into what another process made of it. Return the open leaves."""
        if not isinstance(parts[0], bytes):
            return [self]
        self.given = [
            Subtree(self.decisions, [part]) if isinstance(part, bytes) else Subtree(part)
            for part in reversed(parts)
        ]
        return [subtree for subtree in self.given if not subtree.nodes]


def outline_of(nodes: bytes) -> bytes:
    """The beginning of a tree without open leaves, with each finished subtree cut to one split.

    That leaves the nogoods and the forecast as they are, in a few bytes for each level.
    """
    room = FIRST_ROOM
    while True:
        copy = np.frombuffer(nodes, np.uint8).copy()
        if (size := _outline(copy, np.empty((room, 2), np.int64))) != NONE:
            return copy[:size].tobytes()
        room *= 8


@kernel
def _outline(nodes: Bytes, path: Ints) -> int:
    """Rewrite the nodes in place. Return their new size, or NONE if the path is out of room.

    A step of the path has where its split ends in the output, and whether its first branch is done.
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
                return NONE
            path[depth, 0], path[depth, 1], depth = size, False, depth + 1
            continue
        while depth and path[depth - 1, 1]:
            depth -= 1
            size = path[depth, 0] + 2
            nodes[size - 2] = nodes[size - 1] = CLOSED
        if depth:
            path[depth - 1, 1] = True
    return size
