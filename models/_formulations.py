"""The two formulations of Applegate and Cook (1991), section 1, whose numbers we use."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import accumulate, combinations, groupby
from operator import itemgetter
from typing import Any

import numpy as np
import pyomo.core as pyo

from jsbound.core import (
    InputError,
    Instance,
    Shop,
    Time,
    exact_time,
    jobs_of,
    operations_on,
    shop_of,
)
from jsbound.models._outside import poll
from jsbound.models._schedules import greedy_makespan
from jsbound.runtime import Stop

MAX_OPERATIONS = 100_000
MAX_PAIRS = 500_000
# Each of Pyomo's transformations takes about a minute at its limit. The cutting planes cannot be
# made a part at a time, so their limit is that of a few seconds without a look at the stop.
_PAIR_LIMITS = {
    "big-m": MAX_PAIRS,
    "gdp.bigm": 100_000,
    "gdp.hull": 30_000,
    "gdp.mbigm": 10_000,
    "gdp.between_steps": 10_000,
    "gdp.cuttingplane": 1_200,
}


def disjunctive_model(instance: Instance, *, horizon: Time | float | None = None) -> Any:
    """The formulation (1) to (5), with a `pyomo.gdp` disjunction for each pair on a machine.

    Its variables are `start[job, position]` and `makespan`, in the instance's units, and its
    disjunctions are `either[job, position, other_job, other_position]`. It admits the schedules
    that end by `horizon`, which by default is the makespan of a greedy schedule.
    """
    import pyomo.environ  # noqa: F401  (it registers the writers and transformations)

    formulation = bounded_formulation(instance, horizon)
    formulation.add_disjunctions()
    return formulation.model


def big_m_model(instance: Instance, *, horizon: Time | float | None = None) -> Any:
    """The mixed-integer formulation (6), with the smallest valid M for each ordered pair.

    Its variables are `start[job, position]` and `makespan`, in the instance's units, and the binary
    `before[job, position, other_job, other_position]`. It admits the schedules that end by
    `horizon`, which by default is the makespan of a greedy schedule.
    """
    import pyomo.environ  # noqa: F401

    formulation = bounded_formulation(instance, horizon)
    formulation.add_machines("big-m", Stop(math.inf))
    return formulation.model


class Formulation:
    """A Pyomo model, and its variables by the operations of `Shop`. It begins as the LP (7)."""

    def __init__(self, instance: Instance, unit: int) -> None:
        """The model's unit of time is `unit` ticks."""
        self.shop = shop = shop_of(instance)
        self.unit = unit
        self.durations: list[float] = (shop.duration / unit).tolist()
        jobs = jobs_of(instance)
        positions = np.arange(jobs.size) - instance._offsets[jobs]
        labels = list(zip(jobs.tolist(), positions.tolist(), strict=True))
        self._labels = [labels[index] for index in np.flatnonzero(instance._ticks)]
        self._ticks = dict(zip(labels, instance._ticks.tolist(), strict=True))

        # The name goes into comments of LP and MPS files, where only plain characters are safe.
        name = "".join(c if c.isascii() and c.isalnum() else "_" for c in instance.name)
        self.model = model = pyo.ConcreteModel(name=name or "instance")
        model.start = pyo.Var(labels, domain=pyo.NonNegativeReals)
        model.makespan = pyo.Var(domain=pyo.NonNegativeReals)
        model.objective = pyo.Objective(expr=model.makespan)
        model.precedence = pyo.Constraint(labels, rule=self._precedence)
        self.starts: list[Any] = [model.start[label] for label in self._labels]
        self.orders: dict[tuple[int, int], Any] = {}
        """For i < j on one machine, the variable that is 1 if i comes first."""

    def _precedence(self, model: Any, job: int, position: int) -> Any:
        """(2), or (4) for the last operation of a job."""
        following = (job, position + 1)
        then = model.start[following] if following in self._ticks else model.makespan
        return then - model.start[job, position] >= self._ticks[job, position] / self.unit

    def variables(self) -> list[Any]:
        return [*self.starts, self.model.makespan, *self.orders.values()]

    def label(self, i: int, j: int) -> tuple[int, ...]:
        return self._labels[i] + self._labels[j]

    def bound(self, horizon: int) -> None:
        """Admit only schedules that end by `horizon` ticks."""
        self.horizon = horizon
        self.model.makespan.setub(horizon / self.unit)
        for _, job in groupby(self._ticks, key=itemgetter(0)):
            labels = list(job)
            *heads, length = accumulate((self._ticks[label] for label in labels), initial=0)
            for label, head in zip(labels, heads, strict=True):
                latest = horizon - length + head
                self.model.start[label].bounds = head / self.unit, latest / self.unit

    def add_machines(self, name: str, stop: Stop) -> None:
        """Keep each machine's operations apart, by the mixed-integer formulation of this name."""
        pause = partial(poll, stop)
        if name == "big-m":
            self.add_orders(pyo.Binary, pause)
            self.add_big_m(pause)
        else:
            from jsbound.models._transformations import transform

            self.add_disjunctions(pause)
            transform(self.model, name, stop)

    def add_disjunctions(self, pause: Callable[[], object] = lambda: None) -> None:
        """The constraints (3)."""
        from pyomo.gdp import Disjunction

        start, duration = self.starts, self.durations
        pairs = {self.label(i, j): (i, j) for i, j in pairs_of(self.shop)}

        def either(model: Any, *label: int) -> list[Any]:
            pause()
            i, j = pairs[label]
            return [[start[i] + duration[i] <= start[j]], [start[j] + duration[j] <= start[i]]]

        self.model.either = Disjunction(pyo.Set(initialize=list(pairs), dimen=4), rule=either)
        for label, pair in pairs.items():
            self.orders[pair] = self.model.either[label].disjuncts[0].binary_indicator_var

    def add_orders(self, domain: Any, pause: Callable[[], object] = lambda: None) -> None:
        """`pause` is called often, and may raise to abandon a long build."""
        pairs = {self.label(i, j): (i, j) for i, j in pairs_of(self.shop)}
        labels = pyo.Set(initialize=list(pairs), dimen=4)
        self.model.before = before = pyo.Var(labels, domain=domain, dense=False)
        for label, pair in pairs.items():
            pause()
            self.orders[pair] = before[label]

    def add_big_m(self, pause: Callable[[], object] = lambda: None) -> None:
        """The constraints (6).

        When j precedes i, the end of i exceeds the start of j by at most M, and can reach it.
        """
        shop, start = self.shop, self.starts
        self.model.separation = rows = pyo.Constraint(pyo.Any)
        for (first, second), order in self.orders.items():
            pause()
            if shop.job[first] == shop.job[second]:
                order.setlb(1)
            for i, j, otherwise in (first, second, 1 - order), (second, first, order):
                big_m = int(self.horizon - shop.tail[i] - shop.head[j]) / self.unit
                label = self.label(i, j)
                rows[label] = start[j] - start[i] + big_m * otherwise >= self.durations[i]


