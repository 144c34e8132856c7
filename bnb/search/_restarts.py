"""When a tree is given up, and what the next one keeps of it.

The splits at the top of a tree matter most, and are made when the ratings know least. So a tree is
given up after a budget of splits, and the next begins with better ones. Nothing is done twice: the
closed parts of the old tree are kept as nogoods.

A refutation must visit both branches of a split, but their order still counts. The easier one
trains the activities for the harder, and leaves short nogoods. Better schedules, though, tend to be
near the best one (Beck 2007). So some trees are *guided*, and take its branch first: the first at
each horizon, and a share of the others. With guided trees alone, a proof is 1.4 times as large.
"""

import numpy as np

from jsbound.bnb.search._forecast import Forecast
from jsbound.bnb.search._horizons import Horizons
from jsbound.bnb.search._tuning import tuning
from jsbound.board import Board
from jsbound.core import Ints, Plan
from jsbound.proof import Saved, nogoods_of


class Restarts:
    """The horizon, the nogoods and the budget of one tree after another. It takes no lock."""

    def __init__(self, board: Board, horizons: Horizons, saved: Saved) -> None:
        self.horizon = -1
        self.nogoods: Ints = np.empty((0, 2), np.int64)
        self.spent = self.budget = 0  # splits
        self.deadline = 0.0
        self.guide: Plan | None = None  # of the present tree
        self._owed_to_guide = 0.0  # trees
        self._board, self._horizons = board, horizons
        self._forecast = Forecast(board, saved.unrefuted_splits)
        self._past = saved.past_nogoods  # the horizon and the nogoods of each past tree
        self._spent_on_horizon = 0
        self._began, self._pace = 0.0, tuning.tree_seconds  # seconds per split in the last tree

    def choose_horizon(self) -> None:
        if (horizon := self._horizons.next_horizon()) != self.horizon:
            self.horizon, self._spent_on_horizon, self._owed_to_guide = horizon, 0, 1.0
            # A nogood holds for its own horizon and all below.
            self._past = [past for past in self._past if past[0] >= self._board.lower_bound]
            valid = [nogoods for past, nogoods in self._past if past >= horizon]
            self.nogoods = np.concatenate((self.nogoods[:0], *valid))

    def begin_tree(self, most_splits: int) -> None:
        grown = tuning.first_restart + int(tuning.restart_growth * self._spent_on_horizon)
        self.spent, self.budget = 0, min(grown, most_splits)
        self._began = self._board.stop.elapsed
        self.deadline = self._began + tuning.tree_seconds
        self.guide = self._board.plan if self._owed_to_guide >= 1 else None
        # These two horizons are the likeliest to hold a schedule.
        is_hopeful = self.horizon in (self._board.lower_bound, self._board.upper_bound - 1)
        self._owed_to_guide %= 1
        self._owed_to_guide += tuning.hopeful_guided_share if is_hopeful else tuning.guided_share

    @property
    def is_opening(self) -> bool:
        return self._spent_on_horizon < tuning.opening

    def end_by_the_clock(self) -> None:
        """At about the time that the budget took in the last tree."""
        self.deadline = min(self.deadline, self._began + self.budget * self._pace)

    def is_due(self) -> bool:
        board = self._board
        is_settled = not board.lower_bound <= self.horizon < board.upper_bound
        is_late = board.stop.elapsed > self.deadline or self._horizons.is_impatient()
        return self.spent >= self.budget or is_settled or is_late or board.stop.requested

    def end_tree(self, tree: bytes, refuted: bool) -> None:
        self._spent_on_horizon += self.spent
        self._pace = (self._board.stop.elapsed - self._began) / max(1, self.spent)
        shape = None if self.guide else tree
        seconds_left = self._forecast.record(self.horizon, shape, self.spent, refuted)
        self._horizons.record(self.horizon, self.spent, refuted, seconds_left)
        if not refuted:
            self._past.append((self.horizon, learnt := nogoods_of(tree)))
            self.nogoods = np.concatenate((self.nogoods, learnt))
