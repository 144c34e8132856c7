"""`jsbound plain-checker`."""

from typing import Annotated

import typer

from jsbound.cli._terminal import say, say_lines


def command(
    output: Annotated[
        str, typer.Argument(metavar="[OUTPUT]", help="A file, or - for standard output.")
    ] = "plain_check.py",
) -> None:
    """Write the stand-alone checker of plain proofs."""
    from jsbound.formats import try_outputs
    from jsbound.plain import checker_source
    from jsbound.runtime import write_atomically

    source = checker_source()
    if output == "-":
        say_lines(source.decode().removesuffix("\n"))
        return
    try_outputs([output])
    with write_atomically(output) as stream:
        stream.write(source)
    say(f"wrote {output}; run it as: python {output} INSTANCE PROOF")
