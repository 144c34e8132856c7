"""Capacities: a resource serves several operations at once, and each takes one unit of it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from jsbound.core._errors import InputError
from jsbound.core._shop import Shop
from jsbound.core._statement import Details, Statement
from jsbound.core._times import MAX_TOTAL_TICKS, Ints, exact_time, offsets_of, too_long
from jsbound.core._violations import Trial, Violation
from jsbound.core.features._feature import Feature

_SHOWN = 6  # jobs, in a message


@dataclass(eq=False, repr=False)
class Capacities(Feature):
    resource: Ints
    units: Ints  # at least 2

    @classmethod
    def read(cls, statement: Statement) -> Self | None:
        rows = []
        for resource, name, value in statement.by_resource("capacity", "a whole number"):
            units = exact_time(value, f"the capacity of {name}")
            if units.denominator != 1 or not 1 <= units <= MAX_TOTAL_TICKS:
                hint = "; for a machine that stands idle, give downtime" if units == 0 else ""
                raise InputError(
                    f"the capacity of {name} is {value}, not a whole number from 1 to 2^60{hint}"
                )
            if units > 1:
                rows.append((resource, int(units)))
        if not rows:
            return None
        _refuse_several_units(statement, {resource for resource, _ in rows})
        return cls(*np.array(rows, np.int64).T.copy())

    @property
    def names(self) -> tuple[str, ...]:
        return ("capacities",)

    def describe(self, details: Details) -> None:
        names = [details.terms.machines[resource] for resource in self.resource.tolist()]
        details.keys["capacity"] = dict(zip(names, self.units.tolist(), strict=True))

    def add_to(self, shop: Shop) -> None:
        shop.capacity[self.resource] = np.minimum(self.units, shop.size)

    def validate(self, shop: Shop) -> None:
        if int(shop.capacity.max()) * shop.last_end > MAX_TOTAL_TICKS:
            raise too_long("times of all the units of a resource")

    def violations(self, trial: Trial) -> Iterator[Violation]:
        shop = trial.shop
        for resource, units in zip(self.resource.tolist(), self.units.tolist(), strict=True):
            holders = trial.holders[trial.resources == resource]
            starts, until = trial.starts[holders], trial.until(holders, np.array(resource))
            begun, left = (np.sort(each).searchsorted(starts, "right") for each in (starts, until))
            for at in trial.earliest(begun - left > units, starts):
                jobs = shop.job[holders[(starts <= starts[at]) & (starts[at] < until)]].tolist()
                names = ", ".join(shop.terms.jobs[job] for job in jobs[:_SHOWN])
                yield Violation(
                    starts[at],
                    f"{trial.resource(resource)} has a capacity of {units}, but at "
                    f"{trial.time(starts[at])} it serves {len(jobs)}: the jobs {names}"
                    + (", ..." if len(jobs) > _SHOWN else ""),
                )


def _refuse_several_units(statement: Statement, shared: set[int]) -> None:
    """To name a resource of one unit twice says nothing new. Of several, it may ask for two."""
    offsets = offsets_of(statement.option_counts).tolist()
    for operation, held in statement.of_operations("with_"):
        machines = statement.option_labels[offsets[operation] : offsets[operation + 1]]
        for label, count in Counter([*machines, *held]).items():
            if count > 1 and statement.numbers[label] in shared:
                raise InputError(
                    f"{statement.terms.place(operation)} names {label} {count} times, but jsbound "
                    "does not handle an operation that needs several units of one resource"
                )
