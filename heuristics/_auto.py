"""The default generator of incumbents. It chooses its methods by the shop's size and features."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

from jsbound.board import Board
from jsbound.core import SHOP_FEATURES
from jsbound.core.features import Sum
from jsbound.heuristics._registry import anneals
from jsbound.heuristics.dispatching import construct, first_schedule
from jsbound.heuristics.tabu import evolve, improve_best, sweep

# Beyond so many operations, a run ends before a population's members have caught up with one
# schedule that got all the moves. With features a move takes about twice as long.
_LARGE_JOB_SHOP, _LARGE_SHOP = 3_000, 1_500
_PATIENCE = 5_000  # moves, a second or so in a large shop; each new descent prices loads anew
_NODES = 500  # per window: many quick ones gain more than a few thorough ones


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """It has none."""


def generate(
    board: Board, seed: int, iterations: int | None, parameters: Parameters
) -> Iterator[None]:
    """An iteration is one move of a tabu search, or in a shop that has none, one window.

    Annealing adds its share to the moves. For a sum without maximal waits or blocking, an
    iteration is a slice of a few milliseconds.
    """
    if board.plan is None:
        first_schedule(board)
        yield
    slices = _improve(board, seed, iterations)
    if board.plan is None:  # neither method meets all deadlines that the other does
        from jsbound.heuristics.dispatching import meet_deadlines

        for _ in zip(meet_deadlines(board, seed), slices, strict=False):
            yield
    yield from slices


def _improve(board: Board, seed: int, iterations: int | None) -> Iterator[None]:
    if board.shop.is_cyclic or not set(board.shop.features) <= {*SHOP_FEATURES}:
        from jsbound.heuristics import _lns

        yield from _lns.generate(board, seed, iterations, _lns.Parameters(nodes=_NODES))
        return
    if isinstance(board.shop.objective, Sum):
        from jsbound.heuristics._turns import take_turns

        yield from islice(take_turns(board, seed), iterations)
        return
    partner = None
    if anneals(board.shop):
        from jsbound.heuristics.annealing import Annealer

        partner = Annealer(board, seed).keep_up
    if board.size <= (_LARGE_JOB_SHOP if board.shop.is_job_shop else _LARGE_SHOP):
        yield from evolve(board, seed, iterations, partner)
        return
    yield from construct(board)
    if board.shop.is_job_shop:
        yield from sweep(board, seed, iterations)
    else:
        yield from improve_best(board, seed, iterations, partner, patience=_PATIENCE)
