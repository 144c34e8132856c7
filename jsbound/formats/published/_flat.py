"""The flat layout: any shop in whole numbers, for the verified checker of plain proofs.

It is only written. Names are comments, and the tick is that of a plain proof.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from jsbound.core import NO_DATE, SHOP_FEATURES, Instance, Shop, shop_of
from jsbound.core.features import Sum, Waits
from jsbound.formats.source import json_text


def flat_text(instance: Instance) -> str:
    instance._require("the flat format", SHOP_FEATURES)
    shop, tick = shop_of(instance), instance._plain_tick
    waits = table.wait if (table := instance._table(Waits)) else np.zeros(shop.size, np.int64)
    units = {"time": instance._ticks_per_unit // tick, "value": shop.objective.unit // tick}
    lines = [f"# {json_text(instance.name)}"]
    lines += [f"# Divide each {what} by {unit}." for what, unit in units.items() if unit > 1]
    lines += [f"objective {instance.objective}", *_resources(shop)]
    for job, name in enumerate(instance.job_names):
        terms = _terms(shop, job, instance.objective == "lateness")
        lines.append(f"job {job} {terms}  # {json_text(name)}")
        operations = range(*shop.job_offsets[job : job + 2])
        lines += [_operation(shop, i, waits[i], tick) for i in operations]
    return "\n".join([*lines, "end", ""])


def _field(word: str, numbers: Iterable[int]) -> str:
    return " ".join([word, *map(str, numbers)])


def _resources(shop: Shop) -> Iterator[str]:
    families = np.arange(shop.family.max() + 1)
    for resource, capacity in enumerate(shop.capacity):
        is_named = resource < len(shop.terms.machines)
        name = json_text(shop.terms.machines[resource]) if is_named else "a job in any order"
        yield f"resource {resource} capacity {capacity}  # {name}"
        for span in shop.downtime[slice(*shop.downtime_offsets[resource : resource + 2])]:
            yield _field("  down", span)
        if table := shop.changeovers.get(resource):
            kinds = table.kinds(families)
            yield _field("  first_setups", table.first[kinds])
            for family, kind in enumerate(kinds):
                yield _field(f"  setups_from {family} to", table.between[kind, kinds])


def _terms(shop: Shop, job: int, is_lateness: bool) -> str:
    """Its weight and due date, as far as the objective uses them."""
    objective, weight, due = shop.objective, 1, NO_DATE
    if isinstance(objective, Sum):
        place = objective.job.searchsorted(job)
        counts = job in objective.job[place : place + 1]
        weight, due = (objective.weight[place], objective.due[place]) if counts else (0, NO_DATE)
    elif is_lateness:
        grace = shop.grace[slice(*shop.job_offsets[job : job + 2])].min(initial=NO_DATE)
        due = NO_DATE if grace == NO_DATE else grace + objective.origin
    if due == NO_DATE:
        return f"weight {weight}"
    return f"weight {weight} {'due' if due >= 0 else 'overdue'} {abs(due)}"


def _operation(shop: Shop, i: int, wait: int, tick: int) -> str:
    options = slice(*shop.option_offsets[i : i + 2])
    ways = zip(shop.option_machine[options], shop.option_duration[options] // tick, strict=True)
    lists = {
        "with": shop.held[slice(*shop.held_offsets[i : i + 2])],
        "after": shop.predecessors.operation[slice(*shop.predecessors.offsets[i : i + 2])],
    }
    values = {  # each with its default
        "release": (shop.release[i], 0),
        "deadline": (shop.deadline[i], NO_DATE),
        "start": (shop.fixed_start[i], NO_DATE),
        "wait": (wait, 0),
        "max_wait": (shop.max_wait[i], NO_DATE),
        "family": (shop.family[i], 0),
    }
    fields = [f"operation {i}", "on " + "  ".join(f"{machine} {time}" for machine, time in ways)]
    fields += [_field(word, numbers) for word, numbers in lists.items() if numbers.size]
    fields += [f"{word} {value}" for word, (value, default) in values.items() if value != default]
    if shop.blocks[i]:
        fields.append("blocking")
    return "  " + "  ".join(fields)
