"""Which horizon the search tries next.

Going straight for the best makespan proves nothing until the very end. Climbing from below leaves a
bound whenever the run stops, and its cheap refutations train the ratings for the dear ones.
"""

import math

from jsbound.proof import Saved
from jsbound.runtime import Board

_FREE_SPLITS = 300  # counted as spent from the start, since cheaper refutations predict nothing
_LONGEST_STEP = 0.035  # of the lower bound
_GROWTH = 6.0  # a refutation should cost this many times all before it
_OVERRUN = 15.0  # at this many times, settle for a lower horizon
_GRACE = 10_000_000  # but not within this many splits times operations
_PLANNED = 0.5  # the share of the remaining time that a refutation should take at most
_PATIENCE = 0.6  # the share after which to settle for a lower horizon
_FIRST_PATIENCE = 0.5  # seconds
_FALLBACK = 0.25  # the share of the time that is left when a target gives way to lower ones
_FIRST_SEEKING = 20_000  # splits in the first turn at finding any schedule
_USUAL_SPEED = 4e7  # splits times operations per second, until a resumed run knows its own


class Fixed:
    """One horizon, whatever it costs."""

    def __init__(self, horizon: int) -> None:
        self._horizon = horizon

    def next_horizon(self) -> int:
        return self._horizon

    def record(self, horizon: int, splits: int, refuted: bool) -> None:
        pass

    def is_impatient(self) -> bool:
        return False


class Aim:
    """Straight for the bound `goal`, but not at the price of ending with nothing.

    If it is still open near the time limit, the rest of the time goes to a climb from below. The
    nogoods of the target make that cheap, and if the proof was nearly done, the climb completes it.
    """

    def __init__(self, board: Board, goal: int) -> None:
        self._board, self._goal = board, goal
        self._reserve = _FALLBACK * board.stop.remaining
        self._climb: Climb | None = None

    def next_horizon(self) -> int:
        if not self._climb and self.is_impatient():
            self._climb = Climb(self._board, self._goal, Saved())
        return self._climb.next_horizon() if self._climb else self._goal - 1

    def record(self, horizon: int, splits: int, refuted: bool) -> None:
        if self._climb:
            self._climb.record(horizon, splits, refuted)

    def is_impatient(self) -> bool:
        if self._climb:
            return self._climb.is_impatient()
        return self._board.stop.remaining < self._reserve


class Climb:
    """Rising horizons, up to one below the makespan or below `goal`.

    The cost of a refutation grows about exponentially with the horizon, so the last few predict
    the next. Steps are long, so that the last refutation takes most of the time, and they shorten
    to what the remaining time can buy. The earlier ones train the ratings, and leave a bound. To
    step back from a horizon loses little, since its nogoods hold for all lower ones.
    """

    def __init__(self, board: Board, goal: int, saved: Saved) -> None:
        self._board, self._goal = board, goal
        self._start = board.stop.elapsed
        self._saved_splits = saved.splits
        self._splits = _FREE_SPLITS + saved.splits
        past = saved.refuted or [(board.lower_bound - 1, 0)]  # horizons, and splits until then
        self._refuted = [(horizon, _FREE_SPLITS + splits) for horizon, splits in past]
        self._aim(saved.horizon, _OVERRUN)
        self._seeking, self._turn = _FIRST_SEEKING, _FIRST_SEEKING  # splits left, and in all

    def next_horizon(self) -> int:
        board = self._board
        low, top = board.lower_bound, min(board.makespan, self._goal) - 1
        if self._is_seeking():
            return top
        if self._horizon < low:
            step = self._step()
            self._aim(top if low + 1.5 * step > top else low - 1 + step, _OVERRUN)
        elif self._splits > self._split_limit or self.is_impatient():
            self._aim((low + min(self._horizon, top)) // 2, 2)
        return min(self._horizon, top)

    def record(self, horizon: int, splits: int, refuted: bool) -> None:
        self._splits += 0 if self._is_seeking() else splits
        self._seeking -= splits
        if self._seeking < -self._turn // 3:
            self._seeking = self._turn = 2 * self._turn
        if refuted:
            self._refuted.append((horizon, self._splits))

    def is_impatient(self) -> bool:
        board = self._board
        is_late = board.stop.elapsed > self._time_limit and not self._is_seeking()
        return is_late and self._horizon > board.lower_bound

    def _is_seeking(self) -> bool:
        """Deadlines may leave no schedule at all, which only the highest horizon can settle.

        Until one is known, that horizon gets three quarters of the work, in turns that double.
        """
        return self._board.starts is None and self._seeking > 0

    def _aim(self, horizon: int, growth: float) -> None:
        stop = self._board.stop
        self._horizon = horizon
        self._split_limit = growth * self._splits + _GRACE // self._board.size
        patience = _PATIENCE * stop.remaining
        if len(self._refuted) == 1:  # on a large shop, even the first step may be far too long
            patience = min(patience, _FIRST_PATIENCE)
        self._time_limit = stop.elapsed + patience

    def _step(self) -> int:
        stop = self._board.stop
        last, cost = self._refuted[-1]
        longest = _LONGEST_STEP * self._board.lower_bound
        cheaper = [point for point in self._refuted if 3 * point[1] <= cost]
        if not cheaper:
            return math.ceil(longest)
        before, cost_before = self._refuted[-2]
        if cost < 1.1 * cost_before:  # the nogoods of a higher horizon are still doing the work
            return max(1, math.ceil(min(longest, 2 * (last - before))))
        # The growth steepens towards the optimum, so steps do not lengthen.
        longest = min(longest, last - cheaper[-1][0], max(last - before, longest / 8))
        slope = math.log(cost / cheaper[-1][1]) / max(1, last - cheaper[-1][0])
        affordable = _PLANNED * stop.remaining / self._seconds_spent()
        # Rather one last long step than a short one after it.
        growth = max(affordable, 1.15) if affordable < 2 * _GROWTH else _GROWTH
        return max(1, math.ceil(min(longest, math.log(growth) / slope)))

    def _seconds_spent(self) -> float:
        """With the saved splits counted at this run's speed."""
        seconds = max(self._board.stop.elapsed - self._start, 1e-6)
        usual = 0.1 * _USUAL_SPEED / self._board.size
        speed = (self._splits - self._saved_splits + usual) / (seconds + 0.1)
        return seconds + self._saved_splits / speed
