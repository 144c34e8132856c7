"""The method `tabu`: tabu search from the best schedule, again and again."""

from collections.abc import Iterator
from dataclasses import asdict, dataclass

from jsbound.board import Board
from jsbound.core import within
from jsbound.heuristics.dispatching import first_schedule
from jsbound.heuristics.tabu._search import JobShopSearch, Partner, ShopSearch, TabuSearch


@dataclass(frozen=True, kw_only=True)
class Parameters:
    tenure: int = TabuSearch.tenure
    """A reversed arc stays tabu for `tenure` to twice as many iterations."""
    patience: int = 100_000
    """After this many iterations without a better schedule, go back to the best one."""
    reach: int = TabuSearch.reach
    """A move passes at most this many operations."""

    def __post_init__(self) -> None:
        for name in ("tenure", "patience", "reach"):
            within(self, name, 1, 10**9)


def generate(
    board: Board, seed: int, iterations: int | None, parameters: Parameters
) -> Iterator[None]:
    """An iteration is one move."""
    first_schedule(board, "tabu")
    yield from improve_best(board, seed, iterations, None, **asdict(parameters))


def improve_best(
    board: Board, seed: int, iterations: int | None, partner: Partner | None = None, **settings: int
) -> Iterator[None]:
    """Search from the board's schedule, again and again. The settings are `Parameters`."""
    parameters = Parameters(**settings)
    search: TabuSearch
    if board.shop.is_job_shop:
        search = JobShopSearch.of(board, seed, iterations)
    else:
        search = ShopSearch(board, seed, iterations)
    search.tenure, search.reach = parameters.tenure, parameters.reach
    while not search.finished:
        search.start_from(board)
        yield from search.offering(board, "tabu", search.improve(parameters.patience), partner)
