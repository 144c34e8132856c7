"""How much of a refutation is left, from the shape of the latest trees.

Halve a node's weight between its branches, or give it all to one if the other fails at once. An
unguided tree of n splits that closes the weight w leaves about 10 n / w^1.1 splits to do. The law
is empirical, and docs/benchmarks.md says how well it holds. Refit it when the branching changes.
"""

import math

import numpy as np
from numpy.typing import NDArray

from jsbound.board import Board
from jsbound.proof import CLOSED, FIRST_ROOM, FIRST_SPLIT, Bytes, get_number
from jsbound.runtime import kernel

_FACTOR, _POWER = 10, 1.1
_MEMORY = 0.85  # what the earlier trees count for, at each new one
_QUIET_SECONDS = 1.0  # a shorter run needs no forecast
_IN_FIRST, _FAILED_AT_ONCE = -1.0, 2.0  # in place of a first branch's closed share
_TOO_DEEP = -1.0


class Forecast:
    """Posts an estimate on the board after each tree."""

    def __init__(self, board: Board, spent: int) -> None:
        self._board, self._start = board, board.stop.elapsed
        self._spent = spent  # splits since the last refutation
        self._made = 0  # splits since `_start`
        self._horizon = -1
        self._recent = np.zeros(3)  # decaying sums of trees, of their splits, and of their weights

    def record(self, horizon: int, tree: bytes | None, splits: int, refuted: bool) -> float:
        """Return the seconds left, or infinity if there is no estimate. A guided tree is None."""
        self._made += splits
        self._spent = 0 if refuted else self._spent + splits
        seconds = self._board.stop.elapsed - self._start
        if refuted or not splits or seconds < _QUIET_SECONDS:
            return math.inf
        self._recent *= _MEMORY * (horizon == self._horizon)
        if tree is not None:
            self._recent += 1, splits, closed_weight(tree)
        self._horizon = horizon
        trees, recent_splits, weight = self._recent.tolist()
        if weight <= 1e-9:
            return math.inf
        left: float = _FACTOR * (recent_splits / trees) / (weight / trees) ** _POWER
        seconds_left = left * seconds / self._made
        self._board.forecast(horizon + 1, self._spent / (self._spent + left), seconds_left)
        return seconds_left


def closed_weight(tree: bytes) -> float:
    room = FIRST_ROOM
    while (weight := _closed_weight(np.frombuffer(tree, np.uint8), np.empty(room))) == _TOO_DEEP:
        room *= 8
    return weight


@kernel
def _closed_weight(nodes: Bytes, firsts: NDArray[np.float64]) -> float:
    at, depth, share = 0, 0, 0.0
    while at < nodes.size:
        node, at = get_number(nodes, at)
        if node >= FIRST_SPLIT:
            if depth == firsts.size:
                return _TOO_DEEP
            at = get_number(nodes, at)[1]
            firsts[depth], depth = _IN_FIRST, depth + 1
            continue
        share = _FAILED_AT_ONCE if node == CLOSED else 0.0
        while depth and firsts[depth - 1] != _IN_FIRST:
            depth -= 1
            first = firsts[depth]
            share = min(first, share, 1.0) if max(first, share) > 1 else (first + share) / 2
        if depth:
            firsts[depth - 1] = share
    return min(share, 1.0)
