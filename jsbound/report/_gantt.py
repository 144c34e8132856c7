"""What both Gantt charts share: the colours, the critical path and the headline."""

import re

import numpy as np

from jsbound.core import NONE, Ints, Result, Schedule, jobs_of
from jsbound.formats import number_text

# Paul Tol's "light" scheme, made to stay distinct for colour-blind readers and to carry black
# labels, and one more grey. No chart relies on colour alone: bars carry their job's name.
COLOURS = (
    *("#77AADD", "#EE8866", "#EEDD88", "#FFAABB", "#99DDFF"),
    *("#44BB99", "#BBCC33", "#AAAA00", "#DDDDDD", "#AAAAAA"),
)
INK = "#1A1A1A"


def critical_path(schedule: Schedule) -> Ints:
    """The longest chain of operations, back to back in a job or on a machine, that ends last.

    It begins at 0 unless the schedule could be shortened without reordering anything.
    """
    instance = schedule.instance
    kept = np.flatnonzero(instance._ticks)
    order = kept[np.argsort(schedule._ticks[kept], kind="stable")]
    starts, ends = schedule._ticks.tolist(), (schedule._ticks + instance._ticks).tolist()
    jobs, machines = jobs_of(instance).tolist(), instance._machines.tolist()
    last_of_job, last_of_machine = [NONE] * instance.num_jobs, [NONE] * instance.num_machines
    link, origin = [NONE] * len(starts), list(starts)
    for operation in order.tolist():
        job, machine = jobs[operation], machines[operation]
        for before in (last_of_machine[machine], last_of_job[job]):
            tight = before != NONE and ends[before] == starts[operation]
            if tight and origin[before] < origin[operation]:
                link[operation], origin[operation] = before, origin[before]
        last_of_job[job] = last_of_machine[machine] = operation
    path = []
    operation = max(order.tolist(), key=lambda last: (ends[last], -origin[last]), default=NONE)
    while operation != NONE:
        path.append(operation)
        operation = link[operation]
    return np.array(path[::-1], np.int64)


def headline(result: Result) -> str:
    bounds = [("makespan", result.makespan), ("lower bound", result.lower_bound)]
    known = [f"{name} {number_text(value)}" for name, value in bounds if value is not None]
    if result.status == "optimal":
        return f"{known[0]}, optimal"
    return ", ".join(known) or "no result"


def legible(name: str, longest: int = 200) -> str:
    """A name on one line, without the characters that XML forbids."""
    name = re.sub("[\0-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]", " ", name)
    return name if len(name) <= longest else name[: longest - 1] + "…"
