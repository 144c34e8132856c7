"""The stand-alone checker, run from within jsbound."""

import contextlib
import gzip
import io
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from importlib import resources
from typing import Any, BinaryIO

from jsbound.core import Instance, Verdict, jobs_of
from jsbound.plain import plain_check

HEAD_BYTES = 1 << 16  # enough to see past the comments that a file begins with
_GZIP = b"\x1f\x8b"
_SKIPPED = rb"(?:\s|#[^\n]*+)*+"
# Other programs' schedules may begin with the word `schedule` too, but have no horizon after it.
_OPENING = re.compile(_SKIPPED + rb"(?:schedule[-\d \t]*+" + _SKIPPED + rb")?horizon[ \t]+-?\d")
_ONLY_SCHEDULE = re.compile(_SKIPPED + rb"schedule[ \t][-\d \t]*+" + _SKIPPED)
_LINES_PER_POLL = 1024


def checker_source() -> bytes:
    return resources.files("jsbound.plain").joinpath("plain_check.py").read_bytes()


def is_plain_proof(head: bytes) -> bool:
    """Whether a file that begins with these HEAD_BYTES is meant as a plain proof."""
    if head.startswith(_GZIP):
        try:
            head = zlib.decompressobj(wbits=31).decompress(head, HEAD_BYTES)
        except zlib.error:
            return False
    return bool(_OPENING.match(head) or _ONLY_SCHEDULE.fullmatch(head))


def verify_plain(
    instance: Instance, head: bytes, rest: BinaryIO, out_of_time: Callable[[], bool]
) -> Verdict:
    """Check the proof that begins with `head` and goes on in `rest`, which may be a pipe."""
    columns = jobs_of(instance).tolist(), instance._machines.tolist(), instance._ticks.tolist()
    shop = [(job, machine, ticks) for job, machine, ticks in zip(*columns, strict=True) if ticks]
    file = io.BufferedReader(_Rejoined(head, rest))
    try:
        with gzip.open(file) if head.startswith(_GZIP) else contextlib.nullcontext(file) as text:
            bound, makespan = plain_check.check(shop, _in_time(text, out_of_time))
    except (ValueError, EOFError, gzip.BadGzipFile, zlib.error) as error:
        return Verdict(verified=False, reason=str(error), seconds=0)
    return Verdict(
        verified=True,
        lower_bound=instance._time(max(bound, 0)),
        makespan=None if makespan is None else instance._time(makespan),
        seconds=0,
    )


def _in_time(lines: Iterable[bytes], out_of_time: Callable[[], bool]) -> Iterator[bytes]:
    for number, line in enumerate(lines):
        if number % _LINES_PER_POLL == 0 and out_of_time():
            raise ValueError("the time limit came before the end of the check")
        yield line


class _Rejoined(io.RawIOBase):
    """A stream with the bytes put back that were read to tell its kind."""

    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)
