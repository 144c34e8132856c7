"""Text made of rows of numbers, cut into blocks where prose comes between them."""

import json
import re
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from jsbound.core import MAX_OPERATIONS
from jsbound.formats.source import (
    DIGITS,
    NUMBER,
    Row,
    Source,
    cells_of,
    check_size,
    lines_of,
    whole,
)

_TITLE = re.compile(r"\W*(?:(?:processing\W*)?(times|durations)|(machines))\W*", re.IGNORECASE)
_NAME = re.compile(r"\W*instance:?\s+([^\s,;]+)[\s,;]*", re.IGNORECASE)
_NAMES = re.compile(r"# (job_names|machine_names): (\[.*\])\s*")


@dataclass
class Block:
    """A header and the rows after it. It may hold several instances in a row."""

    rows: list[Row]
    titles: dict[int, str] = field(default_factory=dict)
    """`times` or `machines`, by the index of the row that follows the title."""
    labels: dict[int, dict[str, Any]] = field(default_factory=dict)
    """Names given in prose or comments, by the index of the row that follows them."""
    prose: tuple[int, str] | None = None
    """The line that ended the block."""
    unterminated: bool = False
    """The file ends in the last row, with no line break."""


def blocks_of(source: Source, text: str) -> list[Block]:
    _check_size(source, text)
    blocks: list[Block] = []
    block: Block | None = None
    labels: dict[str, Any] = {}
    lone: Row | None = None
    for number, line in enumerate(lines_of(text), 1):
        cells = cells_of(line)
        plain = DIGITS.fullmatch(line)
        if not plain:
            labels.update(_labels_in(line))
        if not cells or not (any(map(str.isalnum, line)) or line.lstrip().startswith("+")):
            continue
        if block is None:
            if lone and len(cells) == 1 and whole(cells[0]) is not None:
                cells = lone.cells + cells  # a header on two lines
            lone = Row(number, cells) if len(cells) == 1 and whole(cells[0]) else None
            if header := _as_header(cells):
                block = Block([Row(number, header)], labels={0: labels})
                blocks.append(block)
                labels = {}
        elif plain or _is_numbers(cells):
            if labels:
                block.labels[len(block.rows)], labels = labels, {}
            block.rows.append(Row(number, cells))
        elif title := _TITLE.fullmatch(" ".join(cells)):
            block.titles[len(block.rows)] = "times" if title[1] else "machines"
        elif len(block.rows) > 1 or line.lstrip().startswith("+") or re.search(r"\d", line):
            block.prose, block = (
                (number, line.strip()),
                None,
            )  # but titles under the header end nothing
    if block is not None:
        block.unterminated = block.rows[-1].line == text.count("\n") + 1
    for block in blocks:
        _split_at_commas(block)
    return blocks


def _check_size(source: Source, text: str) -> None:
    """Count the numbers before any is kept."""
    if len(text) > 4 * MAX_OPERATIONS:
        numbers = -text.count("-1") - 1000
        for start in range(0, len(text), 2**20):
            codes = np.frombuffer(text[start : start + 2**20].encode(errors="replace"), np.uint8)
            inside = (codes >= ord("-")) & (codes <= ord("9"))
            numbers += int(np.count_nonzero(inside[1:] > inside[:-1]))
            check_size(source, None, numbers // 2)


def _labels_in(line: str) -> dict[str, Any]:
    if len(line) < 200 and (name := _NAME.fullmatch(line)):
        return {"name": name[1]}
    if names := _NAMES.fullmatch(line):
        try:
            return {names[1]: json.loads(names[2])}
        except (ValueError, RecursionError):
            pass
    return {}


def _is_numbers(cells: list[str]) -> bool:
    """A row with a slip in it is still a row, so that the slip is reported and not skipped."""
    numbers = sum(1 for cell in cells if NUMBER.fullmatch(cell))
    return 2 * numbers + bool(NUMBER.fullmatch(cells[0])) > len(cells)


def _as_header(cells: list[str]) -> list[str] | None:
    """The numbers of a line that begins with two counts, and may go on in words."""
    if "," in cells[0] and whole(cells[0]) is None:
        cells = [part for cell in cells for part in cell.split(",")]
    if len(cells) < 2 or whole(cells[0]) is None or whole(cells[1]) is None:
        return None
    if all(NUMBER.fullmatch(cell) for cell in cells):
        return cells
    return None if re.search(r"\d", "".join(cells[2:])) else cells[:2]


def _split_at_commas(block: Block) -> None:
    """Commas separate numbers in `0,3,1,2`, and in `0,3 1,2` when they stand where machines do."""
    body = block.rows[1:]
    firsts = [row.cells[0] for row in body]
    if any(cell.count(",") > 1 for cell in firsts) or (
        all("," in cell for row in body for cell in row.cells)
        and any(whole(cell) is None for cell in firsts)
    ):
        for row in body:
            row.cells[:] = [part for cell in row.cells for part in cell.split(",")]
