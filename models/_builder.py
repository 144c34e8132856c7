"""Building the formulations of Applegate and Cook (1991), section 1, whose numbers we use.

Beyond the job shop there is a binary for each option of an operation with a choice. Its duration is
then a sum over those. `_resources.py` says what must be kept apart.
"""

from collections.abc import Iterator
from functools import cached_property, partial
from typing import Any

import numpy as np
import pyomo.core as pyo

from jsbound.core import NO_DATE, SHOP_FEATURES, Instance, Plan, Shop, cost_of, ends_of, shop_of
from jsbound.core.features import Sum
from jsbound.models._outside import poll
from jsbound.models._resources import Clause, Conflict, Label, Pause, Resources, Span
from jsbound.models._schedules import latest_ends
from jsbound.models._sums import SumRows
from jsbound.runtime import Stop


def labels_of(shop: Shop) -> list[Label]:
    """Each operation's job, and its position in that."""
    positions = np.arange(shop.size) - shop.job_offsets[shop.job]
    return list(zip(shop.job.tolist(), positions.tolist(), strict=True))


def value_name(instance: Instance) -> str:
    return instance.objective.replace("-", "_")


class Formulation:
    """A Pyomo model, with its variables by number. It begins as the LP (7)."""

    FEATURES = SHOP_FEATURES

    def __init__(self, instance: Instance, unit: int, cost_unit: int | None = None) -> None:
        """The model counts time in `unit` ticks, and its value likewise or in `cost_unit`."""
        self.shop = shop = shop_of(instance)
        self.unit, self.cost_unit = unit, cost_unit or unit
        objective = shop.objective
        self._sum = SumRows(shop, objective, unit) if isinstance(objective, Sum) else None
        self._labels = labels_of(shop)
        self._latest = [shop.last_end] * shop.job.size

        # The name goes into comments of LP and MPS files, where only plain characters are safe.
        name = "".join(c if c.isascii() and c.isalnum() else "_" for c in instance.name)
        self.model = model = pyo.ConcreteModel(name=name or "instance")
        model.start = pyo.Var(self._labels, domain=pyo.NonNegativeReals)
        self.starts: list[Any] = list(model.start.values())
        self.value = pyo.Var(
            domain=pyo.Reals if objective.may_be_negative else pyo.NonNegativeReals
        )
        """The variable that has the objective's name."""
        model.add_component(value_name(instance), self.value)
        model.objective = pyo.Objective(expr=self.value)
        self.choices: dict[int, Any] = {}
        """For each option of an operation that has several, the variable that is 1 if it runs."""
        self.orders: dict[Label, Any] = {}
        """For each conflict, the variable that is 1 if its first operation comes first."""
        self._lengths = self._add_choices()
        self._chains = self._add_precedences()

    def variables(self) -> list[Any]:
        """Of a job shop, the columns that the cuts are written in: they know no duration of 0."""
        lasting = [self.starts[i] for i in np.flatnonzero(self.shop.duration)]
        return [*lasting, self.value, *self.orders.values()]

    def _options(self, i: int) -> range:
        return range(self.shop.option_offsets[i], self.shop.option_offsets[i + 1])

    def _add_choices(self) -> list[Any]:
        """Return each operation's duration, as a number or an expression."""
        shop, model = self.shop, self.model
        machine, duration = (
            shop.option_machine.tolist(),
            (shop.option_duration / self.unit).tolist(),
        )
        lengths = [duration[first] for first in shop.option_offsets[:-1]]
        if choosers := np.flatnonzero(np.diff(shop.option_offsets) > 1).tolist():
            labels = {k: (*self._labels[i], machine[k]) for i in choosers for k in self._options(i)}
            model.runs_on = pyo.Var(list(labels.values()), domain=pyo.Binary)
            self.choices = {option: model.runs_on[label] for option, label in labels.items()}
            model.one_machine = pyo.Constraint(pyo.Any)
        for i in choosers:
            model.one_machine[self._labels[i]] = sum(self.choices[k] for k in self._options(i)) == 1
            lengths[i] = sum(duration[k] * self.choices[k] for k in self._options(i) if duration[k])
        return lengths

    def _add_precedences(self) -> dict[Label, int]:
        """(2), or (4) for the last of a chain. Return a number that a chain's operations share."""
        shop, model, start = self.shop, self.model, self.starts
        model.precedence = pyo.Constraint(pyo.Any)
        chains, chain, further, waits = {}, 0, {}, {}
        for i, label in enumerate(self._labels):
            arcs, is_last = slice(*shop.successors.offsets[i : i + 2]), True
            for _, j, wait in shop.arcs[arcs].tolist():
                lag = self._lengths[i] + wait / self.unit
                if j == i + 1 and shop.job[j] == shop.job[i]:
                    model.precedence[label], is_last = start[j] - start[i] >= lag, False
                else:
                    further[label + self._labels[j]] = start[j] - start[i] >= lag
                if shop.max_wait[i] < NO_DATE:
                    most = self._lengths[i] + int(shop.max_wait[i]) / self.unit
                    waits[label + self._labels[j]] = start[j] - start[i] <= most
            if is_last and shop.grace[i] < NO_DATE:
                due = (int(shop.grace[i]) + self.shop.objective.origin) / self.unit
                model.precedence[label] = self.value - start[i] >= self._lengths[i] - due
            chains[label] = chain
            if is_last:
                chain += 1
        self._add_rows("after", further)
        self._add_rows("max_wait", waits)
        return chains

    def _add_rows(self, name: str, rows: dict[Label, Any]) -> None:
        if rows:
            self.model.add_component(name, pyo.Constraint(list(rows), rule=rows))

    def bound(self, horizon: int) -> None:
        """Admit only schedules within this horizon, and state the dates."""
        shop, unit, due = self.shop, self.unit, self.shop.objective.origin
        self.horizon = horizon
        self.value.bounds = -due / self.cost_unit, (horizon - due) / self.cost_unit
        self._latest, ends, fixed = latest_ends(shop, horizon), {}, {}
        for i, (start, latest) in enumerate(zip(self.starts, self._latest, strict=True)):
            head, last_start = int(shop.head[i]), latest - int(shop.duration[i])
            # Bounds that cross would be an error to Pyomo, and a row is just infeasible.
            start.bounds = head / unit, max(head, last_start) / unit
            if len(self._options(i)) > 1 or last_start < head:
                ends[self._labels[i]] = start + self._lengths[i] <= latest / unit
            if shop.fixed_start[i] < NO_DATE:
                fixed[self._labels[i]] = start == int(shop.fixed_start[i]) / unit
        self._add_rows("latest_end", ends)
        self._add_rows("fixed_start", fixed)
        if self._sum:
            all_ends = [x + p for x, p in zip(self.starts, self._lengths, strict=True)]
            self._sum.add(self.model, all_ends, self._latest, self.cost_unit * self.value)

    @cached_property
    def _resources(self) -> Resources:
        columns = self._labels, self.starts, self._lengths, self.shop.head.tolist(), self._latest
        spans = list(map(Span, *columns))
        return Resources(self.model, self.shop, self.unit, spans, self.choices)

    def add_machines(self, name: str, stop: Stop) -> None:
        """Keep each machine's operations apart, by the mixed-integer formulation of this name."""
        pause = partial(poll, stop)
        if name == "big-m":
            self.add_big_m(pause)
        else:
            from jsbound.models._transformations import transform

            self.add_disjunctions(pause)
            transform(self.model, name, stop)

    def add_orders(self, domain: Any, pause: Pause) -> list[Conflict]:
        """The variables Y alone."""
        pairs = list(self._resources.pairs(pause))
        self.orders = self._new_orders("before", pairs, domain, pause)
        return pairs

    def _new_orders(
        self, name: str, conflicts: list[Conflict], domain: Any, pause: Pause
    ) -> dict[Label, Any]:
        labels = pyo.Set(initialize=[conflict.label for conflict in conflicts], dimen=4)
        self.model.add_component(name, variable := pyo.Var(labels, domain=domain, dense=False))
        orders = {}
        for label in labels:
            pause()
            orders[label] = variable[label]
        return orders

    def add_big_m(self, pause: Pause) -> None:
        """The constraints (6)."""
        self._add_big_m("separation", self.add_orders(pyo.Binary, pause), self.orders, pause)
        self._resources.tie_neighbours(self.orders, pause)
        if stoppages := list(self._resources.stoppages(pause)):
            orders = self._new_orders("before_downtime", stoppages, pyo.Binary, pause)
            self._add_big_m("downtime", stoppages, orders, pause)

    def _add_big_m(
        self, name: str, conflicts: list[Conflict], orders: dict[Label, Any], pause: Pause
    ) -> None:
        self.model.add_component(name, rows := pyo.Constraint(pyo.Any))
        for conflict in conflicts:
            pause()
            a, b, order = conflict.first.label, conflict.second.label, orders[conflict.label]
            # A downtime's label can equal an operation's, so it needs the side spelled out.
            labels = ((*a, *b, 0), (*a, *b, 1)) if name == "downtime" else (a + b, b + a)
            if name != "downtime" and self._chains[a] == self._chains[b]:
                order.setlb(1)
            for gaps, excuses in conflict.clauses:
                for label, gap, otherwise in zip(labels, gaps, (1 - order, order), strict=True):
                    for resource, excuse in excuses.items():
                        big_m = max(gap.big_m, 0) if resource else gap.big_m
                        slack = big_m * (otherwise + excuse)
                        rows[label + resource] = gap.until - gap.since + slack >= gap.length

    def add_disjunctions(self, pause: Pause = lambda: None) -> None:
        """The constraints (3). A third disjunct, if there is one, says that they share nothing."""
        self.orders = self._add_disjunctions("either", list(self._resources.pairs(pause)), pause)
        self._resources.tie_neighbours(self.orders, pause)
        if stoppages := list(self._resources.stoppages(pause)):
            self._add_disjunctions("downtime", stoppages, pause)

    def _add_disjunctions(
        self, name: str, conflicts: list[Conflict], pause: Pause
    ) -> dict[Label, Any]:
        from pyomo.gdp import Disjunction

        # Not by a rule: Pyomo would print an error when `pause` raises inside one.
        either = Disjunction(pyo.Set(initialize=[each.label for each in conflicts], dimen=4))
        self.model.add_component(name, either)
        orders = {}
        for conflict in conflicts:
            pause()
            either[conflict.label] = _disjuncts(conflict.clauses)
            orders[conflict.label] = either[conflict.label].disjuncts[0].binary_indicator_var
        return orders

    def point(self, plan: Plan) -> Iterator[tuple[Any, float]]:
        """Variables, with their values in this schedule. The others follow from them."""
        yield from zip(self.starts, plan.starts / self.unit, strict=True)
        cost = cost_of(self.shop, plan) - self.shop.objective.origin
        yield self.value, cost / self.cost_unit
        if self._sum:
            yield from self._sum.point(ends_of(self.shop, plan))
        taken = set(plan.options.tolist())
        yield from ((variable, option in taken) for option, variable in self.choices.items())
        yield from self._resources.point(plan, self.orders)


def _disjuncts(clauses: list[Clause]) -> list[list[Any]]:
    if len(clauses) == 1:
        [clause] = clauses
        cases = [[gap.since + gap.length <= gap.until] for gap in clause.gaps]
        return cases if clause.is_sure else [*cases, [x >= 1 for x in clause.excuses.values()]]
    # The gap depends on which resources they share. A disjunct for each mix would be too many.
    cases = [[], []]
    for gaps, excuses in clauses:
        for rows, (since, length, until, big_m) in zip(cases, gaps, strict=True):
            slacks = [big_m * excuse for excuse in excuses.values()] if big_m > 0 else [0]
            rows += [since + length <= until + slack for slack in slacks]
    return cases
