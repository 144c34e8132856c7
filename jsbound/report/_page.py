"""The report as one self-contained page. Users' text enters it only escaped, or as JSON."""

import base64
import hashlib
import json
import shlex
from collections.abc import Callable, Iterator, Sequence
from datetime import UTC
from functools import partial
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from jsbound import __version__
from jsbound.core import BELOW, NO_DATE, Instance, Ints, Operation, Result
from jsbound.formats import (
    SECONDS,
    calendar_in,
    counted,
    in_working_time,
    number_text,
    size_of,
    value_text,
    without_unused,
)
from jsbound.report._gantt import (
    BLOCKED_ALPHA,
    COLOURS,
    LATE,
    SETUP,
    Gantt,
    bound_line,
    dates_of,
    headline,
    infeasibility,
    legible,
    time_axis,
)
from jsbound.report._tables import job_table, machine_tables

_MOST_REMARKS = 6  # of the user's own columns, in a tooltip


def page(result: Result, arguments: Sequence[str], proof: str | None) -> str:
    """`arguments` name the instance to `jsbound check`, and `proof` is the certificate's path."""
    folder = files("jsbound.report")
    template, style, *scripts = (
        (folder / f"page.{kind}").read_text(encoding="utf-8")
        for kind in ("html", "css", "js", "dates.js", "gantt.js")
    )
    script = "\n".join(scripts)
    instance, reading = result.instance, result.instance.reading
    facts = size_of(instance)
    if reading:
        facts += f"; {reading.file} was read as {reading.format}"
    facts += f". {'Interrupted after' if result.interrupted else 'The run took'}"
    facts += f" {result.seconds:.2f} s" + (
        f" and {counted(result.nodes, 'branching')}" if result.nodes else ""
    )
    notes = [*result.warnings, *(reading.notes if reading else ())]
    verdict = _verdict(result)
    if in_working_time(instance):
        verdict += " Times count working time."
    if without := without_unused(instance):
        verdict += f" The file was read {without}."
    gantt = Gantt(result.schedule) if result.schedule else None
    return Template(template).substitute(
        title=escape(f"{legible(instance.name)}: {headline(result)}"),
        verdict=escape(verdict),
        clashes=_items(result.clashing_deadlines),
        verify=_how_to_verify(result, arguments, proof),
        facts=escape(facts),
        notes=_items(notes),
        tables=job_table(gantt) + machine_tables(gantt) if gantt else "",
        axis=escape(time_axis(instance) or ""),
        version=__version__,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=json.dumps(_data(result, gantt), separators=(",", ":")).replace("<", "\\u003c"),
    )


def _items(texts: Sequence[str]) -> str:
    return "".join(f"<li>{escape(text)}</li>" for text in texts)


def _verdict(result: Result) -> str:
    bound, value = result.lower_bound, result.value
    if result.infeasible:
        return infeasibility(result)
    if bound is None:
        return "No schedule was found." if value is None else "No lower bound was computed."
    is_makespan = result.objective == "makespan"
    text = f"No schedule {BELOW[result.objective]} "
    text += value_text(result.instance, bound)
    if value == bound:
        text += ", and here is one" if is_makespan else ", and this one reaches it"
    elif value is not None and is_makespan:
        gap = float((value - bound) / value)
        text += f". This one takes {value_text(result.instance, value)}; the gap is {gap:.2%}"
    elif value is not None:
        text += f". This one has {value_text(result.instance, value)}"
    if result.rests_on:
        text += f". The bound rests on the word of {result.rests_on}"
    return f"{text}."


def _how_to_verify(result: Result, arguments: Sequence[str], proof: str | None) -> str:
    calendar = calendar_in(result.instance)
    if calendar and "--start" not in arguments:
        arguments = [*arguments, "--start", calendar.start.isoformat(), "--unit", calendar.unit]

    def command(verb: str, *more: str) -> str:
        return escape(shlex.join(["jsbound", verb, *arguments, *more]))

    if result.certified:
        check = command("check", proof or "CERTIFICATE")
        return f"<p>A certificate backs this. To verify it:</p><pre>{check}</pre>"
    commands = f"{command('solve', '--proof', 'shop.proof')}\n{command('check', 'shop.proof')}"
    return f"<p>No certificate backs this. To get one and verify it:</p><pre>{commands}</pre>"


