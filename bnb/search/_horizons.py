"""Which horizon the search tries next.

Going straight for the best cost proves nothing until the very end. Climbing from below leaves a
bound whenever the run stops, and its cheap refutations train the ratings for the dear ones.
"""

import logging
import math
from typing import Protocol

from jsbound.bnb.search._costs import Costs
from jsbound.bnb.search._tuning import tuning
from jsbound.board import Board
from jsbound.core.features import Sum
from jsbound.proof import Saved

_log = logging.getLogger("jsbound.search")


class Horizons(Protocol):
    def next_horizon(self) -> int:
        """For the next tree: at least the lower bound, and below the best cost."""

    def record(self, horizon: int, splits: int, refuted: bool, seconds_left: float) -> None:
        """A tree has ended. The seconds are the forecast for its horizon, or infinite."""

    def is_impatient(self) -> bool:
        """Whether the present tree should end now, to make time for a lower horizon."""


class Aim:
    """Straight for the bound `goal`, but not at the price of ending with nothing.

    If it is still open near the time limit, the rest of the time goes to a climb from below. The
    nogoods of the target make that cheap, and if the proof was nearly done, the climb completes it.
    """

    def __init__(self, board: Board, goal: int) -> None:
        self._board, self._goal = board, goal
        self._reserve = tuning.fallback_share * board.stop.remaining
        self._climb: Climb | None = None
        _log.debug("horizon %d, for the target", goal - 1)

    def next_horizon(self) -> int:
        if not self._climb and self.is_impatient():
            self._climb = Climb(self._board, self._goal, Saved())
        return self._climb.next_horizon() if self._climb else self._goal - 1

    def record(self, horizon: int, splits: int, refuted: bool, seconds_left: float) -> None:
        if self._climb:
            self._climb.record(horizon, splits, refuted, seconds_left)

    def is_impatient(self) -> bool:
        if self._climb:
            return self._climb.is_impatient()
        return self._board.stop.remaining < self._reserve


class Climb:
    """Rising horizons, up to one below the best cost or below `goal`.

    A refutation does nothing for a higher one but train the ratings. So steps are long, and are
    planned so that the last takes most of the time. To step back from a horizon loses little,
    since its nogoods hold for all lower ones. Its patience is a multiple of its own plan: a
    multiple of all the work so far would make each step back from a wall dearer than the last.
    """

    def __init__(self, board: Board, goal: int, saved: Saved) -> None:
        self._board, self._goal = board, goal
        self._start, self._saved_splits = board.stop.elapsed, saved.splits
        self._splits = saved.splits
        self._costs = Costs(board.size, saved.refuted or [(board.lower_bound - 1, 0)])
        self._aim(saved.horizon, tuning.step_growth * (saved.splits + tuning.free_splits))
        self._seeking = self._turn = tuning.first_turn_for_schedule  # splits left, and in all

    def next_horizon(self) -> int:
        board = self._board
        top = min(board.upper_bound, self._goal) - 1
        if self._is_seeking():
            return top
        if self._horizon < board.lower_bound:
            self._aim(*self._plan(top))
            self._explain("the last is refuted")
        elif self._horizon > board.lower_bound and self._is_overdue():
            self._costs.add_given_up(min(self._horizon, top), self._splits - self._aimed_at)
            self._aim(*self._plan(top))
            self._explain("the last costs too much")
        return min(self._horizon, top)

    def record(self, horizon: int, splits: int, refuted: bool, seconds_left: float) -> None:
        self._splits += 0 if self._is_seeking() else splits
        self._seeking -= splits
        if self._seeking < -self._turn // 3:
            self._seeking = self._turn = 2 * self._turn
            if self._is_seeking():
                _log.debug("the highest horizon for %d splits, to find a schedule", self._turn)
        self._will_finish = seconds_left < self._board.stop.remaining < math.inf
        if refuted:
            self._costs.add_refuted(horizon, self._splits - self._aimed_at)

    def is_impatient(self) -> bool:
        board = self._board
        is_late = board.stop.elapsed > self._time_limit and not self._will_finish
        return is_late and self._horizon > board.lower_bound and not self._is_seeking()

    def _explain(self, reason: str) -> None:
        bounds = self._board.lower_bound, self._board.upper_bound
        text = "horizon %d, as %s; bounds %d and %d; %d splits so far, and it may go on until %d"
        _log.debug(text, self._horizon, reason, *bounds, self._splits, self._split_limit)

    def _is_overdue(self) -> bool:
        return self._splits > self._split_limit or self.is_impatient()

    def _is_seeking(self) -> bool:
        """Deadlines may leave no schedule at all, which only the highest horizon can settle.

        Until one is known, that horizon gets three quarters of the work, in turns that double.
        """
        return self._board.plan is None and self._seeking > 0

    def _aim(self, horizon: int, planned: float) -> None:
        stop = self._board.stop
        self._horizon, self._aimed_at, self._will_finish = horizon, self._splits, False
        allowance = tuning.overrun_allowance // self._board.size
        self._split_limit = self._splits + tuning.overrun * planned + allowance
        patience = tuning.time_share * stop.remaining
        if self._costs.is_blind:
            patience = min(patience, tuning.first_step_seconds)
        if self._costs.latest > self._splits_left():
            patience = math.inf
        self._time_limit = stop.elapsed + patience

    def _plan(self, top: int) -> tuple[int, float]:
        """The next horizon, and the splits that it should take."""
        costs, left = self._costs, self._splits_left()
        if isinstance(self._board.shop.objective, Sum):
            costs.offset = tuning.sum_offset * top
        if costs.latest > left:  # no bound is within reach any more, but a schedule may be
            return top, left
        growth, most = tuning.step_growth, tuning.step_time_share * left
        affordable = most / costs.latest
        if affordable < growth**3:  # near the end, take even steps that use up the time
            growth = affordable ** (1 / max(1, round(math.log(affordable, growth))))
        least = max(tuning.least_step, tuning.least_step_share * self._splits)
        budget = min(max(growth * costs.latest, least), most)
        last = min(tuning.last_step_over_plan * budget, tuning.last_step_over_time * left)
        if costs.reach(last, to_finish=True) >= top:
            return top, last
        return max(self._board.lower_bound, costs.reach(budget)), budget

    def _splits_left(self) -> float:
        """What the remaining time will buy."""
        stop = self._board.stop
        usual = 0.1 * tuning.usual_speed / self._board.size
        speed = (self._splits - self._saved_splits + usual) / (stop.elapsed - self._start + 0.1)
        return speed * stop.remaining
