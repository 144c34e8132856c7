"""The board on which the workers of one run post schedules and bounds."""

import threading
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cached_property
from typing import TypeAlias

import numpy as np

from jsbound.core import (
    GeneralShop,
    Instance,
    Ints,
    Plan,
    Progress,
    Result,
    Schedule,
    Shop,
    Time,
    ends_of,
    general_shop_of,
    horizon_of,
    is_feasible,
    is_feasible_plan,
    shop_of,
)
from jsbound.runtime._stop import Stop

LOWER, UPPER = 0, 1
"""Positions in `Board.bounds`."""


class Board:
    """The best schedule and the best lower bound so far, in ticks. Safe to share among threads.

    When the two meet, it stops the run. In a real shop both are horizons, as `GeneralShop` defines
    them, and a bound beyond every horizon says that no schedule meets the deadlines.
    """

    def __init__(
        self, instance: Instance, stop: Stop, progress: Callable[[Progress], object] | None = None
    ) -> None:
        self.instance = instance
        self.general = general_shop_of(instance) if instance.features else None
        """The shop, if it is not a job shop."""
        self.stop = stop
        self.starts: Ints | None = None
        """The best schedule. It is replaced, never changed in place."""
        self.plan: Plan | None = None
        """The same with its options, if the shop is `general`."""
        last_end = self.general.last_end if self.general else self.shop.duration.sum()
        self.bounds: Ints = np.array([0, last_end + 1])
        """For kernels to `peek` at. Until there is a schedule, UPPER exceeds every horizon."""
        self._bounded = False
        self._progress = progress
        self._history: list[Progress] = []
        self._lock = threading.RLock()

    @cached_property
    def shop(self) -> Shop:
        """The job shop. A real shop raises InputError, so no method solves it as a job shop."""
        return shop_of(self.instance)

    @property
    def any_shop(self) -> Shop | GeneralShop:
        return self.general or self.shop

    @property
    def size(self) -> int:
        """The operations that algorithms see."""
        return self.any_shop.duration.size

    @property
    def lower_bound(self) -> int:
        return int(self.bounds[LOWER])

    @property
    def makespan(self) -> int:
        """The best schedule's horizon, which is its makespan unless the objective is lateness."""
        return int(self.bounds[UPPER])

    @property
    def is_infeasible(self) -> bool:
        return self.general is not None and self.lower_bound > self.general.last_end

    def offer(self, schedule: Ints | Plan, source: str) -> bool:
        """Keep a copy of a schedule if it is the best yet. Say if it was.

        It is a `Plan` of `self.general`, or else the starts of `self.shop`.
        """
        plan = None
        if isinstance(schedule, Plan):
            assert self.general
            if (horizon := horizon_of(self.general, schedule)) >= self.makespan:
                return False
            plan = Plan(*(np.array(part, np.int64) for part in schedule))
            starts, feasible = plan.starts, is_feasible_plan(self.general, plan)
        else:
            if (horizon := int((schedule + self.shop.duration).max(initial=0))) >= self.makespan:
                return False
            starts = np.array(schedule, np.int64)
            feasible = is_feasible(self.shop, starts)
        if not feasible:
            raise AssertionError(f"{source} made an infeasible schedule; this is a bug in jsbound")
        with self._lock:
            if horizon >= self.makespan:
                return False
            self.starts, self.plan = starts, plan
            self.bounds[UPPER] = horizon
            self._announce(source)
        return True

    def schedule(self) -> Schedule | None:
        """The best, as the user sees it."""
        with self._lock:
            if self.starts is None:
                return None
            options = self.plan.options if self.plan else None
            return Schedule(_instance=self.instance, _starts=self.starts, _options=options)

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
                    target=self.instance._value(target),
                    share_done=share_done,
                    seconds_left=seconds_left,
                )
                self._progress(estimate)

    def result(self) -> Result:
        with self._lock:
            return Result(
                instance=self.instance,
                schedule=self.schedule(),
                lower_bound=self._bound(),
                infeasible=self.is_infeasible,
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

    def _bound(self) -> Time | None:
        is_known = self._bounded and not self.is_infeasible
        return self.instance._value(self.lower_bound) if is_known else None

    def _now(self, source: str) -> Progress:
        makespan = value = None if self.starts is None else self.instance._value(self.makespan)
        if self.general and self.plan:
            makespan = self.instance._time(ends_of(self.general, self.plan).max())
        return Progress(
            seconds=self.stop.elapsed,
            lower_bound=self._bound(),
            makespan=makespan,
            value=value,
            source=source,
        )


Generator: TypeAlias = Callable[[Board, int], Iterator[None]]
"""An incumbent generator: given the board and a seed, it offers schedules to the board.

It yields after each slice of work, so that one thread can interleave it with others. A slice is a
fixed amount of work, never of time, so a run repeats exactly. The host stops iterating when the
run ends; within a slice, the generator polls `board.stop.flag`. The shop is never empty.
"""
