"""The default generator of incumbents. It chooses its methods by the size of the shop."""

from collections.abc import Iterator
from dataclasses import dataclass

from jsbound.heuristics.dispatching import construct, first_schedule
from jsbound.heuristics.tabu import evolve, sweep
from jsbound.runtime import Board

_LARGE = 3_000  # operations


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """It has none."""


def generate(
    board: Board, seed: int, iterations: int | None, parameters: Parameters
) -> Iterator[None]:
    """An iteration is one move of a tabu search."""
    if board.starts is None:
        first_schedule(board)
        yield
    if board.size <= _LARGE or board.general:
        yield from evolve(board, seed, iterations)
    else:
        yield from construct(board)
        yield from sweep(board, seed, iterations)
