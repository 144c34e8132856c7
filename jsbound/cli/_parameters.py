"""`--set NAME=VALUE`, which the commands that run heuristics share."""

import contextlib
from collections.abc import Iterable
from typing import Annotated

import typer

from jsbound.core import InputError

Assignments = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=VALUE",
        help="A parameter of the heuristics; METHOD.NAME=VALUE is for one of them. Repeatable.",
    ),
]

_WORDS = {"true": True, "false": False, "none": None}


def parameters_of(assignments: Iterable[str] | None) -> dict[str, object] | None:
    return dict(map(_parameter, assignments)) if assignments else None


def _parameter(assignment: str) -> tuple[str, object]:
    key, equals, text = (part.strip() for part in assignment.partition("="))
    if not (key and equals):
        raise InputError(f"--set takes NAME=VALUE, not {assignment!r}")
    method, dot, name = key.rpartition(".")
    key = method + dot + name.replace("-", "_")
    for number in (int, float):
        with contextlib.suppress(ValueError):
            return key, number(text)
    return key, _WORDS.get(text.lower(), text)
