"""`jsbound compile`."""

from typing import Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._ending import finish
from jsbound.cli._terminal import say


def command(
    parts: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="[PART...]",
            help="solve, check, expand, heuristics or methods.  [default: all]",
        ),
    ] = None,
    *,
    workers: shared.Workers = None,
) -> None:
    """Compile ahead of first use, as for an image or a cluster."""
    from jsbound.solver import compile_ahead

    whole = compile_ahead(parts or (), workers, lambda part: say(f"compiled {part}"))
    finish(interrupted=not whole)
