"""Which horizon the search tries next."""

import math

from jsbound.bnb._choices import T
from jsbound.core._board import Board

_FREE_SPLITS = 200  # a refutation this cheap says nothing about how the cost grows
_GROWTH = 6.0  # each refutation should cost this many times the last


class Fixed:
    """One horizon, whatever it costs."""

    def __init__(self, horizon: int) -> None:
        self._horizon = horizon

    def next_horizon(self) -> int:
        return self._horizon

    def record(self, horizon: int, splits: int, refuted: bool) -> None:
        pass


class Climb:
    """Rising horizons, up to one below the makespan or below `goal`.

    The cost of a refutation grows about exponentially with the horizon, so the last few predict
    the next. Steps are long, so that the last refutation takes most of the time, and they shorten
    to what the remaining time can buy. The earlier ones train the ratings, and leave a bound.
    """

    def __init__(self, board: Board, goal: int) -> None:
        self._board, self._goal = board, goal
        self._refuted: list[tuple[int, float]] = []  # horizon, and splits since the one before
        self._splits = 0  # since the last refutation
        self._horizon: int | None = None
        self._patience = math.inf  # the time at which to settle for a lower horizon
        self._step = max(1, board.lower_bound // 50)
        self._since = self._seconds = board.stop.elapsed  # of the last refutation

    def next_horizon(self) -> int:
        board = self._board
        low, top = board.lower_bound, min(board.makespan, self._goal) - 1
        if self._horizon is None or self._horizon < low:
            self._aim(low - 1 + self._next_step(top - low + 1))
        elif board.stop.elapsed > self._patience:
            # The nogoods of the higher horizon still hold.
            self._aim((low + min(self._horizon, top)) // 2)
        assert self._horizon is not None
        return min(self._horizon, top)

    def record(self, horizon: int, splits: int, refuted: bool) -> None:
        self._splits += splits
        if refuted:
            now = self._board.stop.elapsed
            self._refuted.append((horizon, max(self._splits, _FREE_SPLITS)))
            self._splits, self._seconds, self._since = 0, now - self._since, now

    def _aim(self, horizon: int) -> None:
        stop = self._board.stop
        self._horizon = horizon
        self._patience = stop.elapsed + T.get("patience", 0.6) * stop.remaining

    def _next_step(self, gap: int) -> int:
        if len(self._refuted) < 2:
            return self._step
        (before, cheaper), (last, cost) = self._refuted[-2:]
        # The growth of the cost's logarithm per tick, taken as no less than doubling per last step.
        slope = max(math.log(cost / cheaper), math.log(2)) / (last - before)
        affordable = 0.4 * self._board.stop.remaining / max(self._seconds, 1e-6)
        growth = T.get("climb", _GROWTH)
        if slope * gap <= math.log(max(1.0, min(growth ** T.get("jump", 2), affordable))):
            return gap
        if affordable < growth**2:
            growth = affordable
        longest = self._step * (1.5 if cost > _FREE_SPLITS else 1.5)
        self._step = max(1, int(min(longest + 1, math.log(max(growth, 1.2)) / slope)))
        return self._step
