"""`jsbound template`."""

import shlex
from typing import Annotated

import typer

from jsbound.cli._terminal import say


def command(
    file: Annotated[
        str, typer.Argument(metavar="FILE.xlsx", help="A new file.", show_default=False)
    ],
) -> None:
    """Write a planner's workbook, filled in with an example."""
    from jsbound.formats import TEMPLATE_START, write_template

    write_template(file)
    say(f"wrote {file}; to plan it:")
    say(f"jsbound solve {shlex.quote(file)} --start {TEMPLATE_START} --schedule plan.xlsx")
