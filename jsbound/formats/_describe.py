"""An instance in a few words, so that a user can see how the file was understood."""

import numpy as np

from jsbound.core import NO_DATE, Instance, Time, shop_of
from jsbound.core.features import SUMS, Dates, DueDates, JobOrder, Resources, Sums
from jsbound.formats.source import calendar_in, counted, number_text, quoted

_SHOWN = 8
"""Operations that fit on a line."""


def first_job(instance: Instance) -> str:
    """Such as `Gate: Saw 5, Drill 3, Press 8 (due 20)`."""
    shop, length = shop_of(instance), int(instance._offsets[1])
    operations, time = [], instance._time
    for operation in range(min(length, _SHOWN)):
        own = slice(*shop.option_offsets[operation : operation + 2])
        options = list(zip(shop.option_machine[own], shop.option_duration[own], strict=True))
        texts = [f"{_machine(instance, m)} {number_text(time(t))}" for m, t in options[:3]]
        operations.append(" or ".join(texts + ["..."] * (len(options) > 3)))
    dates = {}
    if given := instance._table(Dates):
        dates = {"released": given.job_release[0] or NO_DATE, "deadline": given.job_deadline[0]}
    if due_dates := instance._table(DueDates):
        dates["due"] = due_dates.due[0]
    when = instance._terms.when
    terms = [f"{k} {when(time(v), k != 'released')}" for k, v in dates.items() if v != NO_DATE]
    if orders := instance._table(JobOrder):
        terms += [[], ["in any order"], ["ordered by precedences"]][orders.order[0]]
    listed = ", ".join(operations + ["..."] * (length > _SHOWN))
    return f"{instance.job_names[0]}: {listed}" + f" ({', '.join(terms)})" * bool(terms)


def size_of(instance: Instance) -> str:
    """Such as `4 jobs, 3 machines, 1 further resource, 12 operations`."""
    further = len(further_resources(instance))
    sizes = {"job": instance.num_jobs, "machine": instance.num_machines - further}
    sizes |= {"further resource": further} if further else {}
    sizes["operation"] = instance.num_operations
    return ", ".join(counted(count, thing) for thing, count in sizes.items())


def further_resources(instance: Instance) -> set[int]:
    """People and tools: what operations only hold beside their machines."""
    if not instance._table(Resources):
        return set()
    shop = shop_of(instance)
    return set(np.setdiff1d(shop.held[shop.held < instance.num_machines], shop.option_machine))


def value_text(instance: Instance, value: Time, objective: str | None = None) -> str:
    """With its unit, if there is a calendar. By default it is of the instance's objective."""
    objective, sums = objective or instance.objective, instance._table(Sums)
    if objective == "late-jobs":
        return number_text(value)
    is_weighted = objective in SUMS and sums and (sums.weight != sums.weight_unit).any()
    return instance._terms.how_long(value).replace(" ", " weighted " if is_weighted else " ")


def in_working_time(instance: Instance) -> bool:
    calendar = calendar_in(instance)
    return bool(calendar and calendar.shifts)


def without_unused(instance: Instance) -> str:
    """Such as `without 'Customer', 'Notes'`. Empty if its file was read whole."""
    unused = instance.reading.unused if instance.reading else ()
    return f"without {', '.join(map(quoted, unused))}" if unused else ""


def _machine(instance: Instance, machine: int) -> str:
    name = instance.machine_names[machine]
    return f"M{name}" if name.isdecimal() else name


def no_schedule(instance: Instance) -> str:
    """What it means that the shop is infeasible."""
    limits = [x for x in ("deadlines", "fixed starts", "maximal waits") if x in instance.features]
    return f"no schedule meets the {' and the '.join(limits)}" if limits else "there is no schedule"
