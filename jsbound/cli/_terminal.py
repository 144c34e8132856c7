"""Printing, and the exit statuses."""

import contextlib
import os
import re
import sys

from jsbound.core import InputError

DONE, REJECTED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

_CONTROL = re.compile("[\0-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """Text in which a name from a file cannot steer the terminal."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], text)


def say(text: str, *, error: bool = False) -> None:
    """Print a line at once. A reader that has gone away is no reason to lose the work."""
    stream = sys.stderr if error else sys.stdout
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        line = printable(text).encode(encoding, "backslashreplace").decode(encoding)
        print(line, file=stream, flush=True)
    except OSError as failure:
        with contextlib.suppress(OSError, ValueError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if not (error or isinstance(failure, BrokenPipeError)):
            raise InputError(f"cannot write to standard output: {failure.strerror}") from failure


def say_json(value: object) -> None:
    from jsbound.formats import json_text

    say(json_text(value))


def complain(message: str) -> None:
    say(f"error: {message}", error=True)
