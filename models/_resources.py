"""What the resources demand of a Pyomo model: gaps between starts, of which some must hold.

Two operations need an order only if their options share a resource, and they have one order however
many they share. A span of downtime is an operation whose start is fixed. A resource with a capacity
is that many units, and each operation takes one: intervals of which at most k overlap can always be
put on k units. Where set-ups break the triangle inequality, binaries choose the neighbours.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import permutations
from typing import Any, NamedTuple, TypeAlias

import pyomo.core as pyo

from jsbound.core import NONE, Plan, Shop, turns_of
from jsbound.models._changeovers import IDLE, Setups, setups_among
from jsbound.models._conflicts import shared_resources, stays_on, users_of

Label: TypeAlias = tuple[int, ...]
Pause: TypeAlias = Callable[[], object]
"""It is called often, and may raise to abandon a long build."""


class Span(NamedTuple):
    """An operation or a downtime: two Pyomo expressions, and its window in ticks."""

    label: Label
    start: Any
    length: Any
    earliest: int
    latest: int


class Gap(NamedTuple):
    """The row `until - since >= length`, which can fail by at most `big_m`."""

    since: Any
    length: Any
    until: Any
    big_m: float


class Clause(NamedTuple):
    gaps: tuple[Gap, Gap]
    """One for each order of the two."""
    excuses: dict[Label, Any]
    """For each resource or unit that demands them, 0 if both hold it, else 1 or 2."""

    @property
    def is_sure(self) -> bool:
        return any(isinstance(excuse, int) for excuse in self.excuses.values())


class Conflict(NamedTuple):
    first: Span
    second: Span
    clauses: list[Clause]

    @property
    def label(self) -> Label:
        return self.first.label + self.second.label


class Resources:
    """It adds the variables for units and neighbours, and leaves the orders to the formulation."""

    def __init__(
        self, model: Any, shop: Shop, unit: int, spans: Sequence[Span], choices: Mapping[int, Any]
    ) -> None:
        self._model, self._shop, self._unit = model, shop, unit
        self._spans, self._choices = spans, choices
        self._users = users_of(shop)
        self._places = [{i: place for place, i in enumerate(users)} for users in self._users]
        self._setups: dict[int, Setups] = {}
        self._on_unit: dict[tuple[int, int], list[Any]] = {}  # by operation and resource
        self._next: dict[tuple[int, int, int], Any] = {}  # by operation or IDLE, another, resource

    def pairs(self, pause: Pause) -> Iterator[Conflict]:
        for resource, users in enumerate(self._users):
            if 1 < self._shop.capacity[resource] < len(users):
                self._add_units(resource, pause)
            if resource in self._shop.changeovers and users:
                self._add_setups(resource, pause)
        for (i, j), shared in shared_resources(self._shop, self._users).items():
            pause()
            yield Conflict(self._spans[i], self._spans[j], self._clauses(i, j, shared))

    def stoppages(self, pause: Pause) -> Iterator[Conflict]:
        """A downtime's label is its machine, and its place among that machine's."""
        shop, unit = self._shop, self._unit
        for resource, users in enumerate(self._users):
            spans = shop.downtime[slice(*shop.downtime_offsets[resource : resource + 2])].tolist()
            for place, (since, until) in enumerate(spans):
                down = Span((resource, place), since / unit, (until - since) / unit, since, until)
                for i in users:
                    pause()
                    span, leaving = self._spans[i], self._leaving(i, resource)
                    if span.earliest < until and since < leaving.latest:
                        gaps = self._gap(leaving, down), self._gap(down, span)
                        clause = Clause(gaps, {(resource,): 1 - self._presence(i, resource)})
                        yield Conflict(span, down, _unlabelled_if_sure([clause]))

    def tie_neighbours(self, orders: Mapping[Label, Any], pause: Pause) -> None:
        """Neighbours follow their pair's order. So they form no cycle, and are one sequence."""
        rows = {}
        for (i, j, resource), is_next in self._next.items():
            pause()
            if i != IDLE:
                one, two = self._spans[i].label, self._spans[j].label
                order = orders[one + two] if i < j else 1 - orders[two + one]
                rows[*one, *two, resource] = is_next <= order
        if rows:
            self._model.next_in_order = pyo.Constraint(list(rows), rule=rows)

    def point(self, plan: Plan, orders: Mapping[Label, Any]) -> Iterator[tuple[Any, float]]:
        """The variables that this schedule settles. Two that never meet may have either order."""
        turns = turns_of(self._shop, plan)
        holders = turns.holder.tolist()
        neighbours, numbers = set(), dict[int, dict[int, int]]()
        held: dict[Label, set[Label]] = {span.label: set() for span in self._spans}
        for i, resource, unit, previous, _ in sorted(
            zip(*(x.tolist() for x in turns), strict=True)
        ):
            neighbours.add((IDLE if previous == NONE else holders[previous], i, resource))
            held[self._spans[i].label].add((resource, unit))
            units = numbers.setdefault(resource, {})  # in the order of their first users
            taken = units.setdefault(unit, len(units))
            yield from ((x, k == taken) for k, x in enumerate(self._on_unit.get((i, resource), ())))
        yield from ((is_next, key in neighbours) for key, is_next in self._next.items())
        starts = {span.label: start for span, start in zip(self._spans, plan.starts, strict=True)}
        for label, order in orders.items():
            if held[label[:2]] & held[label[2:]]:
                yield order, starts[label[:2]] < starts[label[2:]]

    def _presence(self, i: int, resource: int) -> Any:
        """1 if the operation holds the resource, else 0."""
        options, offsets = self._users[resource][i], self._shop.option_offsets
        if len(options) == offsets[i + 1] - offsets[i]:
            return 1
        return sum(self._choices[option] for option in options)

    def _component(self, name: str) -> Any:
        """A model has only those that its shop needs."""
        if self._model.component(name) is None:
            is_binary = name in ("on_unit", "first_on", "next_on")
            new = pyo.Var(pyo.Any, dense=False, domain=pyo.Binary) if is_binary else None
            self._model.add_component(name, pyo.Constraint(pyo.Any) if new is None else new)
        return self._model.component(name)

    def _add_units(self, resource: int, pause: Pause) -> None:
        """The units are alike, so the k-th user needs only the first k."""
        on_unit, rows = self._component("on_unit"), self._component("one_unit")
        for i, place in self._places[resource].items():
            pause()
            label, count = self._spans[i].label, min(place + 1, self._shop.capacity[resource])
            units = [on_unit[*label, resource, unit] for unit in range(count)]
            rows[*label, resource] = sum(units) == self._presence(i, resource)
            self._on_unit[i, resource] = units

    def _add_setups(self, resource: int, pause: Pause) -> None:
        shop, users = self._shop, self._users[resource]
        durations = [shop.option_duration[options].min() for options in users.values()]
        last_end = max(1, *(self._spans[i].latest for i in users))
        self._setups[resource] = setups_among(shop, resource, list(users), durations, last_end)
        if self._setups[resource].needs_neighbours:
            self._add_neighbours(resource, pause)
        for i in users:
            least, further, most = self._setup(IDLE, i, resource)
            if most:
                span, setup = self._spans[i], least * self._presence(i, resource) + further
                self._component("first_setup")[*span.label, resource] = span.start >= setup

    def _add_neighbours(self, resource: int, pause: Pause) -> None:
        """Each holder is the first or has one before it, and has at most one after it."""
        users = {i: self._spans[i].label for i in self._users[resource]}
        first_on, next_on, is_next = *map(self._component, ("first_on", "next_on")), self._next
        for j, label in users.items():
            is_next[IDLE, j, resource] = first_on[*label, resource]
        for i, j in permutations(users, 2):
            pause()
            is_next[i, j, resource] = next_on[*users[i], *users[j], resource]
        firsts = sum(is_next[IDLE, j, resource] for j in users)
        self._component("one_first")[resource] = firsts <= 1
        for j, label in users.items():
            pause()
            others, presence = [i for i in users if i != j], self._presence(j, resource)
            before = sum(is_next[i, j, resource] for i in (IDLE, *others))
            after = sum(is_next[j, i, resource] for i in others)
            self._component("one_previous")[*label, resource] = before == presence
            self._component("one_next")[*label, resource] = after <= presence

    def _setup(self, i: int, j: int, resource: int) -> tuple[float, Any, int]:
        """The least time between two holders, what neighbours need further, and the most ticks."""
        if resource not in self._setups:
            return 0, 0, 0
        places = self._places[resource]
        at = IDLE if i == IDLE else places[i], places[j]
        direct, least = (int(times[at]) for times in self._setups[resource])
        further = (
            (direct - least) / self._unit * self._next[i, j, resource] if least < direct else 0
        )
        return least / self._unit, further, direct

    def _leaving(self, i: int, resource: int) -> Span:
        """A span that ends when the operation leaves the resource."""
        if not stays_on(self._shop, i, resource):
            return self._spans[i]
        successor = self._spans[i + 1]
        return successor._replace(length=0, latest=successor.latest - self._shop.duration[i + 1])

    def _gap(self, a: Span, b: Span) -> Gap:
        """When b precedes a, the end of a exceeds the start of b by at most M, and can reach it."""
        return Gap(a.start, a.length, b.start, int(a.latest - b.earliest) / self._unit)

    def _gap_on(self, resource: int, i: int, j: int) -> Gap:
        leaving, (least, further, most) = self._leaving(i, resource), self._setup(i, j, resource)
        if leaving.start is self._spans[j].start:
            # It leaves as j begins, so the row would have no variable. Their job's order allows
            # just one of these two rows, which stand for true and false.
            before, after = (j, i) if most else (i, j)
            return self._gap(self._spans[before], self._spans[after])
        length, latest = leaving.length + least + further, leaving.latest + most
        return self._gap(leaving._replace(length=length, latest=latest), self._spans[j])

    def _clauses(self, i: int, j: int, shared: list[int]) -> list[Clause]:
        """One for each resource that keeps them further apart, and one for all the others."""
        shop, a, b = self._shop, self._spans[i], self._spans[j]
        clauses, plain = [], Clause((self._gap(a, b), self._gap(b, a)), {})
        for resource in shared:
            excuses = self._excuses(i, j, resource)
            if resource in self._setups or any(stays_on(shop, k, resource) for k in (i, j)):
                gaps = self._gap_on(resource, i, j), self._gap_on(resource, j, i)
                clauses.append(Clause(gaps, excuses))
            else:
                plain.excuses.update(excuses)
        if plain.excuses and not any(clause.is_sure for clause in clauses):
            clauses.append(plain)
        return _unlabelled_if_sure(clauses)

    def _excuses(self, i: int, j: int, resource: int) -> dict[Label, Any]:
        if (i, resource) not in self._on_unit:
            return {(resource,): 2 - self._presence(i, resource) - self._presence(j, resource)}
        both = zip(self._on_unit[i, resource], self._on_unit[j, resource], strict=False)
        return {(resource, unit): 2 - x - y for unit, (x, y) in enumerate(both)}


def _unlabelled_if_sure(clauses: list[Clause]) -> list[Clause]:
    """Rows that always hold, and are a pair's only ones, need not name a resource."""
    return (
        [Clause(clauses[0].gaps, {(): 0})] if len(clauses) == 1 and clauses[0].is_sure else clauses
    )
