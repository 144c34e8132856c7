"""Printing, and the exit statuses."""

import contextlib
import errno
import os
import re
import stat
import sys

from jsbound.core import InputError

DONE, REJECTED, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

# Control characters, Unicode's line separators, and the marks that reverse the direction of text.
_STEERING = re.compile("[\0-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")


def printable(text: str, keep: str = "") -> str:
    """Text in which a name from a file can neither begin a line nor steer the terminal."""
    return _STEERING.sub(
        lambda found: found[0] if found[0] in keep else ascii(found[0])[1:-1], text
    )


def say(line: str, *, error: bool = False) -> None:
    """Print one line at once, whatever the names in it hold."""
    _print(printable(line), error)


def say_lines(text: str, *, error: bool = False) -> None:
    """Print a table or a file, whose maker has already dealt with line breaks in names."""
    _print(printable(text, keep="\n\t"), error)


def say_json(value: object) -> None:
    from jsbound.formats import json_text

    say(json_text(value))


def complain(message: str) -> None:
    say(f"error: {message}", error=True)


def _print(text: str, error: bool) -> None:
    """A reader that has gone away, or a closed terminal, is no reason to lose the work."""
    stream = sys.stderr if error else sys.stdout
    if stream is None:
        return
    encoding = stream.encoding or "utf-8"
    try:
        print(text.encode(encoding, "backslashreplace").decode(encoding), file=stream, flush=True)
    except OSError as failure:
        gone = isinstance(failure, BrokenPipeError)
        with contextlib.suppress(OSError, ValueError):
            is_device = stat.S_ISCHR(os.fstat(stream.fileno()).st_mode)
            gone |= is_device and failure.errno == errno.EIO
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        if not (error or gone):
            raise InputError(f"cannot write to standard output: {failure.strerror}") from failure
