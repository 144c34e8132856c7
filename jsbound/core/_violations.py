"""The one test of a schedule. The checkers have their own, on purpose."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.core._plans import Plan, holdings, leaving_times
from jsbound.core._shop import Shop
from jsbound.core._times import Ints, Time, time_of


class Violation(NamedTuple):
    time: int
    text: str


def first_violation(shop: Shop, plan: Plan, scale: int = 1) -> str | None:
    """What is wrong with a schedule, at the earliest time and in the user's terms, if anything.

    Its starts count in ticks times `scale`. Those of another program may need Python's integers.
    """
    starts, options = plan
    offsets = shop.option_offsets
    if not starts.shape == options.shape == (shop.size,):
        return "it does not have a start and an option for each operation"
    if ((options < offsets[:-1]) | (options >= offsets[1:])).any():
        return "it gives an operation the option of another"
    trial = Trial(shop, plan, scale)
    found = [violation for feature in shop.stated for violation in feature.violations(trial)]
    found += [*_before_zero(trial), *_against_arcs(trial), *_overlaps(trial)]
    return min(found, key=lambda violation: violation.time).text if found else None


class Trial:
    """A schedule under test, and the words to speak of it."""

    def __init__(self, shop: Shop, plan: Plan, scale: int) -> None:
        self.shop, self._scale = shop, scale
        self.starts, self.options = plan
        self.ends = self.starts + self.scaled(shop.option_duration[self.options])
        self.holders, self.resources = holdings(shop, self.options)

    def until(self, holders: Ints, resources: Ints) -> NDArray[Any]:
        """When these operations leave the resources beside them."""
        plan = Plan(self.starts, self.options)
        return leaving_times(self.shop, plan, self.ends, holders, resources)

    def scaled(self, ticks: Ints) -> NDArray[Any]:
        """The shop's times in the unit of the schedule's."""
        return ticks if self._scale == 1 else ticks.astype(object) * self._scale

    @staticmethod
    def earliest(wrong: NDArray[np.bool_], times: NDArray[Any]) -> list[int]:
        """The index of the earliest time that is wrong, if one is."""
        found = wrong.nonzero()[0]
        return [int(found[times[found].argmin()])] if found.size else []

    def machine(self, operation: int) -> int:
        return int(self.shop.option_machine[self.options[operation]])

    def name(self, operation: int) -> str:
        return self.shop.terms.phrase(operation, self.machine(operation))

    def resource(self, resource: int) -> str:
        name = self.shop.terms.machines[resource]
        return f"machine {name}" if resource in self.shop.option_machine else name

    def time(self, time: int) -> str:
        """When something begins."""
        return self.shop.terms.when(self._exact(time))

    def end(self, time: int) -> str:
        return self.shop.terms.when(self._exact(time), is_end=True)

    def length(self, time: int) -> str:
        return self.shop.terms.how_long(self._exact(time))

    def _exact(self, time: int) -> Time:
        return time_of(time, self.shop.terms.ticks_per_unit * self._scale)

    def span(self, operation: int, resource: int) -> str:
        """For how long it holds the resource."""
        start, end = self.starts[operation], self.ends[operation]
        [until] = self.until(np.array([operation]), np.array([resource]))
        stay = f", blocking it until {self.end(until)}" if until > end else ""
        return f"from {self.time(start)} to {self.end(end)}{stay}"


def _before_zero(trial: Trial) -> Iterator[Violation]:
    for early in trial.earliest(trial.starts < 0, trial.starts):
        start = trial.starts[early]
        text = f"{trial.name(early)} starts at {trial.time(start)}, before {trial.time(0)}"
        yield Violation(start, text)


def _against_arcs(trial: Trial) -> Iterator[Violation]:
    earlier, later, lag = trial.shop.arcs.T
    starts, lag = trial.starts[later], trial.scaled(lag)
    for arc in trial.earliest(trial.ends[earlier] + lag > starts, starts):
        one, two = earlier[arc], later[arc]
        other = f"it must follow {trial.name(one)}, which"
        if one + 1 == two and trial.shop.job[one] == trial.shop.job[two]:
            other = "the one before it"
        wait = f" and has a wait of {trial.length(lag[arc])}" if lag[arc] else ""
        text = f"{trial.name(two)} starts at {trial.time(starts[arc])}, but {other} ends at "
        yield Violation(starts[arc], text + trial.end(trial.ends[one]) + wait)


def _overlaps(trial: Trial) -> Iterator[Violation]:
    order = np.lexsort((_narrow(trial.starts[trial.holders]), _narrow(trial.resources)))
    holders, resources = trial.holders[order], trial.resources[order]
    starts, terms, job = trial.starts[holders[1:]], trial.shop.terms, trial.shop.job
    clash = (resources[:-1] == resources[1:]) & (trial.until(holders, resources)[:-1] > starts)
    if trial.shop.capacity.max() > 1:
        clash &= trial.shop.capacity[resources[1:]] == 1
    for at in trial.earliest(clash, starts):
        pair = holders[at : at + 2].tolist()
        if resources[at] < len(terms.machines):
            who, parts = trial.resource(resources[at]), [f"job {terms.jobs[job[i]]}" for i in pair]
        else:  # a job in any order
            who = f"job {terms.jobs[job[pair[0]]]}"
            parts = [f"on machine {terms.machines[trial.machine(i)]}" for i in pair]
        spans = [trial.span(i, resources[at]) for i in pair]
        first, second = map(" ".join, zip(parts, spans, strict=True))
        yield Violation(starts[at], f"{who} does two things at once: {first} and {second}")


def _narrow(keys: NDArray[Any]) -> NDArray[Any]:
    """In the smallest signed type that holds them: numpy sorts 16 bits in linear time."""
    least, most = int(keys.min(initial=0)), int(keys.max(initial=0))
    return keys.astype(np.min_scalar_type(min(least, -1 - most)))
