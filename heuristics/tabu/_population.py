"""Path relinking in a population whose diversity is spent at a planned rate.

Members must keep a distance from each other, which falls to zero over an epoch. Each epoch is
longer than the last, with a larger population and more patient searches, so that the best schedule
is good whenever the run ends. An epoch starts from that schedule and from new random ones.

Epochs are counted in moves, so short runs and runs with an iteration limit repeat exactly. Only
the last epoch of a run that is heading for its time limit is paced by the clock.
"""

from collections.abc import Callable, Generator, Iterator
from math import inf
from typing import Any, Protocol, TypeVar

import numpy as np

from jsbound.board import Board
from jsbound.heuristics.tabu._flow import FlowRelinker, has_flow
from jsbound.heuristics.tabu._relinking import Relinker
from jsbound.heuristics.tabu._search import JobShopSearch, Partner, TabuSearch
from jsbound.heuristics.tabu._shop_relinking import ShopRelinker
from jsbound.heuristics.tabu._windows import WindowRelinker

_FIRST_EPOCH = 8_000  # moves; a few milliseconds, in which a small shop often gets its optimum
_GROWTH = 4  # so the epochs before any one have together cost a third of it
_LAST_EPOCH = 1 / 7  # the epoch that begins after this share of the time limit takes all the rest
_SPREAD = 0.3  # the distance to keep at first, over the mean distance of unrelated members
_STRIDE = (0.3, 0.5)  # the share of the path between two members that a child has walked


Member = TypeVar("Member")


class _Relinker(Protocol[Member]):
    """Makes members, each by a tabu search from some start. A search yields after each slice."""

    sparseness: int
    """An epoch of m moves has m^(1/3) members over this. Dearer children call for fewer."""

    @property
    def search(self) -> TabuSearch: ...

    @property
    def random(self) -> np.random.Generator: ...

    def incumbent(self, board: Board, patience: int) -> Generator[None, None, Member]: ...

    def fresh(self, patience: int) -> Generator[None, None, Member]: ...

    def between(
        self, one: Member, other: Member, share: float, patience: int
    ) -> Generator[None, None, Member]:
        """Start this share of the way from one member to the other."""

    def value(self, member: Member) -> int: ...

    def distance(self, one: Member, other: Member) -> int: ...


def evolve(
    board: Board, seed: int, iterations: int | None, partner: Partner | None = None
) -> Iterator[None]:
    """Improve on the board's schedule, which a job shop must have. An iteration is one move."""
    relinker: _Relinker[Any]
    if board.shop.is_job_shop:
        search = JobShopSearch.of(board, seed, iterations)
        kind = FlowRelinker if has_flow(board.job_shop) else Relinker
        relinker = WindowRelinker(kind(board.job_shop, search, seed), board)
    else:
        relinker = ShopRelinker(board, seed, iterations)
    return relinker.search.offering(board, "path-relinking", _epochs(board, relinker), partner)


def _epochs(board: Board, relinker: _Relinker[Any]) -> Iterator[None]:
    search, stop, moves = relinker.search, board.stop, _FIRST_EPOCH
    rate = 0.0  # moves per second in the latest epoch
    while not search.finished:
        made, began, left = search.made, stop.elapsed, search.limit - search.made
        if rate and not search.limited and stop.time_limit * _LAST_EPOCH < began < stop.time_limit:
            clock = _share(lambda: stop.elapsed, stop.remaining)
            yield from _epoch(board, relinker, max(moves, rate * stop.remaining), clock)
        else:
            moves = left if left < _GROWTH * moves else moves
            yield from _epoch(board, relinker, moves, _share(lambda: search.made, moves))
        if made:  # the first epoch also loads the compiled code, so it says nothing about speed
            rate = (search.made - made) / max(stop.elapsed - began, 1e-9)
        moves *= _GROWTH


def _share(meter: Callable[[], float], budget: float) -> Callable[[], float]:
    """How much of `budget` is left, counting on `meter` from now."""
    end = meter() + budget
    return lambda: (end - meter()) / budget if budget else 0.0


def _epoch(
    board: Board, relinker: _Relinker[Member], moves: float, left: Callable[[], float]
) -> Iterator[None]:
    """Members and patience both grow more slowly than the moves, so the generations grow too."""
    size = min(max(round(moves ** (1 / 3) / relinker.sparseness), 2), 100)
    patience = int(3 * moves**0.5) + 1
    members: list[Member] = []
    distance = np.full((size + 1, size + 1), inf)
    known, spread = inf, 0.0
    while left() > 0 and not relinker.search.finished:
        if board.upper_bound < known:
            known = board.upper_bound
            child = yield from relinker.incumbent(board, patience)
        elif len(members) < size:
            child = yield from relinker.fresh(patience)
        else:
            one, other = (members[index] for index in relinker.random.permutation(size)[:2])
            share = relinker.random.uniform(*_STRIDE)
            child = yield from relinker.between(one, other, share, patience)
        known, new = min(known, relinker.value(child)), len(members)
        distance[new, :new] = distance[:new, new] = [relinker.distance(child, m) for m in members]
        members.append(child)
        if new == size - 1:
            spread = _SPREAD * distance[distance < inf].mean()
        elif new == size:
            _drop_one(members, relinker.value, distance, max(spread * left(), 3))


def _drop_one(
    members: list[Member], value: Callable[[Member], int], distance: np.ndarray, least: float
) -> None:
    """Drop the worse of the closest two if they are closer than `least`, or else the worst."""
    closest = divmod(int(distance.argmin()), len(members))
    rivals = closest if distance[closest] < least else range(len(members))
    loser = max(rivals, key=lambda index: value(members[index]))
    members[loser] = members[-1]
    members.pop()
    distance[loser, :] = distance[:, loser] = distance[-1].copy()
    distance[loser, loser] = inf
