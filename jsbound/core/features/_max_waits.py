"""Maximal waits, `max_wait`: the most time along each arc that leaves an operation."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

from jsbound.core._errors import InputError
from jsbound.core._shop import Shop
from jsbound.core._statement import Details, Statement
from jsbound.core._times import NO_DATE, Ints
from jsbound.core._violations import Trial, Violation
from jsbound.core.features._feature import Feature, UpperLimits


@dataclass(eq=False, repr=False)
class MaxWaits(Feature):
    max_wait: Ints  # by operation, or NO_DATE

    upper_limits = (UpperLimits("max_wait", "waits at most", kind="length"),)

    @classmethod
    def read(cls, statement: Statement) -> Self | None:
        if not (given := dict(statement.of_operations("max_wait"))):
            return None
        least, most = (
            statement.operation_times(*each) for each in (("wait", 0), ("max_wait", None))
        )
        for operation, max_wait in given.items():
            if most[operation] < least[operation]:
                raise InputError(
                    f"{statement.terms.place(operation)}: the max_wait {max_wait} is below the "
                    f"wait {statement.operations[operation].wait}"
                )
        return cls(most)

    @property
    def names(self) -> tuple[str, ...]:
        return ("maximal waits",)

    def describe(self, details: Details) -> None:
        details.put_times(details.operations, "max_wait", self.max_wait, NO_DATE)

    def add_to(self, shop: Shop) -> None:
        shop.max_wait = self.max_wait

    def violations(self, trial: Trial) -> Iterator[Violation]:
        earlier, later, _ = trial.shop.arcs.T
        starts, ends, most = trial.starts[later], trial.ends[earlier], self.max_wait[earlier]
        limit = trial.scaled(most)
        for arc in trial.earliest((most < NO_DATE) & (starts - ends > limit), starts):
            yield Violation(
                starts[arc],
                f"{trial.name(later[arc])} starts at {trial.time(starts[arc])}, but "
                f"{trial.name(earlier[arc])} ends at {trial.end(ends[arc])} and has a max_wait "
                f"of {trial.length(limit[arc])}",
            )
