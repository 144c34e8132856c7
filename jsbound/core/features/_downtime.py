"""Downtime: spans in which a resource does no work. An operation must fit between two."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from jsbound.core._errors import InputError
from jsbound.core._shop import Shop
from jsbound.core._statement import Details, Exact, Statement, listed, pair_in
from jsbound.core._times import Ints, exact_time
from jsbound.core._violations import Trial, Violation
from jsbound.core.features._feature import Feature


@dataclass(eq=False, repr=False)
class Downtime(Feature):
    resource: Ints
    spans: Ints  # rows of from and to; none is empty, but they may overlap

    @classmethod
    def read(cls, statement: Statement) -> Self | None:
        resources, spans = [], []
        for resource, label, own in statement.by_resource("downtime", "a list of (from, to)"):
            for span in _spans(own, f"the downtime of {label}"):
                resources.append(resource)
                spans.append(span)
        return cls(np.array(resources, np.int64), np.array(spans, object)) if spans else None

    @property
    def names(self) -> tuple[str, ...]:
        return ("downtime",)

    def describe(self, details: Details) -> None:
        terms, downtime = details.terms, details.keys.setdefault("downtime", {})
        for resource, span in zip(self.resource.tolist(), self.spans.tolist(), strict=True):
            downtime.setdefault(terms.machines[resource], []).append(tuple(map(terms.time, span)))

    def add_to(self, shop: Shop) -> None:
        merged: list[list[int]] = []  # spans of one resource that overlap or touch become one
        for resource, start, end in sorted(np.column_stack((self.resource, self.spans)).tolist()):
            if merged and merged[-1][0] == resource and start <= merged[-1][2]:
                merged[-1][2] = max(merged[-1][2], end)
            else:
                merged.append([resource, start, end])
        rows = np.array(merged, np.int64)
        shop.downtime_resource, shop.downtime = rows[:, 0].copy(), rows[:, 1:].copy()
        shop.last_date = max(shop.last_date, int(self.spans.max()))

    def violations(self, trial: Trial) -> Iterator[Violation]:
        shop = trial.shop
        for resource in np.flatnonzero(np.diff(shop.downtime_offsets)).tolist():
            first, end = shop.downtime_offsets[resource : resource + 2]
            since, until = trial.scaled(shop.downtime[first:end]).T
            holders = trial.holders[trial.resources == resource]
            starts, ends = trial.starts[holders], trial.until(holders, np.array(resource))
            # The spans are rising and apart, so the first that ends after a start decides.
            span = np.minimum(np.searchsorted(until, starts, "right"), until.size - 1)
            hit = (starts < until[span]) & (since[span] < ends)
            for at in trial.earliest(hit, starts):
                down = f"from {trial.time(since[span[at]])} to {trial.end(until[span[at]])}"
                runs = f"{trial.name(holders[at])} runs {trial.span(holders[at], resource)}"
                yield Violation(
                    starts[at], f"{trial.resource(resource)} is down {down}, but {runs}"
                )


def _spans(given: Any, where: str) -> Iterator[tuple[Exact, Exact]]:
    for span in listed(given, where):
        if not (pair := pair_in(span)):
            raise InputError(f"{where} has {span!r}, not (from, to)")
        start, end = (exact_time(time, f"{where}: a time") for time in pair)
        if end < start:
            raise InputError(f"{where} ends at {pair[1]}, before it begins at {pair[0]}")
        if end > start:
            yield start, end
