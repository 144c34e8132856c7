"""Matrices under titles, on the sheets of a workbook or in one text, as named arrays."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from jsbound.formats.instances._named_values import labelled_matrix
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
    whole,
)


def titled_matrices(source: Source, parts: Iterable[tuple[str, Iterable[Row]]]) -> Document | None:
    """Each part is a sheet's name, or nothing, and its rows. None if no title names durations."""
    sections: dict[str, list[Row]] = {}
    words = []
    for title, rows in parts:
        for row in rows:
            filled = [cell for cell in row.cells if cell]
            line = " ".join(filled)
            is_prose = len(filled) == 1 and not NUMBER.fullmatch(line) and not is_unknown(line)
            if is_prose and (
                matrix_role(line)
                or feature_of(line)
                or " " in line
                or sections.get(title, []) == []
            ):
                words.append(line)
                if matrix_role(line) or feature_of(line) or sections.get(title):
                    title = line
                    if title in sections:
                        raise source.error(row.line, f"the title {quoted(line)} stands twice")
            elif filled:
                sections.setdefault(title, []).append(row)
    times = [title for title in sections if matrix_role(title) == "times"]
    if not times:
        return None
    like = labelled_matrix(times[0], sections[times[0]])
    named: dict[str, Any] = {times[0]: like}
    for title, rows in sections.items():
        cells = [cell for row in rows for cell in row.cells if cell]
        if not title and len(cells) == 2 and all(map(whole, cells)):
            named["n"], named["m"] = cells
        elif not title:
            raise source.error(rows[0].line, "these cells stand under no title")
        elif title not in named:
            if not matrix_role(title) and (header := side_header(rows[0].cells)):
                for column, key in enumerate(rows[0].cells):
                    if key and column not in header:
                        pairs = [(row.cells + [""] * column) for row in rows[1:]]
                        named[key] = {name_in(cells[header[0]]): cells[column] for cells in pairs}
                continue
            named[title] = labelled_matrix(title, rows, like if matrix_role(title) else None)
    return Document(
        named, "taillard" if source.line_word == "line" else "xlsx", "\n".join(words + times)
    )


def rows_in(text: str) -> Iterator[Row]:
    """The cells of a text. A line of words without a number or a delimiter is one cell."""
    delimiter = next((mark for mark in "\t;," if text.count(mark) > text.count("\n") / 2), None)
    for number, line in enumerate(lines_of(text), 1):
        bare = line.strip().lstrip("#%/ ")
        is_title = matrix_role(bare) or feature_of(bare) or bare != line.strip()
        if is_title and (bare != line.strip() or not re.search(r"\d", bare)):
            if not re.match(r"\W*\d", bare):
                yield Row(
                    number,
                    [
                        bare.strip(",;:\t ")
                        if matrix_role(bare) or feature_of(bare)
                        else f"# {bare}"
                    ],
                )
        elif delimiter:
            yield Row(number, [cell.strip(' "') for cell in line.split(delimiter)])
        else:
            yield Row(number, line.split())
