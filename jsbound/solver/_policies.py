"""Schedules as a policy emits them: a sequence of decisions with machines, which may go by name.

They are restated as start times and machines' indices, which are then tested like any others.
"""

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from jsbound.core import LAG, InputError, Instance, Shop, shifted_left, shop_of
from jsbound.formats import Clash, counted

_KEYS = ("sequence", "machines", "machine_names")
_CHOICE = "a choice of machines"
_UNORDERED = ("jobs in any order", "jobs without an order")


class Restated(NamedTuple):
    schedule: dict[str, Any]
    notes: tuple[str, ...] = ()
    """How it was read, if not as it is now stated."""


def listed(value: Any) -> Sequence[Any] | None:
    """A list, a tuple or an array, with Python's own numbers in the last."""
    if isinstance(value, list | tuple):
        return value
    if hasattr(value, "__array__") and not hasattr(value, "columns"):
        array = np.asarray(value)
        return array.tolist() if array.ndim else None
    return None


def restated(instance: Instance, given: Any) -> Restated | None:
    """None if it has neither a sequence with machines nor machines' names."""
    has_choice = _CHOICE in instance.features
    if not isinstance(given, Mapping):
        # A row for each job is that job's start times, unless those could not say enough.
        may_be = has_choice or instance.num_operations != instance.num_jobs
        pairs = _pairs(instance, given) if may_be else None
        return _from_sequence(instance, {"sequence": pairs}) if pairs else None
    is_all = all(listed(value) is None for key, value in given.items() if key not in _KEYS)
    sequence = listed(given.get("sequence")) if is_all else None
    if sequence and (_pairs(instance, sequence) or (has_choice and "machines" in given)):
        return _from_sequence(instance, given)
    rows = [listed(row) or () for row in listed(given.get("machines")) or ()]
    numbers = _numbers(instance.machine_names)
    if any(rows) and all(isinstance(x, str) and x in numbers for row in rows for x in row):
        return Restated(_with_machines(given, [[numbers[x] for x in row] for row in rows]))
    return None


def restated_json(instance: Instance, data: bytes) -> Restated | None:
    """The same for a file. Without a choice of machines, no policy needs to name any."""
    if _CHOICE in instance.features:
        try:
            document = json.loads(data, parse_float=Decimal, object_pairs_hook=_without_repeats)
        except (ValueError, RecursionError):  # the reader of schedules knows more, or says why
            return None
        return restated(instance, document)
    return None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(fields := dict(pairs)) < len(pairs):
        raise ValueError
    return fields


def _pairs(instance: Instance, value: Any) -> list[Sequence[Any]] | None:
    steps = listed(value)
    if steps is None or len(steps) != instance.num_operations:
        return None
    pairs = [listed(step) or () for step in steps]
    is_flat = all(len(pair) == 2 and listed(pair[0]) is listed(pair[1]) is None for pair in pairs)
    return pairs if is_flat else None


def _from_sequence(instance: Instance, fields: Mapping[Any, Any]) -> Restated:
    shop, sequence = shop_of(instance), listed(fields["sequence"]) or ()
    if pairs := _pairs(instance, sequence):
        if "machines" in fields:
            raise InputError('the sequence names its machines, so leave "machines" out')
        order, kind = _operations(shop, [step for step, _ in pairs])
        chosen = [pairs[place][1] for place in np.argsort(order).tolist()]
    else:
        order, kind = _operations(shop, sequence)
        chosen = _per_operation(instance, fields["machines"])
    machines = _machines(instance, chosen, listed(fields.get("machine_names")))
    plan = shifted_left(shop, np.argsort(order), np.array(_options(shop, machines)))
    stated = _with_machines(fields, instance._by_job(machines))
    stated["starts"] = instance._by_job([instance._time(start) for start in plan.starts.tolist()])
    del stated["sequence"]
    how = "name" if all(isinstance(x, str) for x in chosen) else "index into machine_names"
    return Restated(stated, (f"read as a sequence of {kind}, with machines by {how}",))


