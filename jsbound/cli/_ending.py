"""How every command that has outputs ends."""

from collections.abc import Callable, Iterable
from typing import NoReturn

import typer

from jsbound.cli._signals import signals
from jsbound.cli._terminal import BAD_INPUT, DONE, INTERRUPTED, REJECTED, complain
from jsbound.core import InputError


def finish(
    *outputs: Callable[[], object],
    errors: Iterable[str | None] = (),
    interrupted: bool = False,
    rejected: bool = False,
) -> NoReturn:
    """Print or write each output, report the errors, and exit with the gravest status.

    Neither a failure of one output nor an impatient Ctrl-C loses another. `errors` are those of
    the work itself, with None for none.
    """
    signals.defer()
    messages = [message for message in errors if message]
    for output in outputs:
        try:
            output()
        except InputError as error:
            messages.append(str(error))
    for message in messages:
        complain(message)
    if rejected:
        raise typer.Exit(REJECTED)
    if messages:
        raise typer.Exit(BAD_INPUT)
    raise typer.Exit(INTERRUPTED if interrupted or signals.came() else DONE)