def bounded_formulation(instance: Instance, horizon: Time | float | None) -> Formulation:
    """The LP (7) in the instance's units, for the schedules that end by `horizon`."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, from jsbound.read or load, not {instance!r:.60}")
    require_size(instance, "a Pyomo model", pairs=MAX_PAIRS)
    formulation = Formulation(instance, instance._ticks_per_unit)
    shop = formulation.shop
    if horizon is None:
        ticks = greedy_makespan(shop)
    else:
        ticks = int(exact_time(horizon, "the horizon") * instance._ticks_per_unit)
        longest = int((shop.duration + shop.tail).max(initial=0))
        if ticks < longest:
            job = instance._time(longest)
            raise InputError(f"the horizon is {horizon}, but the longest job takes {job}")
    formulation.bound(min(ticks, 2**62))
    return formulation


def pair_limit(name: object) -> int:
    """The most pairs that the formulation of this name takes. An unknown name is refused."""
    if not isinstance(name, str) or name not in _PAIR_LIMITS:
        raise InputError(f"there is no formulation {name!r}; choose from {', '.join(_PAIR_LIMITS)}")
    return _PAIR_LIMITS[name]


def pairs_of(shop: Shop) -> Iterator[tuple[int, int]]:
    """The pairs i < j that share a machine, machine by machine."""
    for machine in range(shop.machine_offsets.size - 1):
        yield from combinations(operations_on(shop, machine).tolist(), 2)


def require_size(
    instance: Instance,
    what: str,
    *,
    pairs: int,
    operations: int = MAX_OPERATIONS,
    load: int = MAX_OPERATIONS,
) -> None:
    loads = np.bincount(instance._machines[instance._ticks > 0])
    for count, limit, things in (
        (instance.num_operations, operations, "operations"),
        (int((loads * (loads - 1) // 2).sum()), pairs, "pairs of operations that share a machine"),
        (int(loads.max(initial=0)), load, "operations on one machine"),
    ):
        if count > limit:
            raise InputError(
                f"{instance.name} is too large for {what}: it has {count:,} {things}, "
                f"and the limit is {limit:,}"
            )
