"""Which layout a file has, and which of its sheets or titled blocks hold the shop."""

import contextlib
import csv
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import chain, pairwise, product
from typing import Any, TypeAlias

from jsbound.core import InputError
from jsbound.formats.layouts._documents import read_document
from jsbound.formats.layouts._matrices import Matrix
from jsbound.formats.layouts._number_rows import read_number_rows
from jsbound.formats.layouts._sheets import read_orders, side_tables
from jsbound.formats.layouts._visits import read_route_lines
from jsbound.formats.layouts._wide import job_header, read_wide
from jsbound.formats.source import ROLES, TABLE_FORMATS, Ambiguous, Several, Source, Title, quoted
from jsbound.formats.syntax import (
    TOTAL,
    Content,
    Document,
    Header,
    Row,
    Sheet,
    Table,
    blocks_of,
    choose_sheet,
    delimited_table,
    has_header,
    header_with,
    lines_of,
    side_header,
    table_in,
    text_of,
)
from jsbound.formats.tables import (
    SIMPLE_TABLE,
    Routing,
    no_column,
    read_table,
    waiver,
)
from jsbound.formats.values import NUMBER, is_blank, is_unknown, name_in, whole

_TAILLARD = re.compile(r"\d[ \t;,|]*\n\s*Times[ \t;,|:]*\n\s*\d")
_NOT_PLAIN_TEXT = ("json", "jsplib", "job-shop-lib", "python", "minizinc", "ampl", "numpy", "xlsx")
_OF_TABLES = [None, *TABLE_FORMATS, "open-shop", "flow-shop", "standard", "duration-first"]
"""The formats that a user can name for a table."""
_OF_TABLES += ["times-by-machine"]
_Parts: TypeAlias = Mapping[str, Iterable[Row]]


def routing_of(source: Source, content: Content) -> Routing:
    if isinstance(content, Table):
        return read_wide(content) or read_table(content)
    if isinstance(content, Document):
        return read_document(source, *content)
    if isinstance(content, dict):
        if not isinstance(found := _read_workbook(source, content), str):
            return found
        content, format = found, None if source.options.format == "xlsx" else source.options.format
        source = replace(source, options=replace(source.options, format=format), decoded={})
    if source.options.format in _NOT_PLAIN_TEXT:
        raise source.error(None, f"it is not in the format {source.options.format}")
    return _read_text(source, content)


def _read_text(source: Source, text: str) -> Routing:
    format = source.options.format
    # Taillard's titles speak of jobs, machines and time too.
    find = partial(delimited_table, source.fork(), text)
    may_be_table = format in _OF_TABLES and not _TAILLARD.search(text, 0, 2000)
    if may_be_table and (routing := _of_table(source, find)):
        return routing
    errors, readers = [], [read_number_rows, _titled_text, read_route_lines]
    for read in readers[1:] if format in TABLE_FORMATS else readers:
        try:
            if routing := read(source.fork(), text):
                return routing
        except InputError as error:
            if type(error) is Several or (type(error) is Ambiguous and _has_counts(source, text)):
                raise
            errors.append(error)
    if not errors or format in (None, *TABLE_FORMATS):
        _refuse_incomplete_header(source, text)
    if errors:
        raise errors[0 if _has_counts(source, text) else -1]
    line, first = next((at, line) for at, line in enumerate(lines_of(text), 1) if line.strip())
    cause = "expected the numbers of jobs and machines, JSON, or a table's titles, but the file"
    raise source.error(line, f"{cause} begins {quoted(first.strip())}. {SIMPLE_TABLE}")


def _of_table(source: Source, find: Callable[[Header], Table | None]) -> Routing | None:
    """From a table with a row per operation, or else from a wide one."""
    if table := find(header_with(source, *ROLES)):
        return read_wide(table) or read_table(table)
    with contextlib.suppress(InputError):  # it may be prose about jobs, above rows of numbers
        table = find(job_header(source))
    return None if table is None else read_wide(table)


