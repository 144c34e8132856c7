"""Turning the `incumbents` argument into generators."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, TypeAlias

from jsbound.core import InputError, Instance, Schedule
from jsbound.heuristics import generator
from jsbound.runtime import Board, Generator

OwnGenerator: TypeAlias = Callable[[Instance, Callable[[], Schedule]], Iterable[Any]]
Incumbents: TypeAlias = str | OwnGenerator | Iterable[str | OwnGenerator]


def generators_for(incumbents: Incumbents) -> list[Generator]:
    if isinstance(incumbents, str):
        incumbents = [name.strip() for name in incumbents.split(",") if name.strip()]
    elif callable(incumbents) or not isinstance(incumbents, Iterable):
        incumbents = [incumbents]
    return [_adapt(entry) if callable(entry) else generator(entry) for entry in incumbents]


def _adapt(own: OwnGenerator) -> Generator:
    """A user's generator need not be thread-safe, so only the first worker to ask runs it."""
    name = getattr(own, "__name__", type(own).__name__)
    tickets = [True]

    def generate(board: Board, seed: int) -> Iterator[None]:
        from jsbound.formats import schedule_from

        def best() -> Schedule:
            assert board.starts is not None
            return Schedule(_instance=board.instance, _starts=board.starts)

        try:
            tickets.pop()
        except IndexError:
            return
        schedules = own(board.instance, best)
        if not isinstance(schedules, Iterable):
            raise InputError(
                f"the generator {name} must yield schedules; it returned {schedules!r}"
            )
        for schedule in schedules:
            if schedule is not None:
                try:
                    board.offer(schedule_from(board.instance, schedule), name)
                except InputError as error:
                    raise InputError(
                        f"the generator {name} gave a bad schedule: {error}"
                    ) from error
            yield

    return generate
