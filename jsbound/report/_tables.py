"""The page's tables: each job's end and lateness, and each machine's load."""

from collections.abc import Iterable, Mapping
from html import escape

import numpy as np

from jsbound.core import NO_DATE, Ints, time_of
from jsbound.core.features import Sum, Sums
from jsbound.formats import calendar_in, number_text
from jsbound.report._gantt import Gantt, legible

_MOST_ROWS = 2000  # a browser takes seconds to lay out many more


def job_table(gantt: Gantt) -> str:
    """Of too many jobs, the latest are listed."""
    jobs = gantt.jobs
    lateness = np.where(jobs.due < NO_DATE, jobs.end - jobs.due, -NO_DATE)
    shown = np.sort(np.lexsort((-jobs.end, -lateness))[:_MOST_ROWS])
    times = {
        "Release": jobs.release,
        "Start": jobs.start,
        "End": jobs.end,
        "Due": jobs.due,
        "Lateness": lateness,
        "Deadline": jobs.deadline,
    }
    columns = {"Job": [gantt.instance.job_names[job] for job in jobs.number[shown].tolist()]}
    columns |= {
        title: _times(gantt, ticks[shown], as_dates=title != "Lateness")
        for title, ticks in times.items()
    }
    if sums := gantt.instance._table(Sums):
        weights = [time_of(each, sums.weight_unit) for each in sums.weight[jobs.number[shown]]]
        columns["Weight"] = list(map(number_text, weights))
    objective = gantt.shop.objective
    if isinstance(objective, Sum):
        costs = np.zeros(gantt.instance.num_jobs, np.int64)
        costs[objective.job] = objective.terms(objective.job_ends(gantt.ends))
        values = map(objective.value, costs[jobs.number[shown]].tolist())
        columns["Adds to the objective"] = list(map(number_text, values))
    marked = (lateness[shown] > 0).tolist()
    late = f"{int((lateness > 0).sum()):,} late" if (jobs.due < NO_DATE).any() else ""
    return _table("Jobs", columns, marked, jobs.number.size, [late])


def machine_table(gantt: Gantt) -> str:
    """The load is the share of all units' time before the makespan, less downtime, in use."""
    count, bars = gantt.instance.num_machines, gantt.bars
    busy, down, setups, blocked = np.zeros((4, count), np.int64)
    capacity = gantt.instance.capacity
    units = np.array([capacity.get(name, 1) for name in gantt.instance.machine_names], object)
    np.add.at(setups, bars.machine, bars.setup)
    np.add.at(blocked, bars.machine, bars.until - gantt.ends[bars.operation])
    np.add.at(busy, bars.machine, (gantt.ends - gantt.starts)[bars.operation])
    spans = np.minimum(gantt.downtime[:, 1:], gantt.makespan)
    np.add.at(down, gantt.downtime[:, 0], spans[:, 1] - spans[:, 0])
    uptime = units * (gantt.makespan - down)
    load = busy / np.maximum(uptime, 1)
    shown = np.sort(np.argsort(-load, kind="stable")[:_MOST_ROWS])
    operations = np.bincount(bars.machine, minlength=count)
    columns = {
        "Machine": [gantt.instance.machine_names[machine] for machine in shown.tolist()],
        "Units": list(map(str, units[shown])) if capacity else [],
        "Operations": list(map(str, operations[shown].tolist())),
        "Busy": _times(gantt, busy[shown]),
        "Down": _times(gantt, down[shown]) if down.any() else [],
        "Idle": _times(gantt, (uptime - busy)[shown]),
        "Load": [f"{share:.0%}" for share in load[shown].tolist()],
        "Set-ups": _times(gantt, setups[shown]) if setups.any() else [],
        "Blocked": _times(gantt, blocked[shown]) if blocked.any() else [],
    }
    notes = ["set-ups and blocking do not count as busy"] if (setups + blocked).any() else []
    return _table("Machines", columns, [False] * shown.size, count, notes)


def _times(gantt: Gantt, ticks: Ints, *, as_dates: bool = False) -> list[str]:
    time, calendar = gantt.instance._time, calendar_in(gantt.instance)
    text = calendar.date_of if calendar and as_dates else number_text
    return ["" if abs(tick) == NO_DATE else text(time(tick)) for tick in ticks.tolist()]


def _table(
    title: str, columns: Mapping[str, list[str]], late: list[bool], total: int, notes: list[str]
) -> str:
    """A column with nothing in it is left out."""
    first = next(iter(columns))
    columns = {name: cells for name, cells in columns.items() if name == first or any(cells)}
    if total > len(late):
        notes = [*notes, f"{len(late):,} of {total:,} are listed"]
    rows = [
        ('<tr class="late">' if is_late else "<tr>") + _cells("td", cells)
        for is_late, cells in zip(late, zip(*columns.values(), strict=True), strict=True)
    ]
    return (
        f'<section id="{title.lower()}-table"><h2>{title} '
        f'<span class="quiet">{"; ".join(filter(None, notes))}</span></h2>'
        f'<div class="scroll"><table><thead><tr>{_cells("th", columns)}<tbody>{"".join(rows)}'
        "</table></div></section>"
    )


def _cells(tag: str, texts: Iterable[str]) -> str:
    return "".join(f"<{tag}>{escape(legible(text))}</{tag}>" for text in texts)
