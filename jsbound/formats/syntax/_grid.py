"""Find a table under its header, in delimited text or on a sheet."""

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import TypeAlias

from jsbound.formats.source import COUNT, FROM, Source, Title, best_claims, quoted, with_role
from jsbound.formats.syntax._table import Table
from jsbound.formats.syntax._text import Row, lines_of
from jsbound.formats.values import NUMBER, is_date, is_unknown

Rows: TypeAlias = Iterable[tuple[int, list[str]]]
"""Line numbers and cells."""
Header: TypeAlias = Callable[[Sequence[str]], list[int]]
"""The columns that every row must fill, if these cells are the header that is looked for."""

_HEAD_LINES = 200
TOTAL = re.compile(r"(grand )?(total|totals|sum|summe|gesamt|gesamtsumme)\W*", re.IGNORECASE)


def header_with(source: Source, *roles: str) -> Header:
    """A header that has a column for each of `roles`."""

    def needed(cells: Sequence[str]) -> list[int]:
        found = [source.claims(cells, role) for role in roles if len(roles) <= len(cells) <= 20_000]
        return [columns[0] for columns in found] if all(found) else []

    return needed


def side_header(cells: Sequence[str]) -> list[int]:
    """The header of a table that says more about jobs or machines, or gives set-ups or shifts."""
    titles, filled = list(map(Title, cells[:200])), list(filter(None, cells[:200]))
    machines = best_claims(titles, "machine")
    keys = best_claims(titles, "job") or machines
    for at, title in enumerate(titles[: 2 if machines == [0] else 1]):
        if title.is_one_of(FROM) and filled[2:]:  # a matrix's families may be numbers
            return [at]
    if (days := with_role(titles, "day")) and not keys and best_claims(titles, "start"):
        return days[:1]
    if keys and with_role(titles, "remaining") and not any(map(NUMBER.fullmatch, filled)):
        return [keys[0], *best_claims(titles, "step")[-1:]]
    others = [title for at, title in enumerate(titles) if at not in keys]
    says_more = any(t.hint or t.feature or t.may_be("start") for t in others)
    says_more |= keys == machines and any(title.is_one_of(COUNT) for title in others)
    return keys[:1] if says_more and not any(map(NUMBER.fullmatch, filled)) else []


def has_header(rows: Rows, header: Header) -> bool:
    return any(header(cells) for _, cells in islice(rows, _HEAD_LINES))


def delimited_table(source: Source, text: str, header: Header) -> Table | None:
    """The table under such a header, if the text has one. The header tells the delimiter."""
    head = [line[:10_000] for line in text[: 2**18].split("\n")[:_HEAD_LINES]]
    for delimiter in ["\t", ";", ",", "|", "  ", " "]:
        start = next((i for i in range(len(head)) if _begins(head, i, delimiter, header)), None)
        if start is None:
            continue
        source.check_size(text.count("\n") - start - 1)
        rows = _split(source, islice(lines_of(text), start, None), start, delimiter)
        source.format = "tsv" if delimiter == "\t" else "csv"
        source.point_is_sure = delimiter != ";"
        if table := table_in(source, rows, header):
            table.prose += head[:start]
            for column in (column for each in [table, *table.others] for column in each.columns):
                column.cells = list(map(str.strip, column.cells))
            return table
    return None


def table_in(source: Source, rows: Rows, header: Header) -> Table | None:
    rows, prose = iter(rows), list[str]()
    for line, titles in islice(rows, _HEAD_LINES):
        if header(titles):
            table = _under(source, Row(line, titles), rows, header)
            table.prose += prose
            return table
        prose.append(" ".join(titles))
    return None


def _under(source: Source, first: Row, rows: Rows, header: Header) -> Table:
    cells, lines, hashed = list[str](), list[int](), list[int]()
    table = Table(source, [], lines.__getitem__, first.line)
    titles, needed = [title.strip() for title in first.cells], header(first.cells)
    footer: Row | None = None
    gap, width = False, 0
    for line, row in rows:
        # Nearly every row is full, and follows another.
        if len(row) == width and all(row) and row and row[0].isalnum() and row[0] != titles[0]:
            cells += row
            lines.append(line)
            continue
        width, bare = 0, list(map(str.strip, row))
        filled = list(filter(None, bare))
        if not "".join(filled).strip("-=:+"):
            gap = gap or not filled
            continue
        if bare == titles or (not lines and len(header(bare)) >= len(needed) > 1):
            if not lines:  # what came before was a comment that names the columns
                table.header_place, titles, needed = line, bare, header(bare)
            continue
        if gap and lines and side_header(bare):
            other = _under(source, Row(line, bare), rows, side_header)
            other.name, footer = footer.cells[0] if footer else "", None
            table.others = [other, *other.others]
            break
        if filled[0].startswith(("#", "//")) and not (is_unknown(filled[0]) or source.is_exact):
            if len(filled) < len(needed) or not any(map(NUMBER.fullmatch, filled[1:])):
                table.prose.append(" ".join(filled))
                continue
            hashed.append(line)
        is_short = len(filled) == 1 or not all(c < len(bare) and bare[c] for c in needed)
        if lines and is_short and _is_footer(filled, gap or bool(footer)) and not source.is_exact:
            footer = footer or Row(line, filled)
            table.prose.append(" ".join(filled))
            continue
        if any(bare[len(titles) :]):
            cause = f"there are {len(row)} cells, but the header has {len(titles)}"
            raise source.error(line, f"{cause}; put quotes around a cell that has a comma")
        if footer:
            raise source.error(footer.line, f"{quoted(footer.cells[0])} is not an operation")
        gap, width = False, len(titles)
        cells += (row + [""] * width)[:width]
        lines.append(line)
    if not lines:
        raise table.error("there are no rows under the header")
    if 0 < len(hashed) < len(lines):
        source.doubt(hashed[0], "this row may be an operation or a comment")
    if footer:
        where = source.where(footer.line)
        source.note(f"the text from {where} on was not used: {quoted(footer.cells[0])}")
    for column, title in enumerate(titles):
        table.add(title, cells[column :: len(titles)])
    return table


def _is_footer(filled: list[str], after_gap: bool) -> bool:
    """A sum, or a remark set apart. Any other short row may be the stump of a cut-off file."""
    if TOTAL.fullmatch(filled[0]):
        return all(map(NUMBER.fullmatch, filled[1:]))
    is_prose = (" " in filled[0] or Title(filled[0]).hint) and not is_date(filled[0])
    return after_gap and len(filled) == 1 and bool(is_prose)


def _begins(head: list[str], index: int, delimiter: str, header: Header) -> bool:
    if delimiter not in head[index] or not re.search(r"[^\W\d]", head[index][:500]):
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


def _split(source: Source, lines: Iterable[str], before: int, delimiter: str) -> Rows:
    if delimiter.startswith(" "):
        yield from enumerate(map(_splitter(delimiter), lines), before + 1)
        return
    # Strictly, or a quote that is never closed would swallow the rows after it.
    ended = (f"{line}\n" for line in lines)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = before + 1
    try:
        for row in reader:
            yield line, row
            line = before + reader.line_num + 1
    except csv.Error as error:
        raise source.error(line, f"a quotation mark is not closed properly ({error})") from error
