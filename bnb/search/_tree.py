"""One restart's search tree, which several workers build at once."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np

from jsbound.core import Ints
from jsbound.proof import OPEN, Packed, Piece, outline_of, pack

Parts: TypeAlias = list[Piece | Ints]
"""A subtree in preorder: pieces, and for each open leaf the decisions that lead to it."""


@dataclass(eq=False)
class Subtree:
    """The part of a tree below the node that `decisions` lead to.

    In preorder it is its own `nodes`, followed by the branches that it gave away. The shallowest
    is given first, so they follow in reverse. With no nodes and no gifts it is an open leaf.
    """

    decisions: Ints = field(default_factory=lambda: np.empty((0, 2), np.int64))
    nodes: list[bytes] = field(default_factory=list)
    given: list["Subtree"] = field(default_factory=list)
    packed: Packed | None = None  # its own nodes, for the certificate

    def pack(self) -> None:
        """Once no more nodes will come."""
        self.packed = pack(b"".join(self.nodes))

    def to_pieces(self) -> list[Piece]:
        return [part if isinstance(part, Piece) else Piece(bytes([OPEN])) for part in self._parts()]

    def to_parts(self, in_outline: bool) -> Parts:
        """For another process. The list is flat, since pickling nested gifts would recurse."""
        return [
            part._replace(nodes=outline_of(part.nodes))
            if in_outline and isinstance(part, Piece)
            else part
            for part in self._parts()
        ]

    def graft(self, parts: Parts) -> list["Subtree"]:
        """Turn this open leaf into what another process made of it. Return the open leaves."""
        if not isinstance(parts[0], Piece):
            return [self]
        self.given = [
            Subtree(self.decisions, [part.nodes], packed=part.packed)
            if isinstance(part, Piece)
            else Subtree(part)
            for part in reversed(parts)
        ]
        return [subtree for subtree in self.given if not subtree.nodes]

    def _parts(self) -> Iterator[Piece | Ints]:
        stack = [self]
        while stack:
            subtree = stack.pop()
            if subtree.nodes:
                yield Piece(b"".join(subtree.nodes), subtree.packed)
            elif not subtree.given:
                yield subtree.decisions
            stack += subtree.given
