"""One restart's search tree, which several workers build at once."""

from dataclasses import dataclass, field

import numpy as np

from jsbound.core import Ints
from jsbound.proof import OPEN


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
