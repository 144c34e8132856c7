"""The report as one self-contained page. Users' text enters it only escaped, or as JSON."""

import base64
import hashlib
import json
import shlex
from collections.abc import Iterator, Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from jsbound import __version__
from jsbound.core import BELOW, NO_DATE, Instance, Ints, Operation, Result
from jsbound.formats import counted, number_text, without_unused
from jsbound.report._gantt import (
    BLOCKED_ALPHA,
    COLOURS,
    LATE,
    SETUP,
    Gantt,
    bound_line,
    headline,
    infeasibility,
    legible,
    time_axis,
)
from jsbound.report._tables import job_table, machine_table


def page(result: Result, arguments: Sequence[str], proof: str | None) -> str:
    """`arguments` name the instance to `jsbound check`, and `proof` is the certificate's path."""
    folder = files("jsbound.report")
    template, style, *scripts = (
        (folder / f"page.{kind}").read_text(encoding="utf-8")
        for kind in ("html", "css", "js", "gantt.js")
    )
    script = "\n".join(scripts)
    instance, reading = result.instance, result.instance.reading
    sizes = [instance.num_jobs, instance.num_machines, instance.num_operations]
    facts = ", ".join(map(counted, sizes, ["job", "machine", "operation"]))
    if reading:
        facts += f"; {reading.file} was read as {reading.format}"
    facts += f". {'Interrupted after' if result.interrupted else 'The run took'}"
    facts += f" {result.seconds:.2f} s" + (
        f" and {counted(result.nodes, 'branching')}" if result.nodes else ""
    )
    notes = [*result.warnings, *(reading.notes if reading else ())]
    without = without_unused(instance)
    gantt = Gantt(result.schedule) if result.schedule else None
    return Template(template).substitute(
        title=escape(f"{legible(instance.name)}: {headline(result)}"),
        verdict=escape(_verdict(result) + (f" The file was read {without}." if without else "")),
        clashes=_items(result.clashing_deadlines),
        verify=_how_to_verify(result, arguments, proof),
        facts=escape(facts),
        notes=_items(notes),
        tables=job_table(gantt) + machine_table(gantt) if gantt else "",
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
    text += number_text(bound)
    if value == bound:
        text += ", and here is one" if is_makespan else ", and this one reaches it"
    elif value is not None and is_makespan:
        gap = float((value - bound) / value)
        text += f". This one takes {number_text(value)}; the gap is {gap:.2%}"
    elif value is not None:
        text += f". This one has {number_text(value)}"
    if result.rests_on:
        text += f". The bound rests on the word of {result.rests_on}"
    return f"{text}."


def _how_to_verify(result: Result, arguments: Sequence[str], proof: str | None) -> str:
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
    }


def _remarks(instance: Instance, operations: Ints) -> Iterator[tuple[int, list[str]]]:
    """For the tooltip: each operation's name, and then lines on what else was asked of it."""
    stated = (
        [(job, step) for job in instance.details for step in job.operations]
        if instance._stated or instance._operation_names
        else []
    )
    for index in operations.tolist() if stated else ():
        job, step = stated[index]
        assert isinstance(step, Operation)
        dates = {
            "Release": step.release,
            "Deadline": step.deadline,
            "Then waits": step.wait or None,
            "Then waits at most": step.max_wait,
            "Fixed start": step.start,
            "Family": job.family if step.family is None else step.family,
        }
        lines = [f"{what} {time}" for what, time in dates.items() if time is not None]
        if step.with_:
            lines.append(f"With {', '.join(map(str, step.with_))}")
        if step.options:
            lines.append(f"Chosen from {', '.join(f'{m} ({time})' for m, time in step.options)}")
        if step.name or lines:
            yield index, [step.name or "", *(legible(line) for line in lines)]
