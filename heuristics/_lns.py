"""Large-neighbourhood search: shuffle, generalised from machines to stretches of time.

A *window* of consecutive operations is set free, and the default search looks for a cheaper
schedule with all others pinned. If there is none, it moves to another that costs the same.

Windows sweep over the schedule. A sweep begins by shifting all of it right, and shifts left what it
has passed, so that the slack of both sides gathers in the window.

The search does the shifting too. So nothing here knows a feature or an objective.

In a cyclic shop, a job with some operations pinned can hardly move. There most sweeps free whole
jobs, and a sweep that gains nothing is followed by a jolt, which may make the schedule worse.
"""

from collections.abc import Generator, Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from jsbound.bnb.propagation import operations_of, plan_of, values_of
from jsbound.bnb.search import Pins, ShortSearches, Space
from jsbound.board import Board
from jsbound.core import (
    NO_DATE,
    NONE,
    InputError,
    Ints,
    Plan,
    cost_of,
    ends_of,
    first_violation,
    shifted_left,
    shop_of,
    within,
)
from jsbound.heuristics.dispatching import (
    begun_operations,
    completed,
    drained,
    first_plan,
    first_schedule,
    offer_if_in_time,
    part_of,
)

_WIDER, _NARROWER = 1.03, 0.85  # after a window was refuted, and after its splits ran out
_SIDEWAYS = 0.25  # the share of `nodes` for finding another schedule of the same cost
_LEAST_WIDTH = 10  # operations; a narrower window seldom holds two on one machine
_SHIFTED_AT_ONCE = 300  # operations; the more are loose, the further each propagation spreads
_SHIFTED_PER_WINDOW = 500  # operations that take about as long to shift as a window to search
_LEAST_REST = 50  # operations that no fixed start ties down, for the others to be scheduled alone
_SPLITS_FOR_FIXED = 100_000
_BY_JOBS = 0.7  # the share of a cyclic shop's sweeps that free whole jobs
_BLUR = 5  # mean durations, by which the order of those jobs is off, so that distant ones meet
_JOLTED_JOBS, _JOLT = 2, 8  # so many go anywhere, and all others give way by so many mean durations
_JOLT_COST, _JOLT_SPLITS = 1.3, 1_000  # the most that a jolt may cost, as a factor; and its search
_ASTRAY = 1.02  # if the sweeps after a jolt end above this factor of the best, go back to that


@dataclass(frozen=True, kw_only=True)
class Parameters:
    width: int = 60
    """The operations in the first window. Later ones adapt to what `nodes` can settle."""
    nodes: int = 2_000
    """The branchings per search."""

    def __post_init__(self) -> None:
        within(self, "width", 2)
        within(self, "nodes", 1)


def generate(
    board: Board, seed: int, iterations: int | None, parameters: Parameters
) -> Iterator[None]:
    """An iteration is one window. Until there is a schedule, that is the whole shop."""
    turns, seed = iter(range(1, iterations + 1) if iterations else count(1)), seed % 2**64
    if board.plan is None:
        first_schedule(board)
    if board.plan is None:
        yield from _begin_with_fixed(board, seed)
    if board.plan is None:
        yield from _find_schedule(board, seed, (turn * parameters.nodes for turn in turns))
    if board.plan is None:
        return
    sweeps = (_JobSweeps if board.shop.is_cyclic else _Sweeps)(board, board.plan, seed, parameters)
    for _ in turns:
        if (yield from sweeps.search_window()):
            break
    yield from sweeps.offer()


def _begin_with_fixed(board: Board, seed: int) -> Iterator[None]:
    """Schedule what the fixed starts tie down alone, and insert the rest."""
    shop, operations = board.shop, begun_operations(board.shop)
    if not (shop.is_cyclic and 0 < operations.size <= shop.size - _LEAST_REST):
        return
    try:
        part = shop_of(part_of(shop, operations))
    except InputError:  # its dates contradict each other, which the whole search will say
        return
    plan = drained(part)
    if first_violation(part, plan):
        horizon = part.highest_cost
        search = ShortSearches(part, Space(horizon, horizon, seed), board.stop.flag)
        values, _ = yield from search.fit_with_restarts(horizon, _SPLITS_FOR_FIXED)
        if values is None:
            return
        plan = shifted_left(part, *plan_of(part, values))
    offer_if_in_time(board, completed(shop, first_plan(shop), operations, part, plan), "lns")


