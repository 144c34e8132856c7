"""Matrices under titles, on the sheets of a workbook or in one text, as named arrays."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from jsbound.formats.instances._matrix import labelled_matrix
from jsbound.formats.instances._words import matrix_role
from jsbound.formats.source import (
    NUMBER,
    Document,
    Row,
    Source,
    feature_of,
    is_unknown,
    lines_of,
    name_in,
    quoted,
    side_header,
    table_in,
    whole,
)


def titled_matrices(source: Source, parts: Iterable[tuple[str, Iterable[Row]]]) -> Document | None:
    """Each part is a sheet's name, or nothing, and its rows. None if no title names durations."""
    sections, words = _sections(source, parts)
    times = next((title for title in sections if matrix_role(title) == "times"), None)
    if times is None:
        return None
    like = labelled_matrix(times, sections.pop(times))
    named: dict[str, Any] = {times: like}
    for title, rows in sections.items():
        if not title:
            counts = [cell for row in rows for cell in row.cells if cell]
            if len(counts) != 2 or not all(map(whole, counts)):
                raise source.error(rows[0].line, "these cells stand under no title")
            named["n"], named["m"] = counts
        elif matrix_role(title):
            named[title] = labelled_matrix(title, rows, like)
        elif table := len(rows) > 1 and table_in(source, rows, side_header, "xlsx"):
            names = list(map(name_in, table.columns[side_header(table.titles)[0]]))
            for key, cells in zip(table.titles, table.columns, strict=True):
                named[f"{key} ({title})"] = dict(zip(names, cells, strict=True))
        else:
            named[title] = labelled_matrix(title, rows)
    format = "taillard" if source.line_word == "line" else "xlsx"
    return Document(named, format, "\n".join([*words, times]))


def _is_title(line: str) -> bool:
    return bool(matrix_role(line) or feature_of(line))


def _sections(
    source: Source, parts: Iterable[tuple[str, Iterable[Row]]]
) -> tuple[dict[str, list[Row]], list[str]]:
    """The rows under each title, and all the prose."""
    sections: dict[str, list[Row]] = {}
    words = []
    for title, rows in parts:
        for row in rows:
            filled = [cell for cell in row.cells if cell]
            line = filled[0] if len(filled) == 1 else ""
            is_text = line and not (NUMBER.fullmatch(line) or is_unknown(line))
            if not (is_text and (_is_title(line) or " " in line or title not in sections)):
                if filled:
                    sections.setdefault(title, []).append(row)
                continue
            words.append(line)
            if _is_title(line) or (title in sections and not line.startswith("#")):
                title = line
                if title in sections:
                    raise source.error(row.line, f"the title {quoted(line)} stands twice")
    return sections, words


def rows_in(text: str) -> Iterator[Row]:
    """The cells of a text. A title or a comment is one cell."""
    delimiter = next((mark for mark in "\t;," if text.count(mark) > text.count("\n") / 2), None)
    for number, line in enumerate(lines_of(text), 1):
        words = line.strip(",;:\t #%/")
        if _is_title(words) and not re.search(r"\d", words):
            yield Row(number, [words])
        elif line.lstrip().startswith(("#", "%", "//")):
            yield Row(number, [f"# {words}"])
        else:
            yield Row(number, [cell.strip(' "') for cell in line.split(delimiter)])
