"""The arguments and options that commands share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

import typer

from jsbound.core import InputError
from jsbound.formats import COLUMN_ROLES, READABLE

InstanceArgument = Annotated[
    str,
    typer.Argument(
        metavar="INSTANCE",
        help="A file, FILE:NAME or FILE:NUMBER, - for standard input, or a name such as ft10.",
        show_default=False,
    ),
]
SET_HELP = (
    "A set such as paper or flexible, a family such as la, a folder, or instances; separate "
    "several by commas."
)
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
    typer.Option(
        "--schedule", metavar="FILE", help="Write the schedule: .json, .csv, .tsv, .xlsx."
    ),
]
ReportFile = Annotated[
    Path | None,
    typer.Option(
        "--report",
        metavar="FILE",
        help="Write a page (.html), or the Gantt chart alone (.svg, .png, .pdf).",
    ),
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
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column",
            metavar="ROLE=TITLE",
            help=f"Give the column with this title a role: {', '.join(COLUMN_ROLES)}. Repeatable.",
        ),
    ] = None
    start: Annotated[
        str | None,
        typer.Option("--start", metavar="DATE", help="When the plan begins, for calendar dates."),
    ] = None
    unit: Annotated[
        str | None,
        typer.Option(
            "--unit", metavar="UNIT", help="Of the durations: seconds, minutes, hours or days."
        ),
    ] = None
    objective: Annotated[
        str | None,
        typer.Option(
            "--objective",
            metavar="NAME",
            help="makespan, lateness, tardiness, completion or late-jobs.  "
            "[default: the one that uses the due dates and weights]",
        ),
    ] = None

    def keywords(self) -> dict[str, Any]:
        """These options as `read` takes them."""
        pairs = [text.partition("=") for text in self.columns or ()]
        for role, _, title in pairs:
            if not title:
                raise InputError(f"--column is {role!r}; give ROLE=TITLE, as in duration=Effort")
        columns = [(role.strip().lower(), title.strip()) for role, _, title in pairs]
        return vars(self) | {"ignore_columns": self.ignore_columns or (), "columns": columns}

    def arguments(self) -> list[str]:
        """These options as a user would type them."""
        words = []
        for name, value in vars(self).items():
            option = "--" + name.replace("_", "-").removesuffix("s")
            for each in [value] if isinstance(value, str) else value or ():
                words += [option, each]
        return words