def _find_schedule(board: Board, seed: int, budgets: Iterator[int]) -> Iterator[None]:
    """Search near the schedule that dispatching got wrong, with each number of splits in turn."""
    shop, horizon = board.shop, board.shop.highest_cost
    search = ShortSearches(shop, Space(horizon, horizon, seed), board.stop.flag)
    guide = values_of(shop, first_plan(shop))
    for splits in budgets:
        values, refuted = yield from search.fit_with_restarts(horizon, splits, guide=guide)
        if values is not None:
            board.offer(plan_of(shop, values), "lns")
        if board.plan or refuted or board.stop.requested:
            return


class _Sweeps:
    """A schedule, as the values of the search's variables, and a window that moves along it."""

    def __init__(self, board: Board, plan: Plan, seed: int, parameters: Parameters) -> None:
        self._board, self._shop, self._size = board, board.shop, board.size
        self._take(values_of(self._shop, plan))
        space = Space(self._cost, self._cost, seed)
        self._search = ShortSearches(self._shop.view, space, board.stop.flag)
        self._random = np.random.default_rng(seed)
        self._operation = operations_of(self._shop)
        self._nodes, self._width = parameters.nodes, float(parameters.width)
        self._order = np.arange(self._size)
        self._passed = self._size  # the operations of `_order` that lie before the next window
        self._gain = 1  # what a window must save; it doubles after a success, and else halves
        self._most_gain = max(1, int(self._shop.view.duration.mean()))
        self._windows_since_offer = 0

    def search_window(self) -> Generator[None, None, bool]:
        """Say whether no window can ever do better."""
        self._width = min(max(self._width, _LEAST_WIDTH), self._size)
        width = int(self._width)
        stride = (width + 1) // 2
        if self._passed == self._size:
            yield from self._begin_sweep()
            stride = int(self._random.integers(stride)) + 1  # so that sweeps cut at other places
        first, end = self._passed, min(self._passed + width, self._size)

        is_settled = yield from self._improve(first, end)
        window = self._order[first:end]
        window[:] = window[self._values[window].argsort(kind="stable")]
        self._passed = end if end == self._size else first + stride
        behind = self._order[first : self._passed]
        self._take(self._search.shift(self._cost, self._values, behind, late=False))
        self._windows_since_offer += 1
        if self._windows_since_offer * _SHIFTED_PER_WINDOW >= self._size:
            yield from self.offer()
        yield
        return is_settled and end - first == self._size

    def offer(self) -> Iterator[None]:
        """The board gets a schedule that is shifted left throughout."""
        if self._cost < self._board.upper_bound:
            values = yield from self._shifted(late=False)
            self._board.offer(plan_of(self._shop, values), "lns")
            self._windows_since_offer = 0

    def _begin_sweep(self) -> Iterator[None]:
        if self._board.plan and self._board.upper_bound < self._cost:
            self._take(values_of(self._shop, self._board.plan))
        yield from self._put_in_order()

    def _put_in_order(self) -> Iterator[None]:
        early = self._values
        self._take((yield from self._shifted(late=True)))
        # By the middle of its earliest and latest start, so that a cut favours neither side.
        self._order = self._order_of((early + self._values)[: self._size])
        self._passed = 0

    def _order_of(self, middles: Ints) -> Ints:
        """The middles are doubled."""
        return middles.argsort(kind="stable")

    def _improve(self, first: int, end: int) -> Generator[None, None, bool]:
        """Search between these positions of the order. Say whether any gain there was refuted."""
        search, gain, nodes = self._search, self._gain, self._nodes
        pins, guide = self._pins(first, end, gain)
        values, refuted = yield from search.fit_with_restarts(self._cost - gain, nodes, pins, guide)
        if values is None:
            self._gain = max(1, gain // 2)
            self._width *= _WIDER if refuted else _NARROWER
        else:
            self._gain = min(2 * gain, self._most_gain)
        is_settled = refuted and gain == 1
        if is_settled:
            pins, guide = self._pins(first, end, 0)
            guide[self._order[first:end]] = NONE  # or it would lead back to the same starts
            values, _ = search.fit(self._cost, int(_SIDEWAYS * nodes), pins, guide)
        if values is not None:
            self._take(values)
        return is_settled

    def _pins(self, first: int, end: int, gain: int) -> tuple[Pins, Ints]:
        """What comes after the window may start sooner by the gain. Also return a guide."""
        position = np.empty_like(self._order)
        position[self._order] = np.arange(self._size)
        guide = self._values.copy()
        later = self._order[end:]
        guide[later] = np.maximum(guide[later] - gain, 0)
        is_free = ((first <= position) & (position < end))[self._operation]
        return Pins(np.where(is_free, 0, guide), np.where(is_free, NO_DATE, self._values)), guide

    def _shifted(self, *, late: bool) -> Generator[None, None, Ints]:
        values = self._values
        starts = values[: self._size]
        order = (-starts if late else starts).argsort(kind="stable")
        for first in range(0, self._size, _SHIFTED_AT_ONCE):
            operations = order[first : first + _SHIFTED_AT_ONCE]
            values = self._search.shift(self._cost, values, operations, late=late)
            yield
        return values

    def _take(self, values: Ints) -> None:
        self._values, self._cost = values, cost_of(self._shop, plan_of(self._shop, values))


class _JobSweeps(_Sweeps):
    """Those of a cyclic shop."""

    def __init__(self, board: Board, plan: Plan, seed: int, parameters: Parameters) -> None:
        super().__init__(board, plan, seed, parameters)
        self._duration = max(1.0, float(self._shop.duration.mean()))
        self._best = self._cost + 1  # the board's, when the latest sweep began
        self._cost_before = self._cost + 1  # that sweep

    def offer(self) -> Iterator[None]:
        """The search shifts some operations at a time, which those that it has pinned hold up."""
        if self._cost < self._board.upper_bound:
            plan = shifted_left(self._shop, *plan_of(self._shop, self._values))
            self._board.offer(plan, "lns")
            self._windows_since_offer = 0
            yield

    def _begin_sweep(self) -> Iterator[None]:
        yield from self.offer()
        best, plan = self._board.upper_bound, self._board.plan
        is_stuck = self._cost >= self._cost_before and best == self._best
        if plan and (best < self._best or (is_stuck and self._cost > _ASTRAY * best)):
            self._take(values_of(self._shop, plan))
        if is_stuck:
            self._jolt()
        self._best, self._cost_before = best, self._cost
        yield from self._put_in_order()

    def _order_of(self, middles: Ints) -> Ints:
        if self._random.random() >= _BY_JOBS:
            return super()._order_of(middles)
        job = self._shop.job
        by_job = np.bincount(job, middles / 2) / np.bincount(job).clip(1)
        return self._random.normal(by_job, _BLUR * self._duration)[job].argsort(kind="stable")

    def _jolt(self) -> None:
        """Take the first schedule that the search finds with some jobs led to random times."""
        shop, values, size, jobs = self._shop, self._values, self._size, self._shop.job[-1] + 1
        is_free = (self._random.permutation(jobs) < _JOLTED_JOBS)[shop.job[self._operation]]
        leeway = np.where(np.arange(values.size) < size, int(_JOLT * self._duration), 0)
        lowest, highest = (values - leeway).clip(0), values + leeway
        pins = Pins(np.where(is_free, 0, lowest), np.where(is_free, NO_DATE, highest))
        span = ends_of(shop, plan_of(shop, values)).max() - shop.head.min()
        led = np.full(values.size, NONE)
        led[:size] = shop.head + self._random.integers(span + 1, size=jobs)[shop.job]
        horizon = min(int(_JOLT_COST * self._cost) + 1, self._search.ceiling)
        found, _ = self._search.fit(
            horizon, _JOLT_SPLITS + size, pins, np.where(is_free, led, values)
        )
        if found is not None:
            self._take(values_of(shop, shifted_left(shop, *plan_of(shop, found))))
