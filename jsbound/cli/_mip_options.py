"""The options of the methods that rest on HiGHS, which `solve`, `cuts` and `export` share."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from jsbound.core import InputError

Formulation = Annotated[
    str | None,
    typer.Option(
        "--formulation",
        metavar="NAME",
        help="The MIP: big-m, or the disjunctive model by gdp.bigm, gdp.hull, gdp.mbigm, "
        "gdp.between_steps or gdp.cuttingplane.  [default: big-m]",
    ),
]


@dataclass(frozen=True)
class MipOptions:
    formulation: Formulation = None
    warm_start: Annotated[
        bool,
        typer.Option(
            "--warm-start/--no-warm-start",
            help="Start the MIP or branch and cut from a heuristic's schedule.",
        ),
    ] = True
    highs_options: Annotated[
        list[str] | None,
        typer.Option(
            "--highs-option",
            metavar="NAME=VALUE",
            help="An option of HiGHS for the MIP, such as presolve=off. Repeatable.",
        ),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """For `solve` and `compare_cuts`."""
        return {**vars(self), "highs_options": dict(map(_option, self.highs_options or ()))}


def _option(assignment: str) -> tuple[str, str]:
    name, equals, value = (part.strip() for part in assignment.partition("="))
    if not (name and equals):
        raise InputError(f"--highs-option takes NAME=VALUE, not {assignment!r}")
    return name, value
