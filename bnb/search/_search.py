"""The default search: one tree after another, each shared among threads and put into the proof.

Threads build one tree together, so that its nogoods and ratings serve them all. An idle one gets
the shallowest branch that a busy one has not begun, and the pieces join into an ordinary tree.
"""

import logging
import threading
from typing import NamedTuple

import numpy as np

from jsbound.bnb.propagation import aligned, frame_of
from jsbound.bnb.search._dive import FOUND, PAUSED, REFUTED
from jsbound.bnb.search._ends import Ends
from jsbound.bnb.search._horizons import Horizons
from jsbound.bnb.search._rating_exchange import (
    RATING,
    Ratings,
    adopt,
    ratings_of,
)
from jsbound.bnb.search._restarts import Restarts
from jsbound.bnb.search._space import Space, set_guide
from jsbound.bnb.search._tree import Subtree
from jsbound.bnb.search._tuning import tuning
from jsbound.bnb.search._worker import Worker
from jsbound.board import Board
from jsbound.proof import MAX_NOGOOD_ROWS, Proof, most_splits

NAME = "search"


class Search:
    """Refutes horizons below the space's ceiling, or finds schedules within them, and posts both.

    Any number of threads may call `advance`, each with a worker of its own. It carries
    on from what `proof` has saved.
    """

    def __init__(self, board: Board, proof: Proof, horizons: Horizons, space: Space) -> None:
        self.splits = 0
        self._board, self._proof = board, proof
        self._restarts = Restarts(board, horizons, proof.saved)
        self._space, self._layout = space, space.layout(board.shop.view)
        self._choices = space.choices(board.shop.view, self._layout)
        self._ends = Ends(board.shop, self._layout, self._choices)
        if proof.saved.ratings:
            adopt(self._layout, self._choices, np.frombuffer(proof.saved.ratings, RATING))
        self._workers = 2  # the most that were busy at once, and at least this
        self._changed = threading.Condition()
        self._pause = aligned(1, np.int64)  # asks the busy workers to come back from their dives
        # The present tree:
        self._root: Subtree | None = None
        self._waiting: list[Subtree] = []
        self._busy = self._idle = 0
        self._ending = False  # it will have open leaves, and no more work begins

    def new_prover(self) -> "Prover":
        return Prover(self, Worker(self._board, self._layout, self._choices))

    def advance(self, worker: Worker) -> bool:
        """Do a slice of work, or wait briefly for some. Say if it found the best schedule yet."""
        tree = self._restarts
        with self._changed:
            if not (worker.subtree or self._assign(worker)):
                return False
            splits = max(1, (tree.budget - tree.spent) // self._busy)
        status, made = worker.explore(tree.horizon, tree.nogoods, splits, self._pause)
        found = status == FOUND and self._board.offer(worker.schedule(), NAME)
        with self._changed:
            self.splits += made
            tree.spent += made
            if status == REFUTED:
                self._release(worker)
            elif status != PAUSED or self._is_over():
                self._ending = True
                worker.leave_open()
                self._release(worker)
            else:
                while len(self._waiting) < self._idle and worker.spare:
                    self._waiting.append(worker.give())
                    self._changed.notify()
                self._pause[0] = 0
        self._proof.flush_if_large()
        return found

    def withdraw(self, worker: Worker) -> None:
        """Leave the worker's part of the tree to the others."""
        with self._changed:
            if worker.subtree:
                if worker.subtree.nodes:
                    self._waiting += worker.give_all()
                else:
                    self._waiting.append(worker.subtree)
                self._release(worker)

    def ratings(self) -> Ratings:
        return ratings_of(self._layout, self._choices)

    def close(self) -> None:
        """Put the present tree into the proof, if nobody is at work on it."""
        with self._changed:
            if self._root and not self._busy:
                self._finish_tree()

    def _most_splits(self) -> int:
        """For one tree, which is held in memory and must fit in a record."""
        frame = frame_of(self._layout, self._restarts.horizon)
        most = most_splits(self._layout.slot_of.size, frame)
        return min(tuning.splits_per_worker * self._workers, most)

    def _has_tree(self) -> bool:
        if self._is_over():
            self.close()
        if self._root is None and not self._board.stop.requested:
            self._start_tree()
        return self._root is not None

    def _assign(self, worker: Worker) -> bool:
        if not self._has_tree():
            return False
        if self._ending or not self._waiting:
            self._idle += 1
            self._pause[0] = 1
            self._changed.wait(0.001)
            self._idle -= 1
            if self._ending or not self._waiting:
                return False
        worker.subtree = self._waiting.pop()
        self._busy += 1
        return True

    def _release(self, worker: Worker | None) -> None:
        if worker:
            worker.subtree = None
        self._workers = max(self._workers, self._busy)
        self._busy -= 1
        self._pause[0] = self._ending
        if not self._busy and (self._ending or not self._waiting):
            self._finish_tree()
        if self._waiting or self._board.stop.requested:
            self._changed.notify_all()

    def _is_over(self) -> bool:
        return self._ending or self._restarts.is_due()

    def _start_tree(self) -> None:
        self._restarts.choose_horizon()
        if len(self._restarts.nogoods) > MAX_NOGOOD_ROWS:
            logging.getLogger("jsbound").warning("The proof has all the nogoods that it may have.")
            return self._board.stop.request()
        self._root, self._ending = Subtree(), False
        self._waiting = [self._root]
        self._restarts.begin_tree(self._most_splits())
        set_guide(self._choices, self._board.shop, self._restarts.guide)
        self._ends.favour(self._restarts.horizon if self._restarts.is_opening else None)
        self._pause[0] = self._idle > 0

    def _finish_tree(self) -> None:
        assert self._root
        horizon = self._restarts.horizon
        tree, is_whole = self._proof.add_pieces(horizon, self._root.to_pieces())
        refuted = is_whole and not self._ending and not self._waiting
        self._root, self._waiting = None, []
        self._restarts.end_tree(tree, refuted)
        if refuted:
            self._proof.add_bound(horizon + 1)
            self._board.raise_bound(horizon + 1, NAME)


class Prover(NamedTuple):
    """One thread's handle on a search."""

    search: Search
    worker: Worker

    def advance(self) -> bool:
        return self.search.advance(self.worker)

    def withdraw(self) -> None:
        self.search.withdraw(self.worker)
