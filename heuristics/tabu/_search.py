"""Tabu search, in one loop for the graph of a job shop and for that of any shop.

A move takes a critical operation past some others on a resource, or to another machine. It is tabu
if it puts two operations back in an order that a recent move reversed, or an operation back on a
machine that it has lately left, unless its estimate promises a new best schedule.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, TypeAlias

import numpy as np

from jsbound.board import Board
from jsbound.core import Ints, Plan
from jsbound.heuristics.dispatching import first_plan, offer_if_in_time
from jsbound.heuristics.graph import Graph, load, makespan_of, new_graph
from jsbound.heuristics.tabu._job_shop_neighbourhood import (
    arc_on_path,
    ends_on_path,
    keep_ends,
    list_n7,
    move_on_path,
    new_job_shop_neighbourhood,
)
from jsbound.heuristics.tabu._shop_moves import NEVER
from jsbound.heuristics.tabu._shop_neighbourhood import (
    ALLOWANCE,
    TARGET,
    ShopNeighbourhood,
    arc_in_sequence,
    ends_in_sequence,
    expiry_of_option,
    keep_plan,
    list_shop_moves,
    move_in_shop,
    new_shop_neighbourhood,
    priced_estimate,
)
from jsbound.heuristics.tabu._shop_paths import excess_of, load_plan
from jsbound.heuristics.tabu._units import has_units, units_of
from jsbound.runtime import Random, Stop, below, inline, kernel, new_random, peek, switch

_CLOCK, _BEST, _BEST_CLOCK = range(3)  # the moves made; the best value, and the move that gave it

# Moves times operations. Short slices post the first schedules soon, and long ones, of some 10 ms,
# make the cost of calling a kernel negligible.
_FIRST_SLICE, _LAST_SLICE = 100_000, 5_000_000
# What a tick of work on a machine that is never idle costs, in ticks of the estimate. Shops that
# are bound by their loads want more, and those that are bound by their jobs less, so each descent
# draws its own.
_PRICE = (0.1, 0.9)

Partner: TypeAlias = Callable[[int], Iterator[None]]
"""Another method, which gets a turn after each slice. It is told the search's work so far.

