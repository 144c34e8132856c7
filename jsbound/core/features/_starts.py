"""Fixed starts, `start`: work in progress, or a frozen part of a plan."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from jsbound.core._shop import Shop
from jsbound.core._statement import Details, Statement
from jsbound.core._times import NO_DATE, Ints
from jsbound.core._violations import Trial, Violation
from jsbound.core.features._feature import Feature, UpperLimits


@dataclass(eq=False, repr=False)
class FixedStarts(Feature):
    start: Ints  # by operation, or NO_DATE

    upper_limits = (UpperLimits("start", "starts at", kind="start"),)

    @classmethod
    def read(cls, statement: Statement) -> Self | None:
        is_stated = any(statement.of_operations("start"))
        return cls(statement.operation_times("start", None)) if is_stated else None

    @property
    def names(self) -> tuple[str, ...]:
        return ("fixed starts",)

    def describe(self, details: Details) -> None:
        details.put_times(details.operations, "start", self.start, NO_DATE)

    def add_to(self, shop: Shop) -> None:
        shop.fixed_start = self.start
        shop.release = np.maximum(shop.release, np.where(self.start < NO_DATE, self.start, 0))
        shop.deadline = np.minimum(shop.deadline, self.start + shop.longest)
        shop.last_date = max(shop.last_date, int(shop.release.max()))

    def violations(self, trial: Trial) -> Iterator[Violation]:
        starts, fixed = trial.starts, trial.scaled(self.start)
        for moved in trial.earliest((self.start < NO_DATE) & (starts != fixed), starts):
            text = f"{trial.name(moved)} starts at {trial.time(starts[moved])}, but its start"
            yield Violation(starts[moved], f"{text} is fixed at {trial.time(fixed[moved])}")
