"""`jsbound instances`."""

from typing import Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._inputs import expand_set, resolve_instance
from jsbound.cli._terminal import printable, say, say_json


def command(
    members: Annotated[str, typer.Argument(metavar="[SET]", help=shared.SET_HELP)] = "classic",
    *,
    sets: Annotated[bool, typer.Option("--sets", help="List the named sets instead.")] = False,
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """List the classic instances, or those of a set."""
    from jsbound.instances import source_of

    if sets:
        return _say_sets(json)
    rows: list[dict[str, object]] = []
    for argument in expand_set(members):
        instance = resolve_instance(argument, reading)
        rows.append(
            {
                "name": instance.name,
                "jobs": instance.num_jobs,
                "machines": instance.num_machines,
                "operations": instance.num_operations,
                "source": argument if instance.reading else source_of(instance.name),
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


def _say_sets(json: bool) -> None:
    from jsbound.instances import SETS

    if json:
        return say_json({"sets": SETS})
    width = max(map(len, SETS))
    for name, members in SETS.items():
        shown = members if len(members) <= 3 else (*members[:2], "...", members[-1])
        say(f"{name:{width}}  {len(members):>3}  {', '.join(shown)}")
