"""Threads that divide their time between finding schedules and proving bounds."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Protocol

from jsbound.bnb._choices import T
from jsbound.core._board import Board, Generator
from jsbound.core._jit import clock

_SHORTEST_TURN = 0.002  # seconds; a worker that changes sides hands its subtree back
_LONGEST_TURN = 0.5


class Prover(Protocol):
    """One thread's share of an exact search."""

    def advance(self) -> None:
        """Do a slice of work."""

    def withdraw(self) -> None:
        """Let other threads carry on with it, for now or for good."""


class _Side:
    """The thread-seconds that one side has had, and how many of them its last gain took."""

    def __init__(self, read: Callable[[], int], patience: float, floor: float) -> None:
        self.floor = floor
        self._read, self._patience = read, patience
        self._value = read()
        self._seconds = self._at_last_gain = 0.0

    def charge(self, seconds: float) -> None:
        self._seconds += seconds

    def weight(self) -> float:
        """1 while it gains; falling once it has gone long without."""
        if (value := self._read()) != self._value:
            self._value, self._at_last_gain = value, self._seconds
        allowed = self._patience * self._at_last_gain + T.get("grace", _SHORTEST_TURN)
        return max(self.floor, min(1.0, allowed / max(self._seconds, 1e-9)) ** T.get("fall", 4))


class Team:
    """Runs generators and provers until the board's stop, or until `done()`.

    The first workers run the generators, and the rest prove. The one on the border takes turns at
    both. The border moves towards the side that has lately improved its bound.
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
        done: Callable[[], bool] = lambda: False,
    ) -> None:
        self._board, self._generators, self._new_prover = board, generators, new_prover
        self._workers, self._seed, self._done = workers, seed, done
        self._first_prover = max(0, workers - (max_provers or workers))
        self._schedules = _Side(lambda: board.makespan, T.get("pg", 3), floor=T.get("fg", 0.05))
        self._bounds = _Side(lambda: board.lower_bound, 16, floor=1.0)

    def run(self) -> None:
        self._board.stop.run([partial(self._work, index) for index in range(self._workers)])

    def _share(self, index: int) -> float:
        """The part of this worker's time that should go to schedules."""
        if index < self._first_prover:
            return 1.0
        schedules = self._schedules.weight()
        border = self._workers * schedules / (schedules + self._bounds.weight())
        return min(1.0, max(0.0, border - index))

    def _work(self, index: int) -> None:
        board, stop = self._board, self._board.stop
        seed = worker_seed(self._seed, index)
        slices = _in_turn([generate(board, seed) for generate in self._generators])
        prover: Prover | None = None
        exhausted = False
        generating = self._share(index) > 0
        owed = 0.0  # seconds, to the generators
        while not (stop.requested or self._done()):
            start = clock.now()
            if generating:
                exhausted = next(slices, True) is True
            else:
                prover = prover or self._new_prover()
                prover.advance()
            seconds = clock.now() - start
            (self._schedules if generating else self._bounds).charge(seconds)
            if exhausted and index < self._first_prover:
                return
            share = 0.0 if exhausted else self._share(index)
            owed += (share - generating) * seconds
            turn = min(_LONGEST_TURN, max(_SHORTEST_TURN, stop.elapsed / 40))
            if generating:
                generating = share > 0 and owed > -turn
            elif share == 1 or (share > 0 and owed > turn):
                generating = True
                if prover:
                    prover.withdraw()
        stop.request()
        if prover:
            prover.withdraw()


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
