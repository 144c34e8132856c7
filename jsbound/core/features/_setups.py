"""Set-ups: the least time between two neighbours on a resource, by their families.

They need not obey the triangle inequality, so only neighbours count. Without a set-up above 0, the
families are only kept.
"""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from jsbound.core._errors import InputError
from jsbound.core._job_shop import NONE
from jsbound.core._plans import Plan, turns_of
from jsbound.core._shop import Changeovers, Shop
from jsbound.core._statement import Details, Statement, by_name, label_in
from jsbound.core._times import Ints, exact_time, owners_of
from jsbound.core._violations import Trial, Violation
from jsbound.core.features._capacities import Capacities
from jsbound.core.features._feature import Feature

IDLE = -1
"""Stands for the family before a resource's first operation."""


@dataclass(eq=False, repr=False)
class Families(Feature):
    labels: tuple[str, ...]  # family k is labels[k - 1], and 0 is none
    family: Ints  # the operation's own
    job_family: Ints

    @classmethod
    def read(cls, statement: Statement) -> Self | None:
        numbers: dict[str, int] = {}

        def number(label: Hashable, where: str) -> int:
            name = str(label_in(label, f"{where}: the family"))
            return numbers.setdefault(name, len(numbers) + 1)

        terms = statement.terms
        own, of_jobs = np.zeros(statement.size, np.int64), np.zeros(len(terms.jobs), np.int64)
        for job, label in statement.of_jobs("family"):
            of_jobs[job] = number(label, f"job {terms.jobs[job]}")
        for operation, label in statement.of_operations("family"):
            own[operation] = numbers.get(str(label)) or number(label, terms.place(operation))
        return cls(tuple(numbers), own, of_jobs) if numbers else None

    @property
    def names(self) -> tuple[str, ...]:
        return ()

    def describe(self, details: Details) -> None:
        for entries, families in (details.operations, self.family), (details.jobs, self.job_family):
            for index in np.flatnonzero(families).tolist():
                entries[index]["family"] = self.labels[families[index] - 1]

    def of_operations(self, job: Ints) -> Ints:
        return np.where(self.family > 0, self.family, self.job_family[job])

    def add_to(self, shop: Shop) -> None:
        shop.family = self.of_operations(shop.job)


@dataclass(eq=False, repr=False)
class Setups(Feature):
    labels: tuple[str, ...]  # as in `Families`
    rows: Ints  # a resource, the family before or IDLE, and the family after
    time: Ints  # by row; above 0

    @classmethod
    def read(cls, statement: Statement) -> Self | None:
        if not (entries := list(_entries(statement))):
            return None
        families = Families.read(statement)
        labels = families.labels if families else ()
        numbers: dict[str | None, int] = {None: IDLE}
        if families:
            used = families.of_operations(owners_of(statement.terms.job_offsets))
            numbers |= {labels[k - 1]: k for k in np.unique(used[used > 0]).tolist()}
        rows, times = [], []
        for resource, machine, before, after, value in entries:
            for label in (before, after):
                if label not in numbers:
                    raise InputError(
                        f"the set-ups of {machine} name the family {label}, which no operation "
                        "has; check its spelling, or drop it"
                    )
            since = "at first" if before is None else f"from {before}"
            time = exact_time(value, f"the set-up of {machine} {since} to {after}")
            if time:
                rows.append((resource, numbers[before], numbers[after]))
                times.append(time)
        return cls(labels, np.array(rows, np.int64), np.array(times, object)) if rows else None

    @property
    def names(self) -> tuple[str, ...]:
        return ("set-ups",)

    def describe(self, details: Details) -> None:
        terms = details.terms
        for (resource, before, after), time in zip(
            self.rows.tolist(), self.time.tolist(), strict=True
        ):
            key = "first_setups" if before == IDLE else "setups"
            table = details.keys.setdefault(key, {}).setdefault(terms.machines[resource], {})
            if before != IDLE:
                table = table.setdefault(self.labels[before - 1], {})
            table[self.labels[after - 1]] = terms.time(time)

    def add_to(self, shop: Shop) -> None:
        """An operation adds the longest set-up that may come before it to the last end."""
        owners = np.concatenate((owners_of(shop.option_offsets), owners_of(shop.held_offsets)))
        used, longest = np.concatenate((shop.option_machine, shop.held)), np.zeros_like(shop.job)
        for resource in np.unique(self.rows[:, 0]).tolist():
            own = self.rows[:, 0] == resource
            families = np.unique(np.append(self.rows[own, 1:], (IDLE, 0)))
            times = np.zeros((families.size, families.size), np.int64)
            times[*families.searchsorted(self.rows[own, 1:].T)] = self.time[own]
            table = Changeovers(families[1:], times[1:, 1:].copy(), times[0, 1:].copy())
            shop.changeovers[resource], users = table, owners[used == resource]
            np.maximum.at(longest, users, times.max(axis=0)[1:][table.kinds(shop.family[users])])
        shop.idle_time += sum(longest.tolist())

    def validate(self, shop: Shop) -> None:
        for stated in shop.stated:
            if isinstance(stated, Capacities):
                for resource in np.intersect1d(stated.resource, self.rows[:, 0])[:1].tolist():
                    raise InputError(
                        f"{shop.terms.machines[resource]} has both set-ups and a capacity, which "
                        "jsbound does not handle; give its units as options, each with set-ups"
                    )

    def violations(self, trial: Trial) -> Iterator[Violation]:
        turns = turns_of(trial.shop, Plan(trial.starts, trial.options))
        starts, setup = trial.starts[turns.holder], trial.scaled(turns.setup)
        until = trial.until(turns.holder, turns.resource)
        free = np.where(turns.previous == NONE, 0, until[turns.previous])
        is_short = (free <= starts) & (starts < free + setup)  # an overlap has its own message
        for at in trial.earliest(is_short, starts):
            since = "before its first operation"
            if (previous := turns.previous[at]) != NONE:
                before = trial.shop.terms.phrase(turns.holder[previous])
                since = f"after {before}, which leaves it at {trial.end(free[at])}"
            yield Violation(
                starts[at],
                f"{trial.name(turns.holder[at])} starts at {trial.time(starts[at])}, but "
                f"{trial.resource(turns.resource[at])} needs a set-up of "
                f"{trial.length(setup[at])} {since}",
            )


def _entries(statement: Statement) -> Iterator[tuple[int, str, str | None, str, Any]]:
    """A resource, its name, the family before or None, the family after, and the user's time."""
    for resource, name, table in statement.by_resource("setups", "a table of families"):
        what = f"the setups of {name}"
        for before, row in by_name(table, what, "family", "the families after it").items():
            for after, time in by_name(row, f"{what} after {before}", "family", "a time").items():
                yield resource, name, before, after, time
    for resource, name, row in statement.by_resource("first_setups", "a time for each family"):
        for after, time in by_name(row, f"the first_setups of {name}", "family", "a time").items():
            yield resource, name, None, after, time
