"""`jsbound heuristic`."""

import contextlib
from functools import partial
from typing import Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._inputs import resolve_instance
from jsbound.cli._run import Outputs, run_and_exit
from jsbound.core import InputError

_WORDS = {"true": True, "false": False, "none": None}


def command(
    instance: shared.InstanceArgument,
    *,
    method: Annotated[
        str,
        typer.Option(
            "--method", metavar="NAME", help="The heuristic. An unknown name lists them all."
        ),
    ] = "tabu",
    iterations: Annotated[
        int | None,
        typer.Option("--iterations", metavar="N", help="Stop after N of the method's iterations."),
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A parameter of the method. Repeatable."),
    ] = None,
    schedule: shared.ScheduleFile = None,
    time_limit: shared.TimeLimit = 60,
    workers: shared.Workers = None,
    seed: shared.Seed = 0,
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """Find a good schedule, with no proof."""
    parameters = dict(map(_parameter, settings or ()))
    outputs = Outputs(json=json, schedule=schedule)
    outputs.try_them(instance)
    problem = resolve_instance(instance, reading)

    from jsbound.solver import heuristic

    run = partial(
        heuristic,
        problem,
        method=method,
        time_limit=time_limit,
        workers=workers,
        seed=seed,
        iterations=iterations,
        parameters=parameters or None,
    )
    run_and_exit(problem, run, outputs)


def _parameter(setting: str) -> tuple[str, object]:
    name, equals, text = (part.strip() for part in setting.partition("="))
    if not (name and equals):
        raise InputError(f"--set takes NAME=VALUE, not {setting!r}")
    name = name.replace("-", "_")
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return name, number(text)
    return name, _WORDS.get(text.lower(), text)
