"""Release dates and deadlines. A job's hold for each of its operations."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from jsbound.core._errors import InputError
from jsbound.core._shop import Shop
from jsbound.core._statement import Details, Statement
from jsbound.core._times import NO_DATE, Ints
from jsbound.core._violations import Trial, Violation
from jsbound.core.features._feature import Feature, UpperLimits


@dataclass(eq=False, repr=False)
class Dates(Feature):
    release: Ints  # the operation's own, or 0
    deadline: Ints  # its own, or NO_DATE
    job_release: Ints
    job_deadline: Ints

    upper_limits = (UpperLimits("job_deadline", "by", by_job=True), UpperLimits("deadline", "by"))

    @classmethod
    def read(cls, statement: Statement) -> Self | None:
        dates = cls(
            statement.operation_times("release", 0),
            statement.operation_times("deadline", None),
            statement.job_times("release", 0),
            statement.job_times("deadline", None),
        )
        has_deadline = any(date is not None for date in (*dates.deadline, *dates.job_deadline))
        return dates if has_deadline or dates.release.any() or dates.job_release.any() else None

    @property
    def names(self) -> tuple[str, ...]:
        used = {
            "release dates": self.release.any() or self.job_release.any(),
            "deadlines": min(self.deadline.min(), self.job_deadline.min()) < NO_DATE,
        }
        return tuple(name for name, is_used in used.items() if is_used)

    def describe(self, details: Details) -> None:
        details.put_times(details.operations, "release", self.release, 0)
        details.put_times(details.operations, "deadline", self.deadline, NO_DATE)
        details.put_times(details.jobs, "release", self.job_release, 0)
        details.put_times(details.jobs, "deadline", self.job_deadline, NO_DATE)

    def of_operations(self, shop: Shop) -> tuple[Ints, Ints]:
        """The release and the deadline of each, with its job's."""
        release = np.maximum(self.release, self.job_release[shop.job])
        return release, np.minimum(self.deadline, self.job_deadline[shop.job])

    def add_to(self, shop: Shop) -> None:
        shop.release, shop.deadline = self.of_operations(shop)
        shop.last_date = max(shop.last_date, int(shop.release.max()))

    def validate(self, shop: Shop) -> None:
        terms = shop.terms
        for place, release, deadline in (
            (lambda job: f"job {terms.jobs[job]}", self.job_release, self.job_deadline),
            (terms.place, *self.of_operations(shop)),
        ):
            for wrong in np.flatnonzero(deadline < release)[:1].tolist():
                first, last = terms.time(release[wrong]), terms.time(deadline[wrong])
                raise InputError(
                    f"{place(wrong)}: the deadline {terms.when(last, is_end=True)} is before the "
                    f"release {terms.when(first)}"
                )

    def violations(self, trial: Trial) -> Iterator[Violation]:
        starts, ends = trial.starts, trial.ends
        given_release, given_deadline = self.of_operations(trial.shop)
        release, deadline = trial.scaled(given_release), trial.scaled(given_deadline)
        for early in trial.earliest((given_release > 0) & (starts < release), starts):
            text = f"{trial.name(early)} starts at {trial.time(starts[early])}, before its release"
            yield Violation(starts[early], f"{text} at {trial.time(release[early])}")
        for late in trial.earliest((given_deadline < NO_DATE) & (ends > deadline), ends):
            text = f"{trial.name(late)} ends at {trial.end(ends[late])}, after its deadline"
            yield Violation(ends[late], f"{text} of {trial.end(deadline[late])}")
