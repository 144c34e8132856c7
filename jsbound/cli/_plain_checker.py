"""`jsbound plain-checker`."""

from typing import Annotated

import typer

from jsbound.cli._terminal import say, say_lines


def command(
    output: Annotated[
        str | None,
        typer.Argument(
            metavar="[OUTPUT]", help="A file, or - for standard output.  [default: its own name]"
        ),
    ] = None,
    *,
    real_shops: Annotated[
        bool, typer.Option("--real-shops", help="The one for shops with dates, choices and so on.")
    ] = False,
) -> None:
    """Write the stand-alone checker of plain proofs."""
    from jsbound.formats import try_outputs
    from jsbound.plain import checker_source
    from jsbound.runtime import write_atomically

    name = "plain_check_real.py" if real_shops else "plain_check.py"
    source, output = checker_source(name), name if output is None else output
    if output == "-":
        say_lines(source.decode().removesuffix("\n"))
        return
    try_outputs([output])
    with write_atomically(output) as stream:
        stream.write(source)
    say(f"wrote {output}; run it as: python {output} INSTANCE PROOF")
