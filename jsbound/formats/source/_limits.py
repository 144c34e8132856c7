"""Refuse a file that is past a limit while it streams by, before any of it is kept."""

import io
import re
from collections.abc import Callable
from typing import IO, TypeAlias

import numpy as np
from numpy.typing import NDArray

from jsbound.core import InputError
from jsbound.formats.source._source import Source, check_size
from jsbound.formats.source._titles import candidates, meant

MAX_BYTES = 2**29
"""Of a file, and of what it unpacks to."""
MAX_DEPTH = 64
"""Of lists within lists. The parsers recurse once per level."""
CHUNK = 2**20

Codes: TypeAlias = NDArray[np.uint8]

_BINARY = (b"\x1f\x8b", b"PK", b"\x93NUMPY", b"\x89", b"\xd0\xcf")
_NUMBER = re.compile(rb"[-./0-9]+")


def survey(source: Source, stream: IO[bytes] | io.BufferedIOBase, verb: str) -> None:
    """Read to the end and rewind. The operations are estimated from how the text begins."""
    chunk = stream.read(CHUNK)
    head = chunk.translate(None, b"\0")  # UTF-16 counts like ASCII then
    is_text, is_wide = bool(head) and not chunk.startswith(_BINARY), len(head) < len(chunk)
    count, operations = _counter(source, head)
    size = depth = 0
    last = b"\n"
    while chunk:
        size += len(chunk)
        if size > MAX_BYTES:
            raise too_large(source, verb)
        if is_text:
            # The byte before shows whether a number or a line runs on from the last chunk.
            text = last + (chunk.translate(None, b"\0") if is_wide else chunk)
            codes, last = np.frombuffer(text, np.uint8), text[-1:]
            operations += count(codes)
            check_size(source, None, int(operations))
            depth += _count(codes, "[") - _count(codes, "]")
            if depth > CHUNK // 2:  # far more than names could hold
                raise too_deep(source)
        chunk = stream.read(CHUNK)
    stream.seek(0)


def too_large(source: Source, verb: str) -> InputError:
    return source.error(None, f"it {verb} more than the limit of {MAX_BYTES >> 20} MiB")


def too_deep(source: Source) -> InputError:
    return source.error(None, f"the lists are nested deeper than the limit of {MAX_DEPTH}")


def _counter(source: Source, head: bytes) -> tuple[Callable[[Codes], float], float]:
    """How to count the operations in a chunk, and what to start from to allow for a header."""
    if head.count(b"{") > 100:
        return _records, 0
    lines = [line[:2000] for line in head[: 2**16].splitlines() if line.strip()][:200]
    for number, line in enumerate(lines, 1):
        words = re.split(
            r"[\t;,|]" if re.search(rb"[\t;,|]", line) else " ", line.decode("latin-1")
        )
        titles = [meant(source, word) for word in words]
        if candidates(titles, "job") and candidates(titles, "duration"):
            return _lines, -number
    prose = [line for line in lines if re.search(rb"[A-Za-z]{2}|#", line)]
    if len(prose) > 150:  # rows with names in them, under titles that cannot be read yet
        return _lines, -200
    header = next((line for line in lines if line not in prose), b"")
    return _pairs, -(len(_NUMBER.findall(b" ".join(prose))) + min(len(header.split()), 6)) / 2


def _count(codes: Codes, char: str) -> int:
    return int(np.count_nonzero(codes[1:] == ord(char)))


def _records(codes: Codes) -> float:
    """An object is an operation unless it holds a list, as a job or the whole file does."""
    return _count(codes, "{") - _count(codes, "[")


def _lines(codes: Codes) -> float:
    breaks = (codes == ord("\n")) | (codes == ord("\r"))
    return int(np.count_nonzero(breaks[:-1] > breaks[1:]))


def _pairs(codes: Codes) -> float:
    """Half the numbers, less those of `-1 -1`."""
    in_number = (codes >= ord("-")) & (codes <= ord("9"))
    return (int(np.count_nonzero(in_number[1:] > in_number[:-1])) - _count(codes, "-")) / 2
