"""What a refutation will cost, from what the earlier ones did.

The cost grows about exponentially with the horizon. On the classic shops it doubles with each
0.2 to 0.45%, and on the smallest with each 1%. One refutation varies by a factor of two with luck,
so the growth that a run has seen counts only beside that.
"""

import math
from itertools import pairwise

from jsbound.bnb.search._tuning import tuning


class Costs:
    """Pairs of a horizon and its splits, in a shop of `size` operations."""

    def __init__(self, size: int, totals: list[tuple[int, int]]) -> None:
        """Begin with some refuted horizons, each with all the splits until then."""
        self.offset = 0
        """What is added to a horizon, where a step is measured as a share of it."""
        self._usual = self._growth = min(tuning.usual_growth, tuning.growth_per_operation * size)
        self._last = self.latest = 0  # the highest refuted horizon, and its cost
        self._unaided: list[tuple[int, int]] = []  # refuted without nogoods from above
        self._given_up: list[tuple[int, int]] = []
        self._most_share = math.inf  # of the way to a horizon given up, for the next step
        for (_, before), (horizon, splits) in pairwise([(0, 0), *totals]):
            self.add_refuted(horizon, splits - before)

    def add_refuted(self, horizon: int, splits: int) -> None:
        self._last, self.latest = horizon, tuning.free_splits + splits
        if not self._given_up:
            cheaper = [
                point for point in self._unaided if tuning.contrast * point[1] <= self.latest
            ]
            if cheaper:
                lower, cost = cheaper[-1]
                seen, span = (
                    math.log(self.latest / cost),
                    (horizon - lower) / (horizon + 1 + self.offset),
                )
                self._growth = (seen + self._usual * tuning.usual_span) / (span + tuning.usual_span)
            self._unaided.append((horizon, self.latest))
        self._most_share = math.inf
        self._given_up = [point for point in self._given_up if point[0] > horizon]

    def add_given_up(self, horizon: int, splits: int) -> None:
        self._given_up.append((horizon, tuning.free_splits + splits))
        self._most_share = tuning.step_back

    @property
    def is_blind(self) -> bool:
        """Whether only the first bound is known."""
        return len(self._unaided) == 1

    def reach(self, splits: float, *, to_finish: bool = False) -> int:
        """The highest horizon that so many splits should refute."""
        longest = tuning.longest_last_step if to_finish else tuning.longest_step
        rise = math.log(max(1, splits / self.latest))
        step = (self._last + 1 + self.offset) * min(
            rise / (tuning.steepening * self._growth), longest
        )
        for horizon, spent in self._given_up:
            needed = math.log(tuning.unfinished * max(1, spent / self.latest))
            step = min(step, (horizon - self._last) * min(rise / needed, self._most_share))
        return self._last + math.ceil(step)
