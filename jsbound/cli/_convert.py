"""`jsbound convert`."""

from typing import Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._inputs import how_read, input_file, resolve_instance, summary
from jsbound.cli._terminal import say, say_json, say_lines
from jsbound.core import InputError
from jsbound.formats import WRITABLE


def command(
    instance: shared.InstanceArgument,
    output: Annotated[
        str, typer.Argument(metavar="[OUTPUT]", help="A file, or - for standard output.")
    ] = "-",
    *,
    to: Annotated[
        str | None,
        typer.Option(
            "--to",
            metavar="NAME",
            help=f"Write it as: {', '.join(WRITABLE)}, or flat for the verified checker.  "
            "[default: by the ending .csv, .tsv, .fjs, .json or .flat, else standard]",
        ),
    ] = None,
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """Write an instance in another format."""
    from jsbound.formats import format_for, instance_text, try_outputs, write

    if to is None:
        format_for(output)
    if output != "-":
        try_outputs([output], [input_file(instance)])
    elif json:
        raise InputError("--json needs an output file; for an instance in JSON, use --to jsplib")
    problem = resolve_instance(instance, reading)
    format = to or format_for(output, problem)
    if output == "-" and not to and problem.features:
        format = "json"
    say(summary(problem), error=json or output == "-")
    if output == "-":
        say_lines(instance_text(problem, format).removesuffix("\n"))
        return
    write(problem, output, format=format)
    if json:
        say_json(
            {"instance": problem.name, "file": output, "to": format, "read": how_read(problem)}
        )
    else:
        say(f"wrote {output} as {format}")