def _has_counts(source: Source, text: str) -> bool:
    """Whether the first row of numbers can be a header, with no title of a matrix above it."""
    for block in blocks_of(source, text[: 2**16]):
        is_titled = any(Title(line).matrix and "#" not in line for line in block.prose[:1])
        return not (block.has_stray_row or (is_titled and 1 not in block.titles))
    return False


def _refuse_incomplete_header(source: Source, text: str) -> None:
    """Of a table whose header lacks some of the three roles."""
    lines = [each for each in enumerate(text[:20_000].split("\n")[:30], 1) if each[1].strip()]
    for ((number, line), (_, below)), delimiter in product(pairwise(lines), "\t;,"):
        titles, cells = (next(csv.reader([each], delimiter=delimiter)) for each in (line, below))
        roles = sum(bool(source.claims(titles, role)) for role in ROLES)
        is_header = 0 < roles < 3 or (not roles and len(titles) > 2 and not re.search(r"\d", line))
        if is_header and len(titles) == len(cells) > 1 and not re.search("(?i)jobs.*mach", line):
            raise no_column(source, number, [title.strip() for title in titles])


def _read_workbook(source: Source, sheets: dict[str, Sheet]) -> Routing | str:
    """The shop, or the text of a sheet that has no table."""
    if routing := read_orders(source, sheets):
        return routing
    header, wide = header_with(source, *ROLES), job_header(source)
    has_table = any(has_header(sheet, header) for sheet in sheets.values())
    if len(sheets) > 1 and not source.picks and not has_table:
        waived = [name for name in sheets if source.title(name).role == ""]
        kept = _named_by_content(source, {k: v for k, v in sheets.items() if k not in waived})
        firsts = ["".join(row.cells) for sheet in kept.values() for row in sheet[:3]]
        if {"duration", "machine"} <= {source.title(text).matrix for text in (*kept, *firsts)}:
            source.unused += [("sheet", name) for name in waived]
            if routing := _read_titled(source, kept):
                return routing

    def wide_but_not_aside(cells: Sequence[str]) -> list[int]:
        return [] if side_header(cells) and len(cells) < 5 else wide(cells)

    name = choose_sheet(source, sheets, [header, wide_but_not_aside])
    sides = (side_tables(source, other, sheets[other]) for other in sheets if other != name)
    others = list(chain(*sides))
    if routing := _of_table(source, partial(table_in, source, sheets[name])):
        routing.table.others += others
        return routing
    for other in others:
        if side_header([c.title for c in other.columns]) and source.title(other.name).role != "":
            raise other.error(f"it can only go with a table of operations. {waiver(other.name)}")
        source.unused.append(("sheet", other.name))
    return text_of(sheets[name])


def _read_titled(source: Source, parts: _Parts) -> Routing | None:
    """From the rows of each sheet, or of a text. None if no title names durations."""
    sections, prose = _sections(source, parts)
    times = next((title for title in sections if source.title(title).matrix == "duration"), None)
    if times is None:
        return None
    named: dict[str, Any] = {times: _labelled(times, sections.pop(times), None)}
    others = []
    for title, rows in sections.items():
        is_side = side_header(rows[0].cells) and rows[1:]
        is_routes = source.title(title).matrix and (rows[0].cells[3:] or not is_side)
        if not title:
            counts = [cell for row in rows for cell in row.cells if cell]
            if len(counts) != 2 or not all(map(whole, counts)):
                raise source.error(rows[0].line, "these cells stand under no title")
            named["n"], named["m"] = counts
        elif is_side and not is_routes:
            others += side_tables(source, title, rows)
        else:
            named[title] = _labelled(title, rows, named[times] if is_routes else None)
    routing = read_document(source, named, prose)
    routing.table.others += others
    return routing


def _titled_text(source: Source, text: str) -> Routing | None:
    """A title or a comment is one cell."""
    source.format, rows = "taillard", []
    delimiter = next((mark for mark in "\t;," if text.count(mark) > text.count("\n") / 2), None)
    for number, line in enumerate(lines_of(text), 1):
        title = Title(line.strip(",;:\t #%/"))
        cells = [cell.strip(' "') for cell in line.split(delimiter)]
        if not re.search(r"[\d,;\t]", title) and (title.matrix or title.hint):
            cells = [str(title)]
        elif line.lstrip().startswith(("#", "%", "//")):
            cells = [f"# {title}"]
        rows.append(Row(number, cells))
    return _read_titled(source, {"": rows})


