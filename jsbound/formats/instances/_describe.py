"""An instance in a few words, so that a user can see how the file was understood."""

from jsbound.core import NO_DATE, Instance
from jsbound.formats.source import number_text

_SHOWN = 8
"""Operations that fit on a line."""


def first_job(instance: Instance) -> str:
    """Such as `Gate: Saw 5, Drill 3, Press 8 (due 20)`."""
    extras, length = instance._extras, int(instance._offsets[1])
    operations = []
    for operation in range(min(length, _SHOWN)):
        options = [(instance._machines[operation], instance._ticks[operation])]
        if extras:
            own = slice(*extras.option_offsets[operation : operation + 2])
            options = list(zip(extras.option_machine[own], extras.option_ticks[own], strict=True))
        texts = [
            f"{_machine(instance, m)} {number_text(instance._time(t))}" for m, t in options[:3]
        ]
        operations.append(" or ".join(texts + ["..."] * (len(options) > 3)))
    terms = []
    if extras:
        dates = {"released": extras.job_release[0] or NO_DATE, "deadline": extras.job_deadline[0]}
        dates["due"] = extras.job_due[0]
        terms = [f"{k} {number_text(instance._time(v))}" for k, v in dates.items() if v != NO_DATE]
        terms += [[], ["in any order"], ["ordered by precedences"]][extras.job_order[0]]
    listed = ", ".join(operations + ["..."] * (length > _SHOWN))
    return f"{instance.job_names[0]}: {listed}" + f" ({', '.join(terms)})" * bool(terms)


def _machine(instance: Instance, machine: int) -> str:
    name = instance.machine_names[machine]
    return f"M{name}" if name.isdecimal() else name
