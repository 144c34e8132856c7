"""Threads that divide their time between finding schedules and proving bounds."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Protocol

from jsbound.board import Board, Generator
from jsbound.parallel._sideline import Sideline
from jsbound.runtime import clock

_SHORTEST_TURN = 0.002  # seconds; a worker that changes sides hands its subtree back
_LONGEST_TURN = 0.5
_POLISH = 0.0005  # seconds for the generators, whenever the search has found a schedule
# The generators' share of the cores once the search has raised the bound. It is a half for their
# first seconds (_OPENING), small in a short run, and grows to _LONG_SHARE over _LONG_RUN seconds.
_OPENING, _SHORT_RUN, _LONG_RUN = 0.008, 1.0, 4.0
_SHORT_SHARE, _LONG_SHARE = 0.08, 0.25
_LEAST_SHARE, _PATIENCE = 0.02, 0.03  # beside a search for a target; seconds that halve their share
_NARROW_GAP = 1.02  # within this, the search finds better schedules as soon as the generators
_WIDE_GAP = 1.1  # with a makespan this far above the bound, the share grows to a half


class Prover(Protocol):
    """One thread's share of an exact search."""

    def advance(self) -> bool | None:
        """Do a slice of work. True asks for the generators to polish a schedule that it found."""

    def withdraw(self) -> None:
        """Let other threads carry on with it, for now or for good."""


class Team:
    """Runs generators and provers until the board's stop, or until `done()`.

    The first workers run the generators, and the rest prove. When the threads do not divide evenly,
    one alternates. The division follows whether the search pays: whether it has got beyond
    `first_bound`. With `search_first` it is taken to pay, as one that is aimed at a target posts
    nothing until it ends. The provers also do the work of a `sideline`, and the bound at which that
    ends is the one to get beyond. With `strong_generators` they find more than the search even
    near the optimum, as annealing does.
    """

    def __init__(
        self,
        board: Board,
        generators: Sequence[Generator],
        new_prover: Callable[[], Prover],
        *,
        workers: int,
        seed: int,
        max_provers: int | None = None,
        first_bound: int | None = None,
        search_first: bool = False,
        strong_generators: bool = False,
        done: Callable[[], bool] = lambda: False,
        sideline: Sideline | None = None,
    ) -> None:
        self._board, self._generators, self._new_prover = board, generators, new_prover
        self._workers, self._seed, self._done = workers, seed, done
        self._first_prover = max(0, workers - (max_provers or workers))
        self._first_bound = board.lower_bound if first_bound is None else first_bound
        self._search_first, self._sideline = search_first, sideline
        self._strong_generators = strong_generators
        self._generating = self._proving = 0.0  # thread-seconds

    def run(self, *others: Callable[[], object]) -> None:
        """Each of the `others` gets a thread too, and must end at the stop."""
        # Provers first: once a generator runs, it leaves the GIL to others only briefly.
        own = [partial(self._work, index) for index in reversed(range(self._workers))]
        self._board.stop.run([*own, *others])

    def _share(self, index: int) -> float:
        """The part of this worker's time that should go to schedules."""
        if index < self._first_prover:
            return 1.0
        return min(1.0, max(0.0, self._workers * self._share_of_schedules() - index))

    def _share_of_schedules(self) -> float:
        board = self._board
        if self._generating < _OPENING:
            return 0.5
        if self._search_first:  # the longer they have failed, the less likely is a schedule
            return max(_LEAST_SHARE, _SHORT_SHARE / (1 + self._generating / _PATIENCE))
        if board.lower_bound > self._first_bound:
            # The search pays. Near the optimum it also finds schedules sooner than a generator.
            most = 0.5 if board.upper_bound > _WIDE_GAP * board.lower_bound else _LONG_SHARE
            return min(most, _SHORT_SHARE + most * board.stop.elapsed / _LONG_RUN)
        # The first bound may be the optimum, or the shop too large to search.
        if self._strong_generators:
            return 0.5 if self._proving < _SHORT_RUN else 0.8
        is_near = board.upper_bound < _NARROW_GAP * board.lower_bound
        return 0.5 if is_near or self._proving < _LONG_RUN else 0.9

    def _work(self, index: int) -> None:
        board, stop = self._board, self._board.stop
        seed = worker_seed(self._seed, index)
        slices = _in_turn([generate(board, seed) for generate in self._generators])
        prover: Prover | None = None
        exhausted = False
        generating = self._share(index) > 0
        owed = polish = 0.0  # seconds, to the generators
        while not (stop.requested or self._done()):
            start = clock.now()
            if generating:
                exhausted = next(slices, True) is True
            elif not self._advance_sideline(prover):
                prover = prover or self._new_prover()
                polish = _POLISH if prover.advance() else 0.0
                if self._sideline:
                    self._sideline.note_search(clock.now() - start)
            seconds = clock.now() - start
            if generating:
                self._generating += seconds
            else:
                self._proving += seconds
            if exhausted and index < self._first_prover:
                return
            share = 0.0 if exhausted else self._share(index)
            turn = min(_LONGEST_TURN, max(_SHORTEST_TURN, stop.elapsed / 40))
            if polish > 0 and not exhausted:
                polish -= seconds if generating else 0.0
                generating = polish > 0
                continue
            owed += (share - 1 if generating else share) * seconds
            if generating:
                generating = share > 0 and owed > -turn
            elif share == 1 or (share > 0 and owed > turn):
                generating = True
                if prover:
                    prover.withdraw()
        stop.request()
        if prover:
            prover.withdraw()

    def _advance_sideline(self, prover: Prover | None) -> bool:
        sideline = self._sideline
        if not (sideline and sideline.advance(prover.withdraw if prover else lambda: None)):
            return False
        if sideline.has_ended:
            self._first_bound, self._sideline = self._board.lower_bound, None
        return True


def worker_seed(seed: int, index: int) -> int:
    return (seed + index * 1_000_003) % 2**63


def _in_turn(generators: list[Iterator[None]]) -> Iterator[None]:
    """A slice of each in turn, until all have ended."""
    queue = deque(generators)
    while queue:
        if next(queue[0], True) is True:
            queue.popleft()
        queue.rotate(-1)
        yield
