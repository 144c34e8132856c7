"""`jsbound instances`."""

from typing import Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._inputs import expand_set, resolve_instance
from jsbound.cli._terminal import printable, say, say_json


def command(
    members: Annotated[
        str,
        typer.Argument(
            metavar="[SET]",
            help="paper, medium, hard, near, classic, a family such as la, a folder, or instances "
            "separated by commas.",
        ),
    ] = "classic",
    *,
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """List the classic instances, or those of a set."""
    from jsbound.instances import AUTHORS, family_of

    rows: list[dict[str, object]] = []
    for argument in expand_set(members):
        instance = resolve_instance(argument, reading)
        rows.append(
            {
                "name": instance.name,
                "jobs": instance.num_jobs,
                "machines": instance.num_machines,
                "operations": instance.num_operations,
                "source": argument if instance.reading else AUTHORS[family_of(instance.name)],
            }
        )
    if json:
        say_json({"instances": rows})
        return
    for row in rows:
        row["name"] = printable(str(row["name"]))
    width = max(4, *(len(str(row["name"])) for row in rows))
    titles: dict[str, object] = {key: key for key in rows[0]}
    for row in [titles, *rows]:
        say("{name:{0}}  {jobs:>6}  {machines:>8}  {operations:>10}  {source}".format(width, **row))
