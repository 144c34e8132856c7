"""Keeping the certificate up to date, so that a run can be resumed."""

import threading
from math import inf

from jsbound.bnb.search import Search
from jsbound.board import Board
from jsbound.proof import Proof

_SHORTEST_PAUSE, _LONGEST_PAUSE = 0.25, 10.0  # seconds
_PAUSE_PER_OPERATION = 1e-5  # the schedule of a large shop is megabytes
_GRACE = 10.0  # seconds for which a run goes on once its file has failed
_SPLITS_PER_RATING = 20  # ratings that took fewer are relearnt at once, and would swell the file


class Checkpoints:
    def __init__(self, board: Board, proof: Proof) -> None:
        self._board, self._proof = board, proof
        self._least_pause = _SHORTEST_PAUSE + _PAUSE_PER_OPERATION * board.size
        self._due = self._pause() if proof.is_wanted else inf
        self._failed_at = inf
        self._rated_at = 0  # splits
        self._lock = threading.Lock()  # held while a checkpoint is made

    def tend(self, search: Search | None) -> None:
        """Make a checkpoint if one is due. Any thread may call this, and often."""
        if self._board.stop.elapsed >= self._due and self._lock.acquire(blocking=False):
            self.add_schedule()
            if search:
                self.add_ratings(search)
            threading.Thread(target=self._sync, daemon=True).start()

    def _sync(self) -> None:
        """On a thread of its own, so that no search waits for the disk."""
        stop = self._board.stop
        self._proof.sync()
        if self._proof.error:
            self._failed_at = min(self._failed_at, stop.elapsed)
        if stop.elapsed >= self._failed_at + _GRACE:  # all further work would be lost
            stop.request()
        self._due = stop.elapsed + self._pause()
        self._lock.release()

    def add_schedule(self) -> None:
        if plan := self._board.plan:
            self._proof.add_schedule(plan)

    def add_ratings(self, search: Search) -> None:
        if self._proof.is_wanted and self._board.lower_bound < self._board.upper_bound:
            ratings = search.ratings()
            if search.splits - self._rated_at > _SPLITS_PER_RATING * len(ratings):
                self._rated_at = search.splits
                self._proof.add_ratings(ratings.tobytes())

    def _pause(self) -> float:
        return min(max(self._board.stop.elapsed / 4, self._least_pause), _LONGEST_PAUSE)
