"""The default generator of incumbents."""

from collections.abc import Iterator
from dataclasses import dataclass

from jsbound.core._board import Board
from jsbound.heuristics import _tabu


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """It has none: the shape of the instance decides."""


def generate(
    board: Board, seed: int, iterations: int | None, parameters: Parameters
) -> Iterator[None]:
    yield from _tabu.generate(board, seed, iterations, _tabu.Parameters())
