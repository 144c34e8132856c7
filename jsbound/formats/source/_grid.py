"""Find a table under its header, in delimited text or on a sheet."""

import csv
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import TypeAlias

from jsbound.formats.source._cells import is_unknown
from jsbound.formats.source._lines import lines_of
from jsbound.formats.source._numbers import NUMBER, Places
from jsbound.formats.source._source import Place, Source, quoted
from jsbound.formats.source._titles import candidates, feature_of, meant

Rows: TypeAlias = Iterable[tuple[int, list[str]]]
"""Line numbers and cells."""
Header: TypeAlias = Callable[[Sequence[str]], list[int]]
"""The columns that every row must fill, if these cells are the header that is looked for."""

_HEAD_LINES = 200
TOTAL = re.compile(r"(grand )?(total|totals|sum|summe|gesamt|gesamtsumme)\W*", re.IGNORECASE)


@dataclass
class Table:
    format: str
    titles: list[str]
    columns: list[list[str]]
    places: Places
    header_place: Place = None
    point_is_sure: bool = True
    """`1.250` can only mean 1.25."""
    verbatim: bool = False
    """The cells are the values of a document: its names are not tidied, and hold no lists."""
    closed: bool = False
    """Every title must be a known one."""
    name: str = ""
    """Of its sheet, or the line above it."""
    words: str = ""
    """The prose and the comments around it."""
    column_places: dict[int, Places] = field(default_factory=dict)
    """For the columns that came from another table."""
    others: list["Table"] = field(default_factory=list)
    """The smaller tables of the file, about jobs or machines."""

    def rows(self, kept: Sequence[int]) -> "Table":
        """A table of these rows, which may repeat."""

        def moved(places: Places) -> Places:
            return lambda row: places(kept[row])

        return replace(
            self,
            titles=list(self.titles),
            columns=[[column[row] for row in kept] for column in self.columns],
            places=moved(self.places),
            column_places={column: moved(places) for column, places in self.column_places.items()},
        )


def header_with(source: Source, *roles: str) -> Header:
    """A header that has a column for each of `roles`."""

    def needed(cells: Sequence[str]) -> list[int]:
        if not len(roles) <= len(cells) <= 20_000:
            return []
        titles = (
            [meant(source, cell) or cell for cell in cells] if source.options.columns else cells
        )
        found = [candidates(titles, role) for role in roles]
        return [columns[0] for columns in found] if all(found) else []

    return needed


def side_header(cells: Sequence[str]) -> list[int]:
    """The header of a table that says more about jobs or machines."""
    filled = [cell for cell in cells[:200] if cell]
    if len(filled) < 2 or any(map(NUMBER.fullmatch, filled)):
        return []
    keys = candidates(cells, "job") or candidates(cells, "machine")
    others = [cell for column, cell in enumerate(cells[:200]) if column not in keys]
    return keys[:1] if any(map(feature_of, others)) or candidates(others, "start") else []


def delimited_table(source: Source, text: str, header: Header) -> Table | None:
    """The table under such a header, if the text has one."""
    head = [line[:10_000] for line in text[: 2**18].split("\n")[:_HEAD_LINES]]
    for delimiter in ["\t", ";", ",", "|", "  ", " "]:
        start = next((i for i in range(len(head)) if _begins(head, i, delimiter, header)), None)
        if start is None:
            continue
        rows = _split(source, islice(lines_of(text), start, None), start, delimiter)
        if table := table_in(source, rows, header, "tsv" if delimiter == "\t" else "csv"):
            table.words = "\n".join([*head[:start], table.words])
            for each in [table, *table.others]:
                each.point_is_sure = delimiter != ";"
            return table
    return None


def table_in(source: Source, rows: Rows, header: Header, format: str) -> Table | None:
    rows = iter(rows)
    words: list[str] = []
    for header_line, titles in islice(rows, _HEAD_LINES):
        if header(titles):
            return _under(source, (header_line, titles), rows, header, format, words)
        words.append(" ".join(titles))
    return None


