"""The report as one self-contained page. Users' text enters it only escaped, or as JSON."""

import base64
import hashlib
import json
import shlex
from collections.abc import Sequence
from html import escape
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from jsbound import __version__
from jsbound.core import Ints, Result, jobs_of
from jsbound.formats import counted, number_text
from jsbound.report._gantt import COLOURS, critical_path, headline, legible


def page(result: Result, arguments: Sequence[str], proof: str | None) -> str:
    """`arguments` name the instance to `jsbound check`, and `proof` is the certificate's path."""
    folder = files("jsbound.report")
    template, style, script = (
        (folder / f"page.{kind}").read_text(encoding="utf-8") for kind in ("html", "css", "js")
    )
    instance, reading = result.instance, result.instance.reading
    sizes = [instance.num_jobs, instance.num_machines, instance.num_operations]
    facts = ", ".join(map(counted, sizes, ["job", "machine", "operation"]))
    if reading:
        facts += f"; {reading.file} was read as {reading.format}"
    facts += f". {'Interrupted after' if result.interrupted else 'The run took'}"
    facts += f" {result.seconds:.2f} s" + (
        f" and {counted(result.nodes, 'branching')}" if result.nodes else ""
    )
    notes = reading.notes if reading else ()
    return Template(template).substitute(
        title=escape(f"{legible(instance.name)}: {headline(result)}"),
        verdict=escape(_verdict(result)),
        verify=_how_to_verify(result, arguments, proof),
        facts=escape(facts),
        notes="".join(f"<li>{escape(note)}</li>" for note in notes),
        version=__version__,
        style=style,
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        data=json.dumps(_data(result), separators=(",", ":")).replace("<", "\\u003c"),
    )


def _verdict(result: Result) -> str:
    bound, makespan = result.lower_bound, result.makespan
    if bound is None:
        return "No schedule was found." if makespan is None else "No lower bound was computed."
    text = f"No schedule is shorter than {number_text(bound)}"
    if makespan is None:
        return f"{text}."
    if makespan == bound:
        return f"{text}, and here is one."
    excess = float((makespan - bound) / makespan)
    return f"{text}. This one takes {number_text(makespan)}; the gap is {excess:.2%}."


def _how_to_verify(result: Result, arguments: Sequence[str], proof: str | None) -> str:
    def command(verb: str, *more: str) -> str:
        return escape(shlex.join(["jsbound", verb, *arguments, *more]))

    if result.certified:
        check = command("check", proof or "CERTIFICATE")
        return f"<p>A certificate backs this. To verify it:</p><pre>{check}</pre>"
    commands = f"{command('solve', '--proof', 'shop.proof')}\n{command('check', 'shop.proof')}"
    return f"<p>No certificate backs this. To get one and verify it:</p><pre>{commands}</pre>"


def _data(result: Result) -> dict[str, Any]:
    """Times are strings, since JavaScript's numbers would round those above 2^53."""
    instance, schedule = result.instance, result.schedule

    def text(time: Any) -> str | None:
        return None if time is None else number_text(time)

    def times(ticks: Ints) -> list[str]:
        return [number_text(instance._time(tick)) for tick in ticks.tolist()]

    data: dict[str, Any] = {
        "jobNames": instance.job_names,
        "machineNames": instance.machine_names,
        "colours": COLOURS,
        "makespan": text(result.makespan),
        "lowerBound": text(result.lower_bound),
        "seconds": result.seconds,
        "history": [[p.seconds, text(p.lower_bound), text(p.makespan)] for p in result.history],
    }
    if schedule is not None:
        # Machine by machine and in order of time, so that the page can search by bisection.
        bars = np.flatnonzero(instance._ticks)
        bars = bars[np.lexsort((schedule._ticks[bars], instance._machines[bars]))]
        bar_of = np.zeros(instance.num_operations, np.int64)
        bar_of[bars] = np.arange(bars.size)
        jobs = jobs_of(instance)[bars]
        data["bars"] = {
            "job": jobs.tolist(),
            "step": (bars - instance._offsets[jobs] + 1).tolist(),
            "machine": instance._machines[bars].tolist(),
            "start": times(schedule._ticks[bars]),
            "end": times((schedule._ticks + instance._ticks)[bars]),
            "duration": times(instance._ticks[bars]),
        }
        data["critical"] = bar_of[critical_path(schedule)].tolist()
    return data
