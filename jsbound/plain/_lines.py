"""The lines of a plain proof as rows of numbers, and as text."""

from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from jsbound.core import Ints
from jsbound.runtime import kernel

# A row is one of these kinds and up to three numbers. The kinds of condition come in the pairs of
# a decision and its opposite. With CONDITION added, they continue the line of a lemma.
FROM, BEFORE, ON, OFF, EARLY, LATE = range(6)
CONDITION = 6
OVERLOAD, EMPTY, USE, HEADING, NUMBER, PAIR = range(12, 18)  # the last two continue a line too
FIRST_RULE = 18  # from here on, the leaf of each listed rule

Form: TypeAlias = tuple[str, int]  # a word, and how many numbers follow it

_CONDITIONS = [("from", 2), ("before", 2), ("on", 1), ("off", 1), ("early", 2), ("late", 2)]
_FORMS = [
    *((f"\n{word}", numbers) for word, numbers in _CONDITIONS),
    *((f" {word}", numbers) for word, numbers in _CONDITIONS),
    *(("\noverload", 3), ("\nempty", 1), ("\nuse", 1), ("\nlemma", 1), ("", 1), ("", 2)),
]
_NUMBER_BYTES = 21
_ROWS_AT_ONCE = 1 << 15


def needed_lemmas(rows: Ints, last_only: bool) -> Ints:
    """The rows in the order of the file. `rows` has whole lemmas, each from its end to its heading.

    With `last_only`, leave out those that the last does not depend on.
    """
    ends = (np.flatnonzero(rows[:, 0] == HEADING) + 1).tolist()
    needed, kept = {int(rows[-1, 1])}, []
    for start, end in reversed(list(zip([0, *ends], ends, strict=False))):
        if not last_only or rows[end - 1, 1] in needed:
            kept.append(lemma := rows[start:end][::-1])
            needed.update(lemma[lemma[:, 0] == USE, 1].tolist() if last_only else ())
    return np.concatenate(kept[::-1])


def renumber_options(rows: Ints, numbers: Ints) -> None:
    kinds = rows[:, 0]
    named = (kinds < 2 * CONDITION) & (kinds % CONDITION >= ON)
    rows[named, 1] = numbers[rows[named, 1]]


def renumber_operations(rows: Ints, numbers: Ints) -> None:
    kinds = rows[:, 0]
    named = (kinds < 2 * CONDITION) & (kinds % CONDITION < ON) | (kinds == EMPTY)
    rows[named, 1] = numbers[rows[named, 1]]


def text_of(rows: Ints, leaves: Sequence[Form]) -> Iterator[bytes]:
    """Each line begins with its line break, so that a row can continue the line before it."""
    forms = [*_FORMS, *((f"\n{word}", numbers) for word, numbers in leaves)]
    width = max(len(word) for word, _ in forms) + 1
    words = np.array([list(word.encode().ljust(width, b"\0")) for word, _ in forms], np.uint8)
    numbers = np.array([numbers for _, numbers in forms])
    text = np.empty((width + 3 * _NUMBER_BYTES) * min(len(rows), _ROWS_AT_ONCE), np.uint8)
    for start in range(0, len(rows), _ROWS_AT_ONCE):
        yield text[: _write(rows[start : start + _ROWS_AT_ONCE], words, numbers, text)].tobytes()


@kernel
def _write(rows: Ints, words: NDArray[np.uint8], numbers: Ints, text: NDArray[np.uint8]) -> int:
    size = 0
    for row in range(len(rows)):
        kind, letter = rows[row, 0], 0
        while words[kind, letter]:
            text[size], size, letter = words[kind, letter], size + 1, letter + 1
        for column in range(1, 1 + numbers[kind]):
            text[size], text[size + 1] = 32, 45  # a space, and a minus that a digit may overwrite
            size += 2 if rows[row, column] < 0 else 1
            rest = number = abs(rows[row, column])
            while rest >= 10:
                rest, size = rest // 10, size + 1
            size = place = size + 1
            while place == size or number:
                place -= 1
                text[place], number = 48 + number % 10, number // 10
    return size
