"""What a schedule's file says beyond the starts: units, set-ups, and when machines are left.

They follow from the starts, so a file need not have them. If it does, they are tested.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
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


def unit_namer(instance: Instance) -> Callable[[int, int], str]:
    """From a resource and a unit from 0 to a name such as `Ann`, `Setters #2` or `Crane`."""
    people, shared = (
        dict(instance.reading._unit_names if instance.reading else ()),
        instance.capacity,
    )

    def unit_name(resource: int, unit: int) -> str:
        name = instance.machine_names[resource]
        if name in people:
            return people[name][unit]
        return f"{name} #{unit + 1}" if name in shared else name

    return unit_name


def unit_called(instance: Instance, text: str) -> tuple[int, int] | None:
    """The inverse of `unit_namer`."""
    names, pools = instance.machine_names, instance.reading._unit_names if instance.reading else ()
    pool, _, number = text.rpartition(" #")
    found = [(name, people.index(text)) for name, people in pools if text in people]
    found += [(text, 0)] if text not in instance.capacity else []
    found += [(pool, int(number) - 1)] if number.isdecimal() and len(number) < 19 else []
    return next(((names.index(name), unit) for name, unit in found if name in names), None)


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
            own = shop.terms.how_long(as_time(setup))
            raise Clash(f"{who} has a set-up of {own} on {name}, not {as_time(value)}")
        elif kind is LEAVES and value != until:
            own, said = (shop.terms.when(as_time(time), is_end=True) for time in (until, value))
            raise Clash(f"{who} leaves {name} at {own}, not {said}")
    for (name, unit), spans in on_unit.items():
        for (_, until, one), (start, _, two) in pairwise(sorted(spans)):
            if start < until:
                at = shop.terms.when(as_time(start))
                cause = f"does two things at once, at {at}: {one} and {two}"
                raise Clash(f"unit {unit} of {name} {cause}")
