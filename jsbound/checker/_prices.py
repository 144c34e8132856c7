"""Refuting a horizon of a sum by prices. docs/specifications/certificate-prices.md has the proof.

No two operations use a unit at once, so together they pay at most the price of all units' uptime.
Each chain's payments and its share of its job's term are at least those of its cheapest path.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.checker._records import Allowance, Rejected
from jsbound.checker._tables import Tables
from jsbound.checker.rules import WeightedSum

_FIELDS = 4


class _Step(NamedTuple):
    """An operation of a chain. Its *position* is its start less its lead."""

    lead: int  # the shortest durations and the lags before it
    earliest: int  # position
    options: list[tuple[int, set[int]]]  # a duration, and the resources that it occupies


class _Chain(NamedTuple):
    steps: list[_Step]
    share: int  # of its job's weight, times the scale
    on_time: int  # the last position at which it is not late


class _Prices:
    def __init__(self, shop: Tables, body: bytes) -> None:
        if len(body) % 8 or len(body) < 8 * _FIELDS:
            raise Rejected("a record of prices is malformed")
        numbers = np.frombuffer(body, "<i8").tolist()
        self.scale, self.origin, self.width, self.spans = numbers[:_FIELDS]
        if min(numbers) < 0 or 0 in (self.scale, self.width, self.spans):
            raise Rejected("a record of prices has a number that is too small")
        starts = range(_FIELDS, len(numbers), 1 + self.spans)
        self.rows = {numbers[at]: numbers[at + 1 : at + 1 + self.spans] for at in starts}
        if len(numbers) != _FIELDS + len(self.rows) * (1 + self.spans):
            raise Rejected("a record of prices must have whole rows, and no resource twice")
        if max(self.rows, default=0) >= shop.resources:
            raise Rejected("a record of prices names a resource that is not there")
        self.end = self.origin + self.spans * self.width
        self.total = self.width * sum(map(sum, self.rows.values()))
        self._tables: dict[tuple[int, type], tuple[NDArray[Any], NDArray[Any]]] = {}

    def until(self, resource: int, times: NDArray[Any]) -> NDArray[Any]:
        """The price of the resource's time before each of these, in their type."""
        if (key := (resource, times.dtype.type)) not in self._tables:
            price = np.array([*self.rows[resource], 0], times.dtype)
            self._tables[key] = price, (price.cumsum() - price) * self.width
        price, before = self._tables[key]
        inside = np.clip(times, self.origin, self.end) - self.origin
        span = (inside // self.width).astype(np.int64)
        return np.asarray(before[span] + price[span] * (inside % self.width))

    def of_uptime(self, shop: Tables, resource: int) -> int:
        first, end = np.searchsorted(shop.downtime[:, 0], [resource, resource + 1])
        down = self.until(resource, shop.downtime[first:end, 1:].astype(object))
        return self.width * sum(self.rows[resource]) - int(np.diff(down).sum())


def refute_by_prices(shop: Tables, horizon: int, body: bytes, allowance: Allowance) -> None:
    if not isinstance(criterion := shop.criterion, WeightedSum):
        raise Rejected("prices bound only an objective that is a sum")
    prices = _Prices(shop, body)
    chains = list(_chains(shop, criterion, prices.scale))
    per_line = (sum(1 + len(step.options) for step in chain.steps) for chain in chains)
    allowance.spend(max(per_line, default=0) * (prices.spans + 1))
    paid = sum(_cheapest_path(chain, prices, criterion.name == "late-jobs") for chain in chains)
    units = shop.units.tolist()
    earned = sum(units[resource] * prices.of_uptime(shop, resource) for resource in prices.rows)
    if paid - earned <= horizon * prices.scale:
        raise Rejected("the prices do not refute their horizon")


def _chains(shop: Tables, criterion: WeightedSum, scale: int) -> Iterator[_Chain]:
    """Each job that can cost anything, cut wherever no arc leads to its next operation."""
    lag_before = {j: lag for i, j, lag in shop.arcs.tolist() if j == i + 1}
    options: list[list[tuple[int, set[int]]]] = [[] for _ in range(shop.size)]
    for operation, resource, duration in shop.options.tolist():
        options[operation].append((duration, {resource}))
    for operation, resource in shop.holds.tolist():
        for _, occupied in options[operation]:
            occupied.add(resource)
    for first, end, weight, due in criterion.jobs.tolist():
        cuts = [i for i in range(first, end) if i == first or i not in lag_before]
        for since, until in pairwise([*cuts, end]):
            steps, lead = [], 0
            for i in range(since, until):
                lead += lag_before[i] if i > since else 0
                steps.append(_Step(lead, int(shop.release[i]) - lead, options[i]))
                lead += min(duration for duration, _ in options[i])
            yield _Chain(steps, scale * weight // len(cuts), due - lead)


def _cheapest_path(chain: _Chain, prices: _Prices, counts_jobs: bool) -> int:
    """Positions never fall along a path, and some cheapest one has them all at breakpoints."""
    dates = [chain.on_time, *(step.earliest for step in chain.steps)]
    shifts = {step.lead + p for step in chain.steps for p in (0, *(p for p, _ in step.options))}
    farthest = 2 * (prices.end + max(shifts) + max(map(abs, dates)))
    highest = prices.total + chain.share * (1 if counts_jobs else farthest)
    exact = np.int64 if max(farthest, highest) < 2**63 else object
    lines = prices.origin + prices.width * np.arange(prices.spans + 1).astype(exact)
    meetings = np.subtract.outer(lines, np.array([*shifts], exact))
    positions = np.unique(np.append(meetings, np.array(dates, exact)))
    least = np.zeros_like(positions)  # of the path so far, if it stands here or earlier
    for step in chain.steps:
        released = positions >= step.earliest
        positions, least = positions[released], least[released]
        starts, bills = positions + step.lead, []
        for duration, occupied in step.options:
            bills.append(np.zeros_like(starts))
            for r in occupied & prices.rows.keys():
                bills[-1] += prices.until(r, starts + duration) - prices.until(r, starts)
        least = np.minimum.accumulate(least + np.min(bills, axis=0))
    late = np.clip(positions - chain.on_time, 0, 1 if counts_jobs else None)
    return int((least + chain.share * late).min())