def _sections(source: Source, parts: _Parts) -> tuple[dict[str, Sheet], list[str]]:
    """The rows under each title, and all the prose."""
    sections, prose = dict[str, Sheet](), list[str]()
    for name, rows in parts.items():
        title, count = name, len(sections)
        for row in (row for row in rows if any(row.cells)):
            line = Title("".join(row.cells) if sum(map(bool, row.cells)) == 1 else "")
            is_comment = line.startswith("#") and not is_unknown(line)
            is_title = _is_text(line) and (line.matrix or (line.hint and not is_comment))
            if not (is_title or (_is_text(line) and (" " in line or title not in sections))):
                sections.setdefault(title, []).append(row)
                continue
            prose.append(line)
            title = str(line) if is_title or (title in sections and not is_comment) else title
            if title == line and title in sections:
                raise source.error(row.line, f"the title {quoted(line)} stands twice")
        source.unused += [("sheet", name)] if name and len(sections) == count else []
    return sections, prose


def _labelled(title: str, rows: Sequence[Row], like: Matrix | None) -> Matrix:
    """A matrix with or without a row and a column of labels.

    Machines may have names, so their labels are told by the shape of the durations, `like`.
    """
    filled = [column for row in rows for column, cell in enumerate(row.cells) if cell]
    span = slice(min(filled), max(filled) + 1)
    cells = [row.cells[span] for row in rows]
    cells = cells[:-1] if len(cells) > 2 and TOTAL.fullmatch(cells[-1][0]) else cells
    if len(cells[0]) > 2 and TOTAL.fullmatch(cells[0][-1]):
        cells = [row[: len(cells[0]) - 1] for row in cells]
    top, width = cells[0], max(map(len, cells))
    lacks_corner = len(top) == width - 1 and all(len(row) == width for row in cells[1:])
    if like and like.shape and any(map(_is_text, cells[-1][1:])):
        has_top, jobs = len(cells) > like.shape[0], like.row_labels
        has_side = bool(jobs) and (width > like.shape[1] or cells[-1][0] in jobs)
    else:
        has_corner = not top[0] or Title(top[0]).may_be("job")
        is_counting = lacks_corner and top == list(map(str, range(width - 1)))  # as pandas prints
        are_words = any(top[1:]) and all(map(_is_text, filter(None, top[1:])))
        has_top = has_corner or is_counting or are_words
        has_side = has_top and (lacks_corner or has_corner)
        has_side |= all(_is_text(row[0]) for row in cells[1 if has_top else 0 :])
    down, right = int(has_top), int(has_side)
    labels = list(map(name_in, top[0 if lacks_corner else right :])) if has_top else []
    names = [name_in(row[0]) for row in cells[down:] if has_side]
    body = [[name_in(c) if _is_text(c) else c for c in row[right:]] for row in cells[down:]]
    return Matrix(body, lambda at: (rows[down:] or rows)[at].line, names, labels, title)


def _is_text(cell: str) -> bool:
    return not (is_blank(cell) or is_unknown(cell) or NUMBER.fullmatch(cell))


def _named_by_content(source: Source, sheets: dict[str, Sheet]) -> dict[str, Sheet]:
    """Of just two matrices of one shape, the one with each machine once per job has the routes."""
    if len(sheets) != 2 or any(source.title(name).matrix for name in sheets):
        return sheets
    one, two = (_labelled("", [r for r in rows if any(r.cells)], None) for rows in sheets.values())
    is_pair = one.shape and one.shape == two.shape and min(one.shape) > 1
    are_numbers = not any(map(_is_text, one.values | two.values))
    if not (is_pair and are_numbers) or one.is_tidy == two.is_tidy:
        return sheets
    times, routes = list(sheets)[:: 1 if two.is_tidy else -1]
    source.note(f"sheet {quoted(times)} was read as durations, and {quoted(routes)} as machines")
    return {"Times": sheets[times], "Machines": sheets[routes]}
