"""`jsbound expand`."""

import os
import sys
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from jsbound.cli import _options as shared
from jsbound.cli._ending import finish
from jsbound.cli._inputs import how_read, input_file, resolve_instance, summary
from jsbound.cli._progress import bounds_text, showing_progress
from jsbound.cli._terminal import say, say_json
from jsbound.core import InputError

if TYPE_CHECKING:
    from jsbound.core import Instance
    from jsbound.solver import Expansion


def command(
    instance: shared.InstanceArgument,
    certificate: Annotated[
        str, typer.Argument(metavar="CERTIFICATE", help="A file, or - for standard input.")
    ],
    output: Annotated[
        str,
        typer.Argument(
            metavar="OUTPUT", help="A file, packed if it ends in .gz; or - for standard output."
        ),
    ],
    *,
    json: shared.Json = False,
    reading: shared.ReadingOptions,
) -> None:
    """Write a certificate as a plain proof, which a page of code checks."""
    from jsbound.formats import try_outputs

    piped = output == "-"
    if instance == certificate == "-":
        raise InputError("the instance and the certificate cannot both come from standard input")
    if (certificate == "-" and sys.stdin is None) or (piped and sys.stdout is None):
        raise InputError("- names a standard stream that is closed")
    if not piped:
        try_outputs([output], [input_file(instance), input_file(certificate)])
    elif json:
        raise InputError("--json needs an output file")
    problem = resolve_instance(instance, reading)

    from jsbound.solver import Unproved, expand

    say(summary(problem), error=json or piped)
    source = sys.stdin.buffer if certificate == "-" else certificate
    try:
        with showing_progress(problem.objective) as progress:
            done = expand(
                problem, source, sys.stdout.buffer if piped else output, progress=progress
            )
    except Unproved as error:
        finish(partial(say, f"rejected: {error}", error=json or piped), rejected=True)
    except OSError as error:
        if not piped:
            raise InputError(f"cannot expand {certificate}: {error.strerror or error}") from error
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the exit flushes again
        raise InputError(f"cannot write to standard output: {error.strerror or error}") from error
    finish(partial(_say_json if json else _say_text, problem, output, done))


def _say_json(problem: "Instance", output: str, done: "Expansion") -> None:
    proved = {"objective": problem.objective, **vars(done), "infeasible": done.infeasible}
    say_json({"instance": problem.name, "file": output, **proved, "read": how_read(problem)})


def _say_text(problem: "Instance", output: str, done: "Expansion") -> None:
    from jsbound.formats import no_schedule

    where = "standard output" if output == "-" else output
    claim = bounds_text(done.lower_bound, done.value, problem.objective, problem)
    claim = no_schedule(problem) if done.infeasible else claim
    say(f"wrote {done.lines:,} lines to {where}: {claim}", error=output == "-")