def _data(result: Result, gantt: Gantt | None) -> dict[str, Any]:
    """Times are strings, since JavaScript's numbers would round those above 2^53."""

    def text(time: Any) -> str | None:
        return None if time is None else number_text(time)

    return {
        "jobNames": result.instance.job_names,
        "colours": COLOURS,
        "late": LATE,
        "setupColour": SETUP,
        "blockedAlpha": BLOCKED_ALPHA,
        "objective": result.objective,
        "boundLine": bound_line(result),
        "seconds": result.seconds,
        "history": [[p.seconds, text(p.lower_bound), text(p.value)] for p in result.history],
        **(_schedule_data(gantt) if gantt else {}),
    }


def _schedule_data(gantt: Gantt) -> dict[str, Any]:
    instance, shop, bars, bar_of = gantt.instance, gantt.shop, gantt.bars, gantt.main_bar

    def times(ticks: Ints) -> list[str | None]:
        return [None if t == NO_DATE else number_text(instance._time(t)) for t in ticks.tolist()]

    def where(is_told: Any, ticks: Ints) -> dict[int, str | None]:
        return dict(zip(np.flatnonzero(is_told).tolist(), times(ticks[is_told]), strict=True))

    operations = bars.operation
    jobs, rows = shop.job[operations], gantt.dated_jobs
    return {
        "lastTime": number_text(instance._time(gantt.last_time)),
        "laneNames": gantt.lane_names,
        "machineLanes": gantt.machine_lanes,
        "calendar": _calendar_data(gantt),
        "bars": {
            "job": jobs.tolist(),
            "step": (operations - shop.job_offsets[jobs] + 1).tolist(),
            "lane": bars.lane.tolist(),
            "main": bar_of[operations].tolist(),  # the operation's bar on its own machine
            "start": times(gantt.starts[operations]),
            "end": times(gantt.ends[operations]),
            "duration": times((gantt.ends - gantt.starts)[operations]),
            "setup": where(bars.setup > 0, bars.setup),
            "until": where(bars.until > gantt.ends[operations], bars.until),
        },
        "remarks": {
            int(bar_of[op]): text for op, text in _remarks(instance, np.unique(operations))
        },
        "critical": bar_of[gantt.critical].tolist(),
        "links": list(map(times, gantt.critical_links)),
        "downtime": [[int(row[0]), *times(row[1:])] for row in gantt.lane_downtime],
        "jobRows": {name: times(ticks) for name, ticks in rows._asdict().items()}
        | {"number": rows.number.tolist(), "of": gantt.jobs.number.size},
        "jobDates": {
            name: dates_of(instance, getattr(rows, name), is_end=name not in ("release", "start"))
            for name in ("release", "start", "end", "due", "deadline")
        },
        "downDates": [
            dates_of(instance, gantt.lane_downtime[:, at], is_end=at == 2) for at in (1, 2)
        ],
    }


def _calendar_data(gantt: Gantt) -> dict[str, Any] | None:
    """Dates are milliseconds on the shop's own clock, which the page takes for UTC."""
    if not (calendar := gantt.calendar):
        return None
    stretches = list(calendar.stretches(gantt.instance._time(gantt.last_time)))
    return {
        "unit": calendar.unit,
        "milliseconds": 1000 * SECONDS[calendar.unit],
        "times": [float(time) for time, _ in stretches],
        "dates": [1000 * at.replace(tzinfo=UTC).timestamp() for _, at in stretches],
    }


def _remarks(instance: Instance, operations: Ints) -> Iterator[tuple[int, list[str]]]:
    """For the tooltip: each operation's name, and then lines on what else was asked of it."""
    stated = (
        [(job, step) for job in instance.details for step in job.operations]
        if instance._stated or instance._operation_names
        else []
    )
    terms, own = instance._terms, instance.reading._remarks if instance.reading else ()
    for index in operations.tolist() if stated else ():
        job, step = stated[index]
        assert isinstance(step, Operation)
        facts: list[tuple[str, Any, Callable[[Any], str]]] = [
            ("Release", step.release, terms.when),
            ("Deadline", step.deadline, partial(terms.when, is_end=True)),
            ("Then waits", step.wait or None, terms.how_long),
            ("Then waits at most", step.max_wait, terms.how_long),
            ("Fixed start", step.start, terms.when),
            ("Family", job.family if step.family is None else step.family, str),
            *((title, cells[index] or None, str) for title, cells in own[:_MOST_REMARKS]),
        ]
        lines = [f"{what} {word(value)}" for what, value, word in facts if value is not None]
        if step.with_:
            lines.append(f"With {', '.join(map(str, step.with_))}")
        if step.options:
            lines.append(f"Chosen from {', '.join(f'{m} ({time})' for m, time in step.options)}")
        if step.name or lines:
            yield index, [step.name or "", *(legible(line) for line in lines)]