def _with_machines(fields: Mapping[Any, Any], machines: list[list[int]]) -> dict[str, Any]:
    return {key: x for key, x in fields.items() if key != "machine_names"} | {"machines": machines}


def _operations(shop: Shop, steps: Sequence[Any]) -> tuple[list[int], str]:
    """The order of the operations, and whether the steps are those or their jobs."""
    cells = [str(int(step)) if _is_whole(step) else str(step) for step in steps]
    distinct, jobs = set(cells), _numbers(shop.terms.jobs)
    first = int("0" not in distinct)
    if not distinct <= jobs.keys():
        if len(cells) == len(distinct) == shop.size and distinct == _from(first, shop.size).keys():
            return _in_order(shop, [int(cell) - first for cell in cells]), "operations"
        positions = _from(first, len(jobs))
        if strange := distinct - positions.keys():
            raise Clash(f"the instance has no job {min(strange - jobs.keys() or strange)!r}")
        jobs = positions
    for feature in filter(shop.features.__contains__, _UNORDERED):
        raise Clash(f"a sequence of jobs cannot settle {feature}; give one of operations")
    counts, offsets = Counter(jobs[cell] for cell in cells), shop.job_offsets.tolist()
    for job, length in enumerate(np.diff(offsets).tolist()):
        if counts[job] != length:
            has = f"job {shop.terms.jobs[job]} has {counted(length, 'operation')}"
            raise Clash(f"{has}, but the sequence lists it {counted(counts[job], 'time')}")
    coming = [iter(range(start, shop.size)) for start in offsets]
    return [next(coming[jobs[cell]]) for cell in cells], "jobs"


def _in_order(shop: Shop, order: list[int]) -> list[int]:
    place, (earlier, later) = np.argsort(order), shop.arcs[:, :LAG].T
    for operation in later[place[earlier] > place[later]].tolist():
        raise Clash(f"{shop.terms.phrase(operation)} is listed before one that it must follow")
    return order


def _per_operation(instance: Instance, machines: Any) -> list[Any]:
    rows = [listed(row) for row in listed(machines) or [None]]
    if None in rows:  # one list might follow the sequence, or the jobs
        raise InputError(
            'beside a sequence, "machines" is a list for each job; or give (job, machine) pairs'
        )
    if [len(row or ()) for row in rows] != np.diff(instance._offsets).tolist():
        raise Clash('"machines" does not have a list for each job, with one for each operation')
    return [machine for row in rows for machine in row or ()]


def _machines(instance: Instance, chosen: list[Any], names: Sequence[Any] | None) -> list[int]:
    """Text is a name, and a number an index, also where the names are numerals."""
    numbers, names = _numbers(instance.machine_names), names or instance.machine_names
    found = []
    for machine in chosen:
        if _is_whole(machine):
            if not 0 <= machine < len(names):
                cause = f"a number is an index from 0 to {len(names) - 1}, and a name is a string"
                raise Clash(f"the instance has no machine {machine}: {cause}")
            machine = str(names[int(machine)])
        if not (isinstance(machine, str) and machine in numbers):
            raise Clash(f"the instance has no machine {machine!r}")
        found.append(numbers[machine])
    return found


def _options(shop: Shop, machines: list[int]) -> list[int]:
    offered, offsets, options = shop.option_machine.tolist(), shop.option_offsets.tolist(), []
    for operation, machine in enumerate(machines):
        own = offered[offsets[operation] : offsets[operation + 1]]
        # The test of the schedule names a machine that is not among them.
        options.append(offsets[operation] + (own.index(machine) if machine in own else 0))
    return options


def _is_whole(value: Any) -> bool:
    if isinstance(value, Integral):
        return not isinstance(value, bool)
    return isinstance(value, Real | Decimal) and float(value).is_integer()


def _numbers(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def _from(first: int, count: int) -> dict[str, int]:
    return {str(first + number): number for number in range(count)}
