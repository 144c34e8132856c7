"""Tables in aligned columns, and in Markdown, in which a name stays text."""

import re
from collections.abc import Callable, Collection, Sequence


def text_table(table: Sequence[Sequence[str]], words: Collection[str]) -> str:
    """The first row has the titles. Columns are aligned right, unless `words` has their title."""
    return "\n".join("  ".join(row).rstrip() for row in padded(table, words, str))


def markdown_table(table: Sequence[Sequence[str]], words: Collection[str]) -> str:
    titles, *rows = padded(
        table, words, lambda text: re.sub(r"[\\`*_|<>\[\]&~$]", r"\\\g<0>", text)
    )
    rule = ["---" if title in words else "--:" for title in table[0]]
    return "".join(f"| {' | '.join(row)} |\n" for row in (titles, rule, *rows))


def padded(
    table: Sequence[Sequence[str]], words: Collection[str], escape: Callable[[str], str]
) -> list[list[str]]:
    cells = [[escape(" ".join(cell.split())) for cell in row] for row in table]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    sides = [str.ljust if title in words else str.rjust for title in table[0]]
    return [
        [pad(cell, width) for cell, pad, width in zip(row, sides, widths, strict=True)]
        for row in cells
    ]
