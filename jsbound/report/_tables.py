"""The page's tables: each job's end and lateness, and each machine's load."""

from collections.abc import Iterable, Mapping
from html import escape

import numpy as np

from jsbound.core import NO_DATE, Ints, time_of
from jsbound.core.features import Sum, Sums
from jsbound.formats import calendar_in, in_working_time, number_text
from jsbound.report._gantt import Gantt, dates_of, legible

_MOST_ROWS = 2000  # a browser takes seconds to lay out many more
# A narrow page leaves out minor columns, which the chart has too, and breaks dates in two.
_ON_PHONE = {"Release": "minor", "Start": "minor", "End": "date", "Due": "date", "Deadline": "date"}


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
        title: _times(gantt, ticks[shown])
        if title == "Lateness"
        else dates_of(gantt.instance, ticks[shown], is_end=title not in ("Release", "Start"))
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
    late = f"{int((lateness > 0).sum()):,} late" if (jobs.due < NO_DATE).any() else ""
    rows = [
        f'data-job="{job}" tabindex="0"' + (' class="late"' if is_late else "")
        for job, is_late in zip(
            jobs.number[shown].tolist(), (lateness[shown] > 0).tolist(), strict=True
        )
    ]
    notes = [late, _unit(gantt, "lateness") if late else ""]
    if late and in_working_time(gantt.instance):
        notes.append("a due date outside the shifts counts as the end of the one before")
    return _table("Jobs", columns, rows, jobs.number.size, notes)


def machine_tables(gantt: Gantt) -> str:
    count = gantt.instance.num_machines - len(gantt.further)
    table = _load_table(gantt, "Machine", np.array(gantt.listed[:count]))
    return table + (
        _load_table(gantt, "Resource", np.array(gantt.listed[count:])) if gantt.further else ""
    )


def _load_table(gantt: Gantt, kind: str, listed: Ints) -> str:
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
    shown = listed[np.sort(np.argsort(-load[listed], kind="stable")[:_MOST_ROWS])]
    operations = np.bincount(bars.machine, minlength=count)
    columns = {
        kind: [gantt.instance.machine_names[machine] for machine in shown.tolist()],
        "Units": list(map(str, units[shown])) if units[shown].max() > 1 else [],
        "Operations": list(map(str, operations[shown].tolist())),
        "Busy": _times(gantt, busy[shown]),
        "Down": _times(gantt, down[shown]) if down[shown].any() else [],
        "Idle": _times(gantt, (uptime - busy)[shown]),
        "Load": [f"{share:.0%}" for share in load[shown].tolist()],
        "Set-ups": _times(gantt, setups[shown]) if setups[shown].any() else [],
        "Blocked": _times(gantt, blocked[shown]) if blocked[shown].any() else [],
    }
    notes = [_unit(gantt, "times")]
    notes += (
        ["set-ups and blocking do not count as busy"] if (setups + blocked)[shown].any() else []
    )
    return _table(f"{kind}s", columns, [""] * shown.size, listed.size, notes)


def _times(gantt: Gantt, ticks: Ints) -> list[str]:
    time = gantt.instance._time
    return ["" if abs(tick) == NO_DATE else number_text(time(tick)) for tick in ticks.tolist()]


def _unit(gantt: Gantt, what: str) -> str:
    calendar = calendar_in(gantt.instance)
    return f"{what} in {'working ' if calendar.shifts else ''}{calendar.unit}" if calendar else ""


def _table(
    title: str,
    columns: Mapping[str, list[str]],
    attributes: list[str],
    total: int,
    notes: list[str],
) -> str:
    """A column with nothing in it is left out. Each row has its `attributes`."""
    first = next(iter(columns))
    columns = {name: cells for name, cells in columns.items() if name == first or any(cells)}
    if total > len(attributes):
        notes = [*notes, f"{len(attributes):,} of {total:,} are listed"]
    header = _cells("th", columns, columns)
    rows = [
        f"<tr {own}>{_cells('td', columns, cells)}"
        for own, cells in zip(attributes, zip(*columns.values(), strict=True), strict=True)
    ]
    return (
        f'<section id="{title.lower()}-table"><h2>{title} '
        f'<span class="quiet">{"; ".join(filter(None, notes))}</span></h2>'
        f'<div class="scroll"><table><thead><tr>{header}<tbody>{"".join(rows)}'
        "</table></div></section>"
    )


def _cells(tag: str, titles: Iterable[str], texts: Iterable[str]) -> str:
    opened = (f'<{tag} class="{_ON_PHONE[x]}">' if x in _ON_PHONE else f"<{tag}>" for x in titles)
    return "".join(
        f"{start}{escape(legible(text))}</{tag}>" for start, text in zip(opened, texts, strict=True)
    )
