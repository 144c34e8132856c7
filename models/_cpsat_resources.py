"""The resources in CP-SAT: intervals that do not overlap, or at most a capacity of them.

With set-ups, maximal waits or blocking, each pair on a resource also gets a Boolean for its order,
on which CP-SAT branches and learns far better. Two holds of fixed lengths forbid an interval of the
difference of their variables. Where many holds share two variables, as in jobs that may not wait,
these intervals are merged, and each that is left has one Boolean. Only a resource whose set-ups
break the triangle inequality gets a circuit.
"""

from itertools import combinations, permutations
from math import comb
from typing import Any, NamedTuple

import numpy as np

from jsbound.core import InputError, Shop
from jsbound.models._changeovers import IDLE, Setups, setups_among
from jsbound.models._conflicts import users_of
from jsbound.models._outside import poll
from jsbound.runtime import Stop

_MAX_SETUP_PAIRS = 1_000_000  # they take some gigabytes
_MAX_HELPFUL_PAIRS = 50_000  # beyond this, Booleans that the model does not need only slow it


class Moment(NamedTuple):
    variable: Any
    offset: int

    @property
    def time(self) -> Any:
        return self.variable + self.offset if self.offset else self.variable

    def later(self, ticks: int) -> "Moment":
        return Moment(self.variable, self.offset + ticks)


class Hold(NamedTuple):
    """An operation on a resource."""

    operation: int
    start: Moment
    until: Moment
    shortest: int
    conditions: list[Any]  # the literal of its option, unless it surely holds the resource
    interval: Any

    @property
    def is_rigid(self) -> bool:
        return not self.conditions and self.until.variable is self.start.variable


def require_few_setups(shop: Shop) -> None:
    users = users_of(shop) if shop.changeovers else []
    pairs = sum(comb(len(users[resource]), 2) for resource in shop.changeovers)
    if pairs > _MAX_SETUP_PAIRS:
        raise InputError(
            f"{shop.terms.instance} is too large for CP-SAT: it has {pairs:,} pairs of operations "
            f"that share a machine with set-ups, and the limit is {_MAX_SETUP_PAIRS:,}"
        )


def add_resources(
    model: Any, shop: Shop, holds: list[list[Hold]], last_end: int, stop: Stop
) -> None:
    """`holds` has a list for each resource."""
    pairs = sum(comb(len(own), 2) for own in holds)
    orders_help = (shop.is_cyclic or bool(shop.changeovers)) and pairs <= _MAX_HELPFUL_PAIRS
    orders = _Orders(model, stop)
    orders_suffice = orders_help and _is_no_wait(shop, [hold for own in holds for hold in own])
    for resource, own in enumerate(holds):
        poll(stop)
        is_plain = shop.capacity[resource] == 1 and resource not in shop.downtime_resource
        if not (orders_suffice and is_plain):
            _add_intervals(model, shop, resource, own, last_end)
        if resource in shop.changeovers and own:
            operations, durations = [x.operation for x in own], [x.shortest for x in own]
            setups = setups_among(shop, resource, operations, durations, last_end)
            orders.add(own, setups.least.tolist())
            if setups.needs_neighbours:
                _add_circuit(model, own, setups, stop)
        elif orders_help and shop.capacity[resource] == 1:
            orders.add(own, np.zeros((len(own) + 1, len(own)), int).tolist())
    orders.add_forbidden()


def _is_no_wait(shop: Shop, holds: list[Hold]) -> bool:
    """Each job has one variable for its operations. Intervals then only double CP-SAT's time."""
    operations = {hold.operation for hold in holds}
    jobs = {shop.job[i] for i in operations}
    variables = {hold.start.variable.index for hold in holds}
    return all(hold.is_rigid for hold in holds) and len(variables) <= len(jobs) < len(operations)


def _add_intervals(model: Any, shop: Shop, resource: int, holds: list[Hold], last_end: int) -> None:
    spans = shop.downtime[slice(*shop.downtime_offsets[resource : resource + 2])].tolist()
    down = [
        model.new_fixed_size_interval_var(since, min(until, last_end) - since, "")
        for since, until in spans
        if since < last_end
    ]
    intervals, capacity = [hold.interval for hold in holds] + down, int(shop.capacity[resource])
    if capacity == 1:
        model.add_no_overlap(intervals)
    else:
        model.add_cumulative(intervals, [1] * len(holds) + [capacity] * len(down), capacity)


class _Orders:
    def __init__(self, model: Any, stop: Stop) -> None:
        self._model, self._stop = model, stop
        self._variables: dict[int, Any] = {}  # by CP-SAT's index
        self._forbidden: dict[tuple[int, int], list[tuple[int, int]]] = {}
        """For two variables, open intervals in which the second less the first may not lie."""

    def add(self, holds: list[Hold], setups: list[list[int]]) -> None:
        """Those of one resource, by rising operation, with the least time between any two."""
        model = self._model
        for hold, setup in zip(holds, setups[IDLE], strict=True):
            if setup:
                model.add(hold.start.time >= setup).only_enforce_if(hold.conditions)
        for (i, a), (j, b) in combinations(enumerate(holds), 2):
            poll(self._stop)
            if a.is_rigid and b.is_rigid:
                x, y = a.start.variable, b.start.variable
                self._variables |= {x.index: x, y.index: y}
                low = a.start.offset - b.until.offset - setups[j][i]
                high = a.until.offset + setups[i][j] - b.start.offset
                self._forbidden.setdefault((x.index, y.index), []).append((low, high))
            elif a.operation != b.operation:
                order, both = model.new_bool_var(""), a.conditions + b.conditions
                model.add(b.start.time >= a.until.time + setups[i][j]).only_enforce_if(order, *both)
                model.add(a.start.time >= b.until.time + setups[j][i]).only_enforce_if(
                    ~order, *both
                )

    def add_forbidden(self) -> None:
        model = self._model
        for (x, y), intervals in self._forbidden.items():
            poll(self._stop)
            difference = self._variables[y] - self._variables[x]
            for low, high in _merged(intervals):
                is_above = model.new_bool_var("")
                model.add(difference >= high).only_enforce_if(is_above)
                model.add(difference <= low).only_enforce_if(~is_above)


def _merged(intervals: list[tuple[int, int]]) -> list[list[int]]:
    """They are open, so two that only touch stay apart."""
    merged: list[list[int]] = []
    for low, high in sorted(intervals):
        if merged and low < merged[-1][1]:
            merged[-1][1] = max(merged[-1][1], high)
        else:
            merged.append([low, high])
    return merged


def _add_circuit(model: Any, holds: list[Hold], setups: Setups, stop: Stop) -> None:
    """A tour from the idle resource through its holds. One whose option is not taken loops.

    Time rises along each arc between holds, so no tour can leave out the idle resource.
    """
    direct, idle = setups.direct.tolist(), len(holds)
    arcs = [(idle, idle, model.new_bool_var(""))]
    for j, hold in enumerate(holds):
        is_first = model.new_bool_var("")
        model.add(hold.start.time >= direct[IDLE][j]).only_enforce_if(is_first)
        arcs += [(idle, j, is_first), (j, idle, model.new_bool_var(""))]
        arcs += [(j, j, ~chosen) for chosen in hold.conditions]
    for (i, a), (j, b) in permutations(enumerate(holds), 2):
        poll(stop)
        arcs.append((i, j, is_next := model.new_bool_var("")))
        model.add(b.start.time >= a.until.time + direct[i][j]).only_enforce_if(is_next)
    model.add_circuit(arcs)
