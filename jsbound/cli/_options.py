"""The arguments and options that commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import typer

from jsbound.formats import READABLE

InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="A file, FILE:NAME or FILE:NUMBER, - for standard input, or a name such as ft10.",
        show_default=False,
    ),
]
TimeLimit = Annotated[
    float,
    typer.Option(
        "--time-limit", metavar="SECONDS", help="Wall time of each run; inf for no limit."
    ),
]
Workers = Annotated[
    int | None, typer.Option("--workers", metavar="N", help="Threads.  [default: usable cores]")
]
Seed = Annotated[int, typer.Option("--seed", metavar="N", help="Seed of the random numbers.")]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Proof = Annotated[Path | None, typer.Option("--proof", metavar="FILE", help="Write a certificate.")]
Resume = Annotated[
    bool, typer.Option("--resume", help="Carry on from the certificate, if there is one.")
]
Cluster = Annotated[
    str | None,
    typer.Option(
        "--cluster",
        metavar="ADDRESS",
        help="Work on the Dask scheduler there; local starts --workers processes.",
    ),
]
ScheduleFile = Annotated[
    Path | None,
    typer.Option("--schedule", metavar="FILE", help="Write the schedule: .json, .csv or .tsv."),
]


@dataclass(frozen=True)
class ReadingOptions:
    """How to read an instance's file. Each field is an option."""

    format: Annotated[
        str | None,
        typer.Option(
            "--format", metavar="NAME", help=f"Read the instance as: {', '.join(READABLE)}."
        ),
    ] = None
    encoding: Annotated[
        str | None,
        typer.Option("--encoding", metavar="NAME", help="The file's encoding, such as cp1250."),
    ] = None
    decimal: Annotated[
        str | None,
        typer.Option("--decimal", metavar="MARK", help="The file's decimal mark: . or ,"),
    ] = None
    ignore_columns: Annotated[
        list[str] | None,
        typer.Option(
            "--ignore-column", metavar="TITLE", help="Read a table without this column. Repeatable."
        ),
    ] = None

    def arguments(self) -> list[str]:
        """These options as a user would type them."""
        named = {"--format": self.format, "--encoding": self.encoding, "--decimal": self.decimal}
        pairs = [*named.items(), *(("--ignore-column", x) for x in self.ignore_columns or ())]
        return [word for option, value in pairs if value is not None for word in (option, value)]
