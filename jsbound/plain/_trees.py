"""Finding one's way in the trees of a certificate."""

import numpy as np
from numpy.typing import NDArray

from jsbound.checker import Rejected
from jsbound.core import NONE
from jsbound.plain._model import Model
from jsbound.proof import FIRST_SPLIT, OPEN, Bytes, get_number
from jsbound.runtime import kernel

_MAX_TIME = 2**61
_MAX_DIGITS = 9


def checked_nodes(body: bytes, codes: int) -> Bytes:
    """A record's trees, once it is sure that they are whole and have no code beyond `codes`."""
    nodes = np.frombuffer(body + b"\0\0", np.uint8)  # so that a last split can be read
    if survey(nodes, 0, len(body), codes, True) == NONE:
        raise Rejected("a tree is incomplete, or has a number out of range")
    return nodes


@kernel
def survey(nodes: Bytes, at: int, limit: int, codes: int, all_trees: bool) -> int:
    """The place after the subtree at `at`, or after all trees up to `limit`.

    It is NONE if they are malformed or go on beyond `limit`, or if the one subtree is not closed.
    """
    missing = 0 if all_trees else 1
    while missing or (all_trees and at < limit):
        node, after = get_number(nodes, at)
        time, end = get_number(nodes, after) if node >= FIRST_SPLIT else (0, after)
        if end > limit or max(after - at, end - after) > _MAX_DIGITS:
            return NONE
        if node >= FIRST_SPLIT + codes or time > _MAX_TIME or (node == OPEN and not all_trees):
            return NONE
        at, missing = end, max(missing, 1) + (1 if node >= FIRST_SPLIT else -1)
    return at


@kernel
def splits_any(nodes: Bytes, size: int, variables: NDArray[np.bool_]) -> bool:
    """Whether the checked trees of a record split on one of the marked variables."""
    at = 0
    while at < size:
        node, at = get_number(nodes, at)
        if node >= FIRST_SPLIT:
            if variables[(node - FIRST_SPLIT) >> 1]:
                return True
            at = get_number(nodes, at)[1]
    return False


@kernel
def skip(nodes: Bytes, at: int) -> int:
    """The place after the subtree at `at`."""
    missing = 1
    while missing:
        node, at = get_number(nodes, at)
        if node >= FIRST_SPLIT:
            at = get_number(nodes, at)[1]
        missing += 1 if node >= FIRST_SPLIT else -1
    return at


@kernel
def node_at(model: Model, nodes: Bytes, at: int) -> tuple[int, int, int]:
    """A split's first decision, or the code NONE for a leaf; and the place after the node."""
    node, at = get_number(nodes, at)
    if node < FIRST_SPLIT:
        return NONE, 0, at
    code = node - FIRST_SPLIT
    time, at = get_number(nodes, at)
    if model.variable[code >> 1, 1] != NONE and time != 1:
        # One branch always holds and the other never, as for a start from 0 on and before 0.
        return (code & 1) ^ (1 if time else 0), 0, at
    return code, -(-time // model.tick), at
