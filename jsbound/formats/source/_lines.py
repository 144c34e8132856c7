"""The lines of a text, and the words of a line."""

import re
import sys
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

_LONG_LINE = 500
"""Characters. On a shorter line, a call to numpy costs more than it saves."""
_NUMERALS = 10_000
"""Large instances have fewer machines than this, and mostly shorter durations."""

_COMMENT = re.compile(r"#|//|%(?<!\d%)|^\s*[;!]\s*[^\W\d]")
_EMPTY_CELL = re.compile(r"(?<=\d) *([,;]) *(?=\1[ ,;]*\d)")
_SEPARATOR = re.compile(r"[;|()\[\]\"]|,(?!\d)|(?<!\d),")


class Row(NamedTuple):
    line: int
    cells: list[str]


def is_only_digits(line: str) -> bool:
    """Digits, minus signs and spaces. A regular expression is much slower on long lines."""
    return line.isascii() and not line.encode().translate(None, b"-0123456789 \t")


def cells_of(line: str) -> list[str]:
    """The words of a line. A comma between digits stays, since it may be a decimal mark."""
    if not is_only_digits(line):
        line = _COMMENT.split(line, maxsplit=1)[0]
        if "(" in line or "[" in line:
            line = line.replace(",", " ")
        line = _SEPARATOR.sub(" ", _EMPTY_CELL.sub(r" \0 ", line))
        if "\0" in line:
            return [cell.strip("\0") for cell in line.split()]
    elif len(line) > _LONG_LINE and "-" not in line and not line.isspace():
        # Looking small numbers up is twice as quick as splitting the line and interning its words.
        numbers = np.fromstring(line, np.int64, sep=" ")
        if numbers.max() < _NUMERALS:
            return _numerals()[numbers].tolist()
    return list(map(sys.intern, line.split()))  # a million cells share a few strings


def lines_of(text: str) -> Iterator[str]:
    """Like `text.split("\\n")`, a megabyte at a time."""
    start = 0
    while (end := text.find("\n", start + 2**20)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


@lru_cache
def _numerals() -> Any:
    return np.array([sys.intern(str(number)) for number in range(_NUMERALS)], object)
