"""Text made of rows of numbers, cut into blocks where prose comes between them."""

import json
import re
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from jsbound.formats.instances._words import matrix_role
from jsbound.formats.source import (
    DATES,
    NUMBER,
    Row,
    cells_of,
    feature_of,
    is_only_digits,
    lines_of,
    whole,
)

_NAME = re.compile(r"\W*instance:?\s+([^\s,;]+)[\s,;]*", re.IGNORECASE)
_NAMES = re.compile(r"# (job_names|machine_names): (\[.*\])\s*")
_LABEL = re.compile(r"\s*([^\W\d][^:#%]{0,40}|\d+(?=:\s)):\s*(?=[(\[]?\d)")
_SECTION = re.compile(r"\W*([^\W\d][^\d:=]{0,50}?)[\s:=\[(,;]*((?:-?\d[-\d.,;\s\])]*)?)")


class Section(NamedTuple):
    """Numbers under a title such as `Release dates`."""

    line: int
    title: str
    rows: list[Row]
    in_comment: bool


@dataclass
class Block:
    """A header and the rows after it. It may hold several instances in a row."""

    rows: list[Row]
    titles: dict[int, str] = field(default_factory=dict)
    """`times` or `machines`, by the index of the row that follows the title."""
    labels: dict[int, dict[str, Any]] = field(default_factory=dict)
    """Names given in prose or comments, by the index of the row that follows them."""
    sections: list[Section] = field(default_factory=list)
    words: list[str] = field(default_factory=list)
    """The lines of prose above it and within it, and the comments."""
    prose: tuple[int, str] | None = None
    """The line that ended the block."""
    unterminated: bool = False
    """The file ends in the last row, with no line break."""

    @property
    def is_complete(self) -> bool:
        """Whether it has a row for each job that its header counts."""
        return len(self.rows) > (whole(self.rows[0].cells[0]) or 0)


def blocks_of(text: str) -> list[Block]:
    cutter = _Cutter()
    for number, line in enumerate(lines_of(text), 1):
        cutter.add(number, line)
    blocks, rest = cutter.blocks, cutter.coming
    if cutter.block is not None:
        cutter.block.unterminated = cutter.block.rows[-1].line == text.count("\n") + 1
    if blocks:
        blocks[-1].sections += rest.sections
        blocks[-1].words += rest.words * (len(blocks) == 1)
    for block in blocks:
        _split_at_commas(block)
    return blocks


class _Cutter:
    def __init__(self) -> None:
        self.blocks: list[Block] = []
        self.block: Block | None = None
        self.coming = Block([])
        """Gathers what stands above the next header."""
        self.section: Section | None = None
        self.labels: dict[str, Any] = {}
        self.lone: list[str] = []
        """A single number on the line before, which may be half of a header."""

    def add(self, number: int, line: str) -> None:
        cells = cells_of(line)
        is_row = is_only_digits(line)
        if not is_row and re.search(r"[^\W\d]{2}|[:=]", line):
            if self.took_words(number, line, in_comment=not cells):
                return
            if self.block and not self.block.is_complete and (label := _LABEL.match(line)):
                cells = [label[1].strip(), *cells_of(line[label.end() :])]
                is_row = len(cells) > 2 and _is_numbers(cells[1:])
        if not cells or not (any(map(str.isalnum, line)) or line.lstrip().startswith("+")):
            return
        if self.section and (is_row or NUMBER.fullmatch(cells[-1])):
            self.section.rows.append(Row(number, cells))
            if self.block is None:  # above the header, it has one row
                self.section = None
        elif self.block is None:
            self.look_for_header(number, cells)
        elif is_row or _is_numbers(cells):
            if self.labels:
                self.block.labels[len(self.block.rows)], self.labels = self.labels, {}
            self.block.rows.append(Row(number, cells))
        elif (role := matrix_role(line)) and (
            len(self.block.rows) == 1 or not re.search(r"\d", line)
        ):
            self.block.titles[len(self.block.rows)], self.section = role, None
        # A caption under the header ends nothing.
        elif len(self.block.rows) > 1 or line.lstrip().startswith("+") or re.search(r"\d", line):
            self.block.prose, self.block, self.section = (number, line.strip()), None, None
            self.coming.words.append(line[:500])

    def took_words(self, number: int, line: str, in_comment: bool) -> bool:
        """Keep the names and the words of a line. True if it opens a section."""
        block, names = self.block, _labels_in(line)
        self.labels |= names
        if not names:
            (block or self.coming).words.append(line[-500:])
        section = _section_in(number, line, in_comment)
        if section is None:
            return False
        if block:
            is_due = block.is_complete or len(block.rows[0].cells) > 3
        else:
            is_due = not in_comment and feature_of(section.title) in DATES
        if section.rows or is_due:
            (block or self.coming).sections.append(section)
            self.section = None if section.rows else section
        return bool(section.rows or is_due)

    def look_for_header(self, number: int, cells: list[str]) -> None:
        is_count = len(cells) == 1 and whole(cells[0]) is not None
        cells = self.lone + cells if is_count else cells
        self.lone = cells if len(cells) == 1 and whole(cells[0]) else []
        if header := _as_header(cells):
            self.block = replace(self.coming, rows=[Row(number, header)], labels={0: self.labels})
            self.blocks.append(self.block)
            self.coming, self.labels = Block([]), {}
        elif len(cells) > 2 and _is_numbers(cells):
            self.labels["stray"] = number


def _section_in(number: int, line: str, in_comment: bool) -> Section | None:
    found = _SECTION.fullmatch(line.rstrip()) if len(line) < 10**6 else None
    feature = feature_of(found[1]) if found and len(found[1].split()) <= 6 else None
    if not found or feature is None or (in_comment and feature not in (*DATES, "set-up times")):
        return None
    cells = cells_of(re.sub(r",(?=\S)", " ", found[2]) if " " not in found[2].strip() else found[2])
    if len(cells) == 1 and (
        feature not in ("deadline", "set-up times") or not NUMBER.fullmatch(cells[0])
    ):
        return None  # such as `Release 2`, above the header
    return Section(number, found[1], [Row(number, cells)] if cells else [], in_comment)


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
