"""The board on which the workers of one run post schedules and bounds."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeAlias

import numpy as np

from jsbound.core import Instance, Ints, Progress, Result, Schedule, is_feasible, shop_of
from jsbound.runtime._stop import Stop

LOWER, UPPER = 0, 1
"""Positions in `Board.bounds`."""


class Board:
    """The best schedule and the best lower bound so far, in ticks. Safe to share among threads.

    When the two meet, it stops the run.
    """

    def __init__(
        self, instance: Instance, stop: Stop, progress: Callable[[Progress], object] | None = None
    ) -> None:
        self.instance = instance
        self.shop = shop_of(instance)
        self.stop = stop
        self.starts: Ints | None = None
        """The best schedule. It is replaced, never changed in place."""
        self.bounds: Ints = np.array([0, self.shop.duration.sum() + 1])
        """For kernels to `peek` at. Until there is a schedule, UPPER exceeds the total duration."""
        self._bounded = False
        self._progress = progress
        self._history: list[Progress] = []
        self._lock = threading.RLock()

    @property
    def lower_bound(self) -> int:
        return int(self.bounds[LOWER])

    @property
    def makespan(self) -> int:
        return int(self.bounds[UPPER])

    def offer(self, starts: Ints, source: str) -> bool:
        """Keep a copy of this schedule of `self.shop` if it is the best yet. Say if it was."""
        makespan = int((starts + self.shop.duration).max(initial=0))
        if makespan >= self.makespan:
            return False
        starts = np.array(starts, np.int64)
        if not is_feasible(self.shop, starts):
            raise AssertionError(f"{source} made an infeasible schedule; this is a bug in jsbound")
        with self._lock:
            if makespan >= self.makespan:
                return False
            self.starts = starts
            self.bounds[UPPER] = makespan
            self._announce(source)
        return True

    def raise_bound(self, bound: int, source: str) -> None:
        """Post that no schedule is shorter than `bound`."""
        with self._lock:
            if bound > self.lower_bound or not self._bounded:
                self._bounded = True
                self.bounds[LOWER] = bound
                self._announce(source)

    def forecast(self, target: int, share_done: float, seconds_left: float) -> None:
        """Pass on an estimate for the proof of the bound `target`. The history leaves it out."""
        with self._lock:
            if self._progress and self.lower_bound < target <= self.makespan:
                estimate = replace(
                    self._now("estimate"),
                    target=self.instance._time(target),
                    share_done=share_done,
                    seconds_left=seconds_left,
                )
                self._progress(estimate)

    def result(self) -> Result:
        with self._lock:
            schedule = None
            if self.starts is not None:
                schedule = Schedule(_instance=self.instance, _starts=self.starts)
            return Result(
                instance=self.instance,
                schedule=schedule,
                lower_bound=self.instance._time(self.lower_bound) if self._bounded else None,
                seconds=self.stop.elapsed,
                interrupted=self.stop.interrupted,
                history=tuple(self._history),
            )

    def _announce(self, source: str) -> None:
        if self.lower_bound > self.makespan:
            raise AssertionError(f"after {source}, the bound exceeds a makespan; this is a bug")
        if self.lower_bound == self.makespan:
            self.stop.request()
        self._history.append(self._now(source))
        if self._progress:
            self._progress(self._history[-1])

    def _now(self, source: str) -> Progress:
        time = self.instance._time
        return Progress(
            seconds=self.stop.elapsed,
            lower_bound=time(self.lower_bound) if self._bounded else None,
            makespan=None if self.starts is None else time(self.makespan),
            source=source,
        )


Generator: TypeAlias = Callable[[Board, int], Iterator[None]]
"""An incumbent generator: given the board and a seed, it offers schedules to the board.

It yields after each slice of work, so that one thread can interleave it with others. A slice is a
fixed amount of work, never of time, so a run repeats exactly. The host stops iterating when the
run ends; within a slice, the generator polls `board.stop.flag`. The shop is never empty.
"""
