"""The method `beam`: round after round of pricing and beam search, ever wider.

A wider beam does better, but by luck as much as by its width. So each round draws its own softness,
and the width grows step by step, which also gives a good schedule whenever the run ends.

Prices that were set for the whole shop fit the end of a schedule worst, since by then it has left
the way that they expected. So every second round keeps a beginning, and prices and searches the
rest anew. It takes the schedule of the round before if that came close to the best, and else the
best, which another worker may have found.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count, islice

import numpy as np

from jsbound.board import Board
from jsbound.core import NO_DATE, Ints, Plan, cost_of, ends_of, within
from jsbound.heuristics.dispatching import first_plan, first_schedule, offer_if_in_time, overrun_of
from jsbound.heuristics.sums._beam import search, words_per_state
from jsbound.heuristics.sums._network import network_of, row_after
from jsbound.heuristics.sums._prices import Prices

_SOFTNESS = (0.4, 1.2)  # in what it costs to delay a usual job by a mean duration
_LATE = 0.025  # that cost if late jobs are counted, as a share of the job's weight
_LOAD = (0.88, 1.0)  # no schedule keeps its machines busy all the time
_OVERRUN = 4.0  # a missed deadline's cost per tick, over that of a delay
_STRICTER, _LAXER = 2.0, 0.8  # for that cost, after a round that missed one, and that did not
_MOST_STRICT = 256.0
_SOFTER = 0.5  # softness grows as this power of that cost, or the prices could not follow
_STEPS = (12, 30)  # of the prices in a round: one for each job, within these limits
_FIRST_STEPS = 2.5  # times as many in the first round
_JOBS_PER_SOFTNESS = 10  # prices grow with the jobs, so the first steps are softer and longer
_KEPT = (0.14, 0.63)  # the share of a schedule that every second round keeps
_PROMISING = 1.03  # a new schedule within this factor of the best one is worth the next round
_GROWTH = 1.7  # of the width, per round
_FIRST_WORK = 50_000  # operations times chains times the first width; about a millisecond
_MOST_WORDS = 12_000_000  # of 8 bytes, for one beam


@dataclass(frozen=True, kw_only=True)
class Parameters:
    width: int | None = None
    """Of every round's beam. By default it grows."""

    def __post_init__(self) -> None:
        if self.width is not None:
            within(self, "width", 1)


def generate(
    board: Board, seed: int, iterations: int | None, parameters: Parameters
) -> Iterator[None]:
    """An iteration is one round."""
    if board.plan is None:
        first_schedule(board)
    rounds = Rounds(board, seed, parameters.width)
    for _ in islice(count(), iterations):
        yield from rounds.run()


class Rounds:
    """What lasts from one round to the next. The shop's objective must be a sum."""

    def __init__(self, board: Board, seed: int, width: int | None = None) -> None:
        self._board, self._shop = board, board.shop
        self._random = np.random.default_rng(seed % 2**64)
        self._network = network = network_of(board.shop)
        end = int(ends_of(board.shop, board.plan or first_plan(board.shop)).max())
        self._prices = Prices(board.shop, network, end)
        weights = network.weight[network.weight > 0]
        self._jobs, weight = weights.size, weights.mean() if weights.size else 1.0
        self._delay_cost = weight * (_LATE if network.counts_jobs else self._prices.duration)
        self._widest = max(1, min(_MOST_WORDS // words_per_state(network), width or _MOST_WORDS))
        self._width = width or max(1.0, _FIRST_WORK / (network.order.size * network.first.size))
        self._fresh: Plan | None = None  # the latest schedule that kept only what is frozen
        self._whole = self._prices.save()  # its prices
        self._strictness, self._number = 1.0, 0

    def run(self) -> Iterator[None]:
        network, prices, random = self._network, self._prices, self._random
        kept, is_fresh = self._beginning(random.uniform(*_KEPT) if self._number % 2 else 0.0)
        row, _ = row_after(network, kept)
        overrun = _OVERRUN * self._strictness * self._delay_cost / prices.duration
        if is_fresh:
            prices.restore(self._whole)  # the rounds between have let the early ones fall
        yield from prices.settle(row, self._softness(), random.uniform(*_LOAD), overrun)
        if is_fresh:
            self._whole = prices.save()
        width, levels = min(int(self._width), self._widest), network.order.size - kept.size
        rest, was_full = yield from search(network, prices.values, row, levels, width, random)
        plan = self._plan(np.concatenate((kept, rest)))
        offer_if_in_time(self._board, plan, "beam")
        if is_fresh:
            self._fresh = plan
        self._strictness *= _STRICTER if overrun_of(self._shop, plan) > 0 else _LAXER
        self._strictness = min(max(self._strictness, 1.0), _MOST_STRICT)
        self._number += 1
        if was_full:
            self._width = min(self._width * _GROWTH, self._widest)
        yield

    def came_within(self, factor: float) -> bool:
        """Whether the latest schedule from scratch is in time, and within a factor of the best."""
        shop, plan = self._shop, self._fresh
        if plan is None or overrun_of(shop, plan) > 0:
            return False
        return cost_of(shop, plan) < factor * self._board.upper_bound

    def _beginning(self, share: float) -> tuple[Ints, bool]:
        """The options of this share of a schedule's operations, by rising start.

        Any frozen beginning of the shop is among them. Also say whether they are no more than that.
        """
        plan = self._fresh if self.came_within(_PROMISING) else self._board.plan
        order = self._shop.order
        if plan is None:
            return order[:0], True
        is_fixed = self._shop.fixed_start < NO_DATE
        rank = 2 * plan.starts + (~is_fixed & (ends_of(self._shop, plan) > plan.starts))
        order = order[rank[order].argsort(kind="stable")]
        frozen, wanted = int(is_fixed[order].argmin()), int(share * order.size)
        return plan.options[order[: max(frozen, wanted)]], wanted <= frozen

    def _softness(self) -> np.ndarray:
        """For each step of the prices."""
        softness = self._strictness**_SOFTER * self._delay_cost * self._random.uniform(*_SOFTNESS)
        steps = int(np.clip(self._jobs, *_STEPS))
        if self._number:
            return np.full(steps, softness)
        at_first = max(1, self._jobs / _JOBS_PER_SOFTNESS)
        return softness * np.geomspace(at_first, 1, int(_FIRST_STEPS * steps))

    def _plan(self, options: Ints) -> Plan:
        """The schedule that places these options in turn, less the operations that were added."""
        _, starts = row_after(self._network, options)
        by_operation = options.argsort()[: self._shop.size]
        return Plan(starts[by_operation], options[by_operation])