def _under(
    source: Source,
    first: tuple[int, list[str]],
    rows: Iterator[tuple[int, list[str]]],
    header: Header,
    format: str,
    words: list[str],
) -> Table:
    header_line, titles = first[0], [title.strip() for title in first[1]]
    width, needed = len(titles), header(titles)
    others: list[Table] = []
    cells: list[str] = []
    lines: list[int] = []
    hashed: list[int] = []
    footer: tuple[int, str] | None = None
    gap = plain_row = False
    for line, row in rows:
        # Nearly every row is full, and follows another.
        if (
            plain_row
            and len(row) == width
            and all(row)
            and row[0].isalnum()
            and row[0] != titles[0]
        ):
            cells += row
            lines.append(line)
            continue
        plain_row = False
        row = list(map(str.strip, row))
        if not any(row):
            gap = True
            continue
        if row == titles or (not lines and len(header(row)) >= len(needed) > 1):
            if not lines:  # what came before was a comment that names the columns
                header_line, titles, width = line, row, len(row)
                needed = header(titles)
            continue
        if gap and lines and side_header(row):
            other = _under(source, (line, row), rows, side_header, format, [])
            other.name, footer = footer[1] if footer else "", None
            others = [other, *other.others]
            break
        if len(row) != width or not all(row) or row[0].startswith(("#", "//", "-", ":")):
            filled = [cell for cell in row if cell]
            if not "".join(filled).strip("-=:+"):
                continue
            if filled[0].startswith(("#", "//")) and not is_unknown(filled[0]):
                if len(filled) < len(needed) or not any(map(NUMBER.fullmatch, filled[1:])):
                    words.append(" ".join(filled))
                    continue
                hashed.append(line)
            lacking = len(filled) == 1 or not all(c < len(row) and row[c] for c in needed)
            if lines and lacking and _is_footer(filled, gap or bool(footer)):
                footer = footer or (line, filled[0])
                words.append(" ".join(filled))
                continue
            if any(row[width:]):
                cause = f"there are {len(row)} cells, but the header has {width}"
                raise source.error(line, f"{cause}; put quotes around a cell that has a comma")
            row = (row + [""] * width)[:width]
        if footer:
            raise source.error(footer[0], f"{quoted(footer[1])} is not an operation")
        gap, plain_row = False, True
        cells += row
        lines.append(line)
    if not lines:
        raise source.error(header_line, "there are no rows under the header")
    if 0 < len(hashed) < len(lines):
        source.doubt(hashed[0], "this row may be an operation or a comment", format)
    if footer:
        source.note(f"the text from {source.where(footer[0])} on was not used: {quoted(footer[1])}")
    columns = [list(map(str.strip, cells[column::width])) for column in range(width)]
    places = lines.__getitem__
    return Table(
        format, titles, columns, places, header_line, words="\n".join(words), others=others
    )


def _is_footer(filled: list[str], after_gap: bool) -> bool:
    """A sum, or a remark set apart. Any other short row may be the stump of a cut-off file."""
    if TOTAL.fullmatch(filled[0]):
        return all(map(NUMBER.fullmatch, filled[1:]))
    return after_gap and len(filled) == 1 and (" " in filled[0] or bool(feature_of(filled[0])))


def _begins(head: list[str], index: int, delimiter: str, header: Header) -> bool:
    if delimiter not in head[index] or not re.search(r"[^\W\d]", head[index]):
        return False
    if delimiter.startswith(" "):
        # Prose can name the three roles too, and a title of two words would shift the columns.
        split = _splitter(delimiter)
        cells = split(head[index])
        below = [split(line) for line in head[index + 1 : index + 9] if re.search(r"\w", line)]
        fits = bool(below) and len(below[0]) == len(cells) and not all(map(NUMBER.fullmatch, cells))
        return fits and bool(header(cells))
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
    return bool(header(cells))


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
