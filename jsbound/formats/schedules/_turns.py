"""What a schedule's file says beyond the starts: units, set-ups, and when machines are left.

They follow from the starts, so a file need not have them. If it does, they are tested.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from jsbound.core import Instance, Plan, Time, ends_of, leaving_times, shop_of, turns_of
from jsbound.formats.schedules._timetable import Clash, Timetable
from jsbound.formats.values import Exact, as_time


class Kind(NamedTuple):
    feature: str
    """Only a shop with this one has it."""
    key: str
    """In JSON. It has a list per job, with an object by resource for each operation."""
    title: str
    """Of the column for the operation's machine. For a further resource, `of NAME` follows."""


UNIT, SETUP, LEAVES = KINDS = (
    Kind("capacities", "units", "unit"),
    Kind("set-ups", "setups", "set-up"),
    Kind("blocking", "leaves", "leaves"),
)


class Fact(NamedTuple):
    kind: Kind
    operation: int
    resource: int | None
    """None is the operation's machine."""
    value: Exact


def kinds_of(instance: Instance) -> list[Kind]:
    return [kind for kind in KINDS if kind.feature in instance.features]


def facts_of(instance: Instance, plan: Plan) -> Iterator[tuple[Kind, int, int, Time]]:
    """With an operation, a resource and a value. Units count from 1."""
    shop = shop_of(instance)
    turns, ends = turns_of(shop, plan), ends_of(shop, plan)
    until = leaving_times(shop, plan, ends, turns.holder, turns.resource)
    for kind, values, is_told in [
        (UNIT, turns.unit + 1, shop.capacity[turns.resource] > 1),
        (SETUP, turns.setup, turns.setup > 0),
        (LEAVES, until, until > ends[turns.holder]),
    ]:
        columns = (each[is_told].tolist() for each in (turns.holder, turns.resource, values))
        for holder, resource, value in zip(*columns, strict=True):
            yield kind, holder, resource, value if kind is UNIT else instance._time(value)


def require_facts(instance: Instance, timetable: Timetable, facts: Iterable[Fact]) -> None:
    """Units may be dealt out in any way that does not clash, and may count from 0."""
    shop, names, capacity = timetable.shop, instance.machine_names, instance.capacity
    facts, on_unit = list(facts), defaultdict(list)
    first = min([1, *(fact.value for fact in facts if fact.kind is UNIT and not fact.value)])
    machines, turns = timetable.machines, timetable.turns() if facts else {}
    for kind, operation, resource, value in facts:
        resource = machines[operation] if resource is None else resource
        who, name = shop.terms.phrase(operation, machines[operation]), names[resource]
        if (operation, machines[operation]) not in turns:
            continue  # it has duration 0, and holds nothing
        if (operation, resource) not in turns:
            raise Clash(f"{who} does not hold {name}, but is given under {kind.key} for it")
        start, until, setup = turns[operation, resource]
        if kind is UNIT:
            if value.denominator > 1 or not 0 <= value - first < capacity.get(name, 1):
                cause = f"is put on unit {as_time(value)} of {name}"
                raise Clash(f"{who} {cause}, whose capacity is {capacity.get(name, 1)}")
            on_unit[name, value].append((start, until, who))
        elif kind is SETUP and value != setup:
            raise Clash(f"{who} has a set-up of {as_time(setup)} on {name}, not {as_time(value)}")
        elif kind is LEAVES and value != until:
            raise Clash(f"{who} leaves {name} at {as_time(until)}, not {as_time(value)}")
    for (name, unit), spans in on_unit.items():
        for (_, until, one), (start, _, two) in pairwise(sorted(spans)):
            if start < until:
                cause = f"does two things at once, at {as_time(start)}: {one} and {two}"
                raise Clash(f"unit {unit} of {name} {cause}")
