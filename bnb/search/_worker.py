"""One thread's side of the default search: a depth-first walk that can give branches away."""

import numpy as np

from jsbound.bnb.propagation import Layout, new_watches
from jsbound.bnb.search._branching import Choices
from jsbound.bnb.search._dive import (
    CODE,
    DEPTH,
    GIVEN,
    MAX_SPLITS,
    PENDING,
    SAVED,
    SIZE,
    SPLITS,
    Start,
    explore,
    new_workspace,
)
from jsbound.bnb.search._space import plan_at
from jsbound.bnb.search._tree import Subtree
from jsbound.board import Board
from jsbound.core import Ints, Plan
from jsbound.proof import OPEN

_SLICE = 400_000  # operations times splits; about 20 ms


class Worker:
    """Explores one `subtree` at a time."""

    def __init__(self, board: Board, layout: Layout, choices: Choices) -> None:
        self.subtree: Subtree | None = None
        self._board = board
        self._workspace = new_workspace(layout, choices)
        self._slice = min(MAX_SPLITS, max(1, _SLICE // board.size))  # splits

    def explore(self, horizon: int, nogoods: Ints, splits: int, pause: Ints) -> tuple[int, int]:
        """Carry on with the subtree for a slice. Return the dive's status, and its splits."""
        assert self.subtree
        stop, stack = self._board.stop.flag, self._workspace.stack
        is_new = not self.subtree.nodes
        if is_new and len(self._workspace.watches.rows) <= 2 * len(nogoods):
            watches = new_watches(self._workspace.layout, 4 * len(nogoods))
            self._workspace = self._workspace._replace(watches=watches)
        start, splits = Start(is_new, self.subtree.decisions, nogoods), min(splits, self._slice)
        status = explore(self._workspace, horizon, start, splits, stop, pause, self._board.bounds)
        if stack.cursor[SIZE]:
            self.subtree.nodes.append(stack.nodes[: stack.cursor[SIZE]].tobytes())
        return status, int(stack.cursor[SPLITS])

    def schedule(self) -> Plan:
        return plan_at(self._board.shop, self._workspace.layout, self._workspace.state)

    @property
    def spare(self) -> int:
        """The second branches that are still to come."""
        cursor = self._workspace.stack.cursor
        return int(cursor[SAVED] - cursor[GIVEN])

    def give(self) -> Subtree:
        """Part with the shallowest spare branch, which is likely the largest."""
        stack = self._workspace.stack
        step = int(stack.steps[: stack.cursor[DEPTH], PENDING].argmax())
        stack.steps[step, PENDING] = 0
        stack.cursor[GIVEN] += 1
        gift = self._detach(step + 1)
        gift.decisions[-1, CODE] ^= 1
        return gift

    def give_all(self) -> list[Subtree]:
        """Part with all that is left of the subtree, shallowest first."""
        gifts = [self.give() for _ in range(self.spare)]
        return [*gifts, self._detach(self._workspace.stack.cursor[DEPTH])]

    def leave_open(self) -> None:
        assert self.subtree
        self.subtree.nodes.append(bytes([OPEN]) * (self.spare + 1))

    def _detach(self, depth: int) -> Subtree:
        assert self.subtree
        gift = Subtree(
            np.concatenate((self.subtree.decisions, self._workspace.stack.steps[:depth, :2]))
        )
        self.subtree.given.append(gift)
        return gift