The unit is what one operation of a job shop adds to the cost of a move.
"""

# What the loop asks of a neighbourhood: the job shop's answer, then any other shop's. A move is
# an index into its `moves`, and an expiry is the time on the clock at which a ban ends.
_by_graph: Any = partial(switch, ShopNeighbourhood._fields.index("option_expiry"))
_value = _by_graph(lambda near: makespan_of(near.graph), lambda near: excess_of(near.graph))
_keep_as_best = _by_graph(keep_ends, keep_plan)  # returns the value, which it may measure anew
_list_moves = _by_graph(list_n7, list_shop_moves)  # returns their number
_rating = _by_graph(lambda near, index: near.moves.estimate[index], priced_estimate)
_ends = _by_graph(ends_on_path, ends_in_sequence)  # the mover's position, and the last it passes
_arc = _by_graph(arc_on_path, arc_in_sequence)  # between two positions, as an entry of `arc_expiry`
_option_expiry = _by_graph(lambda near, index: 0, expiry_of_option)
_move = _by_graph(move_on_path, move_in_shop)  # returns the new value


@kernel
def _search(
    near: Any,
    counters: Ints,
    random: Random,
    stop: Ints,
    iterations: int,
    patience: int,
    tenure: int,
    reach: int,
) -> int:
    """Make up to `iterations` moves in the neighbourhood `near`, and return their number."""
    value, made = _value(near), 0
    while True:
        if value < counters[_BEST]:
            value = _keep_as_best(near, value)
            counters[_BEST], counters[_BEST_CLOCK] = value, counters[_CLOCK]
        if made == iterations or counters[_CLOCK] - counters[_BEST_CLOCK] >= patience:
            return made
        count = _list_moves(near, value, reach, random)
        if not count or peek(stop, 0):
            return made
        chosen = _choose(near, count, counters, random)
        made += 1
        counters[_CLOCK] += 1
        ban = tenure + below(random, tenure + 1)
        origin, target = _ends(near, chosen)
        for position in range(min(origin, target), max(origin, target)):
            u, v = (origin, position + 1) if origin < target else (position, origin)
            near.arc_expiry[_arc(near, u, v)] = counters[_CLOCK] + ban
        value = _move(near, chosen, counters[_CLOCK], ban)


@inline
def _choose(near: Any, count: int, counters: Ints, random: Random) -> int:
    """The best move that is allowed, or any move if none is."""
    chosen, lowest, ties = -1, NEVER, 0
    for index in range(count):
        rating = _rating(near, index)
        if rating > lowest:
            continue
        if near.moves.estimate[index] >= counters[_BEST]:
            origin, target = _ends(near, index)
            expiry = _option_expiry(near, index)
            for position in range(min(origin, target), max(origin, target)):
                u, v = (position + 1, origin) if origin < target else (origin, position)
                expiry = max(expiry, near.arc_expiry[_arc(near, u, v)])
            if expiry > counters[_CLOCK]:
                continue
        ties = ties + 1 if rating == lowest else 1
        if ties == 1 or not below(random, ties):
            chosen, lowest = index, rating
    return chosen if ties else below(random, count)


class TabuSearch(ABC):
    """A graph, and the means to improve it again and again, in slices."""

    tenure, reach = 6, 100
    """As in the `Parameters` of the method `tabu`."""
    _near: Any

    def __init__(self, work: int, stop: Stop, seed: int, iterations: int | None) -> None:
        """A move takes as long as one in a job shop of `work` operations."""
        self.stop, self.random = stop, new_random(seed)
        self.made = 0
        self.limited = iterations is not None
        self.limit = NEVER if iterations is None else iterations
        self._counters = np.zeros(3, np.int64)
        self._work, self._slice = work, _FIRST_SLICE

    @abstractmethod
    def start_from(self, board: Board) -> None:
        """Load the best schedule so far into the graph."""

    @abstractmethod
    def _offer(self, board: Board, source: str) -> None:
        """Offer the best schedule of the latest `improve`."""

    @property
    def finished(self) -> bool:
        return self.made >= self.limit or bool(self.stop.flag[0])

    def improve(self, patience: int) -> Iterator[None]:
        """Search from the graph's selection until `patience` moves in a row bring no new best."""
        self._counters[_CLOCK] += 4 * self.tenure  # which clears the tabu list
        self._counters[_BEST] = NEVER
        while True:
            allowed = min(self.limit - self.made, self._slice // self._work + 1)
            made = _search(
                self._near, self._counters, self.random, self.stop.flag,
                allowed, patience, self.tenure, self.reach,
            )  # fmt: skip
            self.made += min(max(made, 1), allowed)  # a selection without moves counts too
            self._slice = min(self._slice + self._slice // 16, _LAST_SLICE)
            yield
            if made < allowed or self.finished:
                return

    def offering(
        self, board: Board, source: str, slices: Iterator[None], partner: Partner | None = None
    ) -> Iterator[None]:
        """Pass on `slices`, which come from `improve`, and offer the best schedule after each."""
        for _ in slices:
            self._offer(board, source)
            yield
            if partner:
                yield from partner(self.made * self._work)


class JobShopSearch(TabuSearch):
    def __init__(
        self,
        graph: Graph,
        job: Ints,
        stop: Stop,
        seed: int,
        iterations: int | None = None,
        *,
        pinned: bool = False,
    ) -> None:
        """If `pinned`, the first and last node of a critical path never move."""
        super().__init__(graph.order.size, stop, seed, iterations)
        self.graph, self._near = graph, new_job_shop_neighbourhood(graph, job, pinned)

    @classmethod
    def of(cls, board: Board, seed: int, iterations: int | None = None) -> "JobShopSearch":
        return cls(new_graph(board.job_shop), board.job_shop.job, board.stop, seed, iterations)

    @property
    def starts(self) -> Ints:
        """The best schedule of the latest `improve`."""
        return self._near.best_ends - self.graph.duration[:-1]

    def start_from(self, board: Board) -> None:
        load(self.graph, board.starts)

    def _offer(self, board: Board, source: str) -> None:
        if self._counters[_BEST] < board.upper_bound:
            board.offer_starts(self.starts, source)


class ShopSearch(TabuSearch):
    def __init__(self, board: Board, seed: int, iterations: int | None) -> None:
        shop = self._shop = board.shop
        work = (6 * shop.size + 3 * shop.option_duration.size) * (2 if shop.downtime.size else 1)
        super().__init__(work, board.stop, seed, iterations)
        self.generator = np.random.default_rng(seed % 2**64)
        self.span = 1
        """The length of the schedule that was loaded last."""
        self._original = np.arange(shop.option_duration.size)  # for each option of the graph
        self._near = None if has_units(shop) else new_shop_neighbourhood(shop)

    @property
    def plan(self) -> Plan:
        """The best of the latest `improve`. It may miss deadlines."""
        starts, options = self._near.best
        return Plan(starts.copy(), self._original[options])

    def load(self, keys: np.ndarray, options: Ints, target: int) -> None:
        """See `load_plan`."""
        if has_units(self._shop):
            units, self._original, options = units_of(self._shop, keys, options)
            self._near = new_shop_neighbourhood(units)
        graph = self._near.graph
        self._near.goal[:] = target, 0
        load_plan(graph, self._shop, keys, options, target)
        self.span = int(graph.before.length.max() - self._shop.head.min()) + 1
        self._near = self._near._replace(price=self.generator.uniform(*_PRICE) / self.span)

    def start_from(self, board: Board) -> None:
        """Until a schedule meets the deadlines, carry on from the latest that came closest."""
        plan = board.plan or (self.plan if self.made else first_plan(self._shop))
        self.load(*plan, board.upper_bound - 1)

    def _offer(self, board: Board, source: str) -> None:
        goal = self._near.goal
        if goal[TARGET] + goal[ALLOWANCE] + 1 < board.upper_bound:
            offer_if_in_time(board, self.plan, source)
