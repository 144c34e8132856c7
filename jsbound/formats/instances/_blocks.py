"""Text made of rows of numbers, cut into blocks where prose comes between them."""

import json
import re
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from jsbound.formats.instances._words import matrix_role
from jsbound.formats.source import DATES, DIGITS, NUMBER, Row, cells_of, feature_of, lines_of, whole

_NAME = re.compile(r"\W*instance:?\s+([^\s,;]+)[\s,;]*", re.IGNORECASE)
_NAMES = re.compile(r"# (job_names|machine_names): (\[.*\])\s*")
_LABEL = re.compile(r"\s*([^\s:#%/][^:#%]{0,40}):\s*(?=[(\[]?\d)")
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
    blocks: list[Block] = []
    block: Block | None = None
    coming = Block([])  # gathers what stands above the next header
    section: Section | None = None
    labels: dict[str, Any] = {}
    lone: Row | None = None
    for number, line in enumerate(lines_of(text), 1):
        cells = cells_of(line)
        plain = DIGITS.fullmatch(line)
        if not plain and re.search(r"[^\W\d]{2}|:", line):
            labels.update(found := _labels_in(line))
            if not found:
                (block or coming).words.append(line if len(line) < 500 else line[-200:])
            if titled := _section_in(number, line, not cells):
                if titled.rows or (block and (block.is_complete or len(block.rows[0].cells) > 3)):
                    (block or coming).sections.append(titled)
                    section = None if titled.rows else titled
                    continue
            elif block and not block.is_complete and (label := _LABEL.match(line)):
                cells = [label[1].strip(), *cells_of(line[label.end() :])]
                plain = len(cells) > 2 and _is_numbers(cells[1:])
        if not cells or not (any(map(str.isalnum, line)) or line.lstrip().startswith("+")):
            continue
        if block is None:
            if lone and len(cells) == 1 and whole(cells[0]) is not None:
                cells = lone.cells + cells  # a header on two lines
            lone = Row(number, cells) if len(cells) == 1 and whole(cells[0]) else None
            if header := _as_header(cells):
                block = replace(coming, rows=[Row(number, header)], labels={0: labels})
                blocks.append(block)
                coming, section, labels = Block([]), None, {}
            elif len(cells) > 2 and _is_numbers(cells):
                labels["stray"] = number
        elif plain or _is_numbers(cells):
            if labels:
                block.labels[len(block.rows)], labels = labels, {}
            (section or block).rows.append(Row(number, cells))
        elif not re.search(r"\d", line) and (role := matrix_role(line)):
            block.titles[len(block.rows)], section = role, None
        elif len(block.rows) > 1 or line.lstrip().startswith("+") or re.search(r"\d", line):
            block.prose, block = (
                (number, line.strip()),
                None,
            )  # a title under the header ends nothing
            coming.words.append(line[:500])
    if block is not None:
        block.unterminated = block.rows[-1].line == text.count("\n") + 1
    if blocks:
        blocks[-1].sections += coming.sections
        blocks[-1].words += coming.words * (len(blocks) == 1)
    for block in blocks:
        _split_at_commas(block)
    return blocks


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
