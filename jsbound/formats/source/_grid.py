"""Find a table under its header, in delimited text or on a sheet."""

import csv
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

from jsbound.formats.source._lines import lines_of
from jsbound.formats.source._numbers import NUMBER, Places
from jsbound.formats.source._source import Source, check_size, quoted
from jsbound.formats.source._titles import candidates

Rows: TypeAlias = Iterable[tuple[int, list[str]]]
"""Line numbers and cells."""

_HEAD_LINES = 200
TOTAL = re.compile(r"(grand )?(total|totals|sum|summe|gesamt|gesamtsumme)\W*", re.IGNORECASE)
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


@dataclass
class Table:
    format: str
    titles: list[str]
    columns: list[list[str]]
    places: Places
    header_place: int | None = None
    point_is_sure: bool = True
    """`1.250` can only mean 1.25."""


def delimited_table(source: Source, text: str, roles: Sequence[str]) -> Table | None:
    """The table whose header has a column for each of `roles`, if the text has such a header."""
    head = [line[:10_000] for line in text[: 2**18].split("\n")[:_HEAD_LINES]]
    for delimiter in ["\t", ";", ",", "|", "  ", " "]:
        start = next((i for i in range(len(head)) if _begins(head, i, delimiter, roles)), None)
        if start is None:
            continue
        check_size(source, None, text.count("\n") - _HEAD_LINES)
        rows = _split(source, islice(lines_of(text), start, None), start, delimiter)
        if table := table_in(source, rows, roles, "tsv" if delimiter == "\t" else "csv"):
            table.point_is_sure = delimiter != ";"
            return table
    return None


def table_in(source: Source, rows: Rows, roles: Sequence[str], format: str) -> Table | None:
    rows = iter(rows)
    found = next((row for row in islice(rows, _HEAD_LINES) if is_header(row[1], roles)), None)
    if found is None:
        return None
    header_line, titles = found
    titles = [title.strip() for title in titles]
    width, needed = len(titles), [candidates(titles, role)[0] for role in roles]
    cells: list[str] = []
    lines: list[int] = []
    hashed: list[int] = []
    footer: tuple[int, str] | None = None
    gap = False
    for line, row in rows:
        row = list(map(str.strip, row))
        if not any(row):
            gap = True
            continue
        if row == titles or (not lines and is_header(row, roles)):
            if not lines:  # what came before was a comment that names the columns
                header_line, titles, width = line, row, len(row)
                needed = [candidates(titles, role)[0] for role in roles]
            continue
        if len(row) != width or not all(row) or row[0].startswith(("#", "//", "-", ":")):
            filled = [cell for cell in row if cell]
            if not "".join(filled).strip("-=:+"):
                continue
            if filled[0].startswith(("#", "//")):
                if len(filled) < len(roles) or not any(map(NUMBER.fullmatch, filled[1:])):
                    continue
                hashed.append(line)
            lacking = not all(column < len(row) and row[column] for column in needed)
            if lines and lacking and _is_footer(filled, gap or bool(footer)):
                footer = footer or (line, filled[0])
                continue
            if any(row[width:]):
                cause = f"there are {len(row)} cells, but the header has {width}"
                raise source.error(line, f"{cause}; put quotes around a cell that has a comma")
            row = (row + [""] * width)[:width]
        if footer:
            raise source.error(footer[0], f"{quoted(footer[1])} is not an operation")
        gap = False
        cells += row
        lines.append(line)
    if not lines:
        raise source.error(header_line, "there are no rows under the header")
    if 0 < len(hashed) < len(lines):
        source.doubt(hashed[0], "this row may be an operation or a comment", format)
    if footer:
        source.note(f"the text from {source.where(footer[0])} on was not used: {quoted(footer[1])}")
    columns = [cells[column::width] for column in range(width)]
    return Table(format, titles, columns, lines.__getitem__, header_line)


def is_header(cells: Sequence[str], roles: Sequence[str]) -> bool:
    return len(roles) <= len(cells) <= 20_000 and all(candidates(cells, role) for role in roles)


def spreadsheet_text(name: str) -> str:
    """A name that a spreadsheet will not take for a formula. `name_in` undoes it."""
    return f"'{name}" if _FORMULA.match(name) else name


def name_in(cell: str) -> str:
    """The name in a cell, without what a spreadsheet or a data frame did to it."""
    if cell.isascii() and cell.isalnum():
        return cell
    if cell.startswith("'") and _FORMULA.match(cell):
        cell = cell[1:]
    cell = " ".join(unicodedata.normalize("NFC", cell).split())
    return re.sub(r"^([0-9]+)[.,]00?$", r"\1", cell)


def _is_footer(filled: list[str], after_gap: bool) -> bool:
    """A sum, or a remark set apart. Any other short row may be the stump of a cut-off file."""
    if TOTAL.fullmatch(filled[0]):
        return all(map(NUMBER.fullmatch, filled[1:]))
    return after_gap and len(filled) == 1 and len(filled[0].split()) > 1


def _begins(head: list[str], index: int, delimiter: str, roles: Sequence[str]) -> bool:
    if delimiter not in head[index] or not re.search(r"[^\W\d]", head[index]):
        return False
    if delimiter.startswith(" "):
        # Prose can name the three roles too, and a title of two words would shift the columns.
        split = _splitter(delimiter)
        cells = split(head[index])
        below = [split(line) for line in head[index + 1 : index + 9] if re.search(r"\w", line)]
        fits = bool(below) and len(below[0]) == len(cells) and not all(map(NUMBER.fullmatch, cells))
        return fits and is_header(cells, roles)
    lines = (f"{line}\n" for line in head[index : index + 5])
    try:
        cells = next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        return False
    if head[index].lstrip().startswith("#"):
        # A commented header counts only if the rows below it use its delimiter.
        below = [[line] for line in head[index + 1 :] if line.strip()[:1] not in ("", "#")]
        if not below or below[0][0].count(delimiter) < len(cells) - 1:
            return False
    return is_header(cells, roles)


def _splitter(delimiter: str) -> Callable[[str], list[str]]:
    return str.split if delimiter == " " else lambda line: re.split(r"\s{2,}", line.strip())


def _split(
    source: Source, lines: Iterable[str], before: int, delimiter: str
) -> Iterator[tuple[int, list[str]]]:
    if delimiter.startswith(" "):
        yield from enumerate(map(_splitter(delimiter), lines), before + 1)
        return
    # Strictly, or a quote that is never closed would swallow the rows after it.
    reader = csv.reader(
        (f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True, strict=True
    )
    line = before + 1
    try:
        for row in reader:
            yield line, row
            line = before + reader.line_num + 1
    except csv.Error as error:
        raise source.error(line, f"a quotation mark is not closed properly ({error})") from error
