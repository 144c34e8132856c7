"""A matrix of cells, with any labels beside and above it."""

import contextlib
import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, chain, zip_longest
from typing import Any, TypeAlias

from jsbound.formats.source import (
    NUMBER,
    TOTAL,
    Places,
    Row,
    Source,
    cell_text,
    check_size,
    depth_of,
    is_blank,
    is_indexed,
    is_unknown,
    name_in,
    quoted,
    rank_of,
)

_JOB_LABEL = re.compile(r"(j|jobs?|order|auftrag)[ _-]?\d+", re.IGNORECASE)
STEP_LABEL = re.compile(r"(o|op|operation|step|task|stage|t|pos|position)[ _.-]?\d+", re.IGNORECASE)
MACHINE_LABEL = re.compile(r"(?:m|mc|mach|machine|maschine)[ _-]?(\d+)", re.IGNORECASE)

Size: TypeAlias = tuple[int | None, int | None]
"""The counts of jobs and machines, where the file states them."""


@dataclass
class Matrix:
    rows: list[list[str]]
    places: Places
    """Of each row."""
    row_labels: list[str] | None = None
    column_labels: list[str] | None = None
    title: str = ""

    @property
    def shape(self) -> tuple[int, int] | None:
        widths = set(map(len, self.rows))
        return (len(self.rows), widths.pop()) if len(widths) == 1 else None

    @cached_property
    def has_tidy_rows(self) -> bool:
        if visits_each_once(self.rows):
            return True
        spelled = {cell: name_in(cell.rstrip(".")) for cell in set(chain.from_iterable(self.rows))}
        is_mixed = len(set(spelled.values())) < len(spelled)  # such as 3 beside 3.0
        return is_mixed and visits_each_once([[spelled[cell] for cell in row] for row in self.rows])

    @cached_property
    def values(self) -> set[str]:
        """The distinct cells that are not blank."""
        rows = self.rows[:1] if self.has_tidy_rows else self.rows
        return {cell for cell in set(chain.from_iterable(rows)) if not is_blank(cell)}

    @property
    def labels_jobs_in_columns(self) -> bool | None:
        """Whether the labels show that the columns are the jobs, if they show anything."""
        for labels, is_column in [(self.row_labels, False), (self.column_labels, True)]:
            if labels and all(map(_JOB_LABEL.fullmatch, labels)):
                return is_column
            if labels and all(
                STEP_LABEL.fullmatch(x) or MACHINE_LABEL.fullmatch(x) for x in labels
            ):
                return not is_column
        return None

    def transposed(self) -> "Matrix":
        columns = list(map(list, zip_longest(*self.rows, fillvalue="")))
        first = self.places
        return Matrix(columns, lambda _: first(0), self.column_labels, self.row_labels, self.title)

    def cell_places(self) -> Places:
        return lambda cell: self.places(bisect_right(list(accumulate(map(len, self.rows))), cell))


def visits_each_once(routes: Sequence[Sequence[str]]) -> bool:
    """Whether every job visits every machine exactly once, which numbers seldom do by chance."""
    first = set(routes[0]) if routes else set()
    return all(len(route) == len(first) and not first.difference(route) for route in routes)


def matrix_of(source: Source, title: str, value: Any, size: Size) -> Matrix:
    """From a list of lists, a dict of lists or of dicts, a dict by pairs, or a flat list."""
    if isinstance(value, Matrix):
        return value
    if is_indexed(value):
        nested: dict[str, dict[str, Any]] = defaultdict(dict)
        for key, cell in value.items():
            nested[key.items[0]][key.items[1]] = cell
        value = nested
    elif isinstance(value, list) and depth_of(value) == 1 and size[0] and not len(value) % size[0]:
        width = max(len(value) // size[0], 1)
        value = [value[at : at + width] for at in range(0, len(value), width)]
    names, rows = (list(value), list(value.values())) if isinstance(value, dict) else (None, value)
    labels = None
    if rows and all(isinstance(row, dict) for row in rows):
        labels = list(dict.fromkeys(chain.from_iterable(rows)))
        if all(label.isdecimal() and len(label) < 19 for label in labels):
            labels.sort(key=int)
        check_size(source, None, len(labels) * len(rows))
        rows = [[row.get(label) for label in labels] for row in rows]
    if not (rows and all(isinstance(row, list) for row in rows)):
        raise source.error(None, f"{quoted(title)} must be a list with a list for each job")
    return Matrix(
        list(map(_cells, rows)),
        lambda row: f"job {names[row] if names else row}",
        names,
        labels,
        title,
    )


def labelled_matrix(title: str, rows: Sequence[Row], like: Matrix | None = None) -> Matrix:
    """From the cells of a sheet or a text, with or without a row and a column of labels.

    Machines may have names, so their labels are told by the shape of the durations, `like`.
    """
    filled = [column for row in rows for column, cell in enumerate(row.cells) if cell]
    cells = [row.cells[min(filled) : max(filled) + 1] for row in rows]
    if len(cells) > 2 and TOTAL.fullmatch(cells[-1][0]):
        cells.pop()
    if len(cells[0]) > 2 and TOTAL.fullmatch(cells[0][-1]):
        cells = [row[: len(cells[0]) - 1] for row in cells]
    top, width = cells[0], max(map(len, cells))
    lacks_corner = len(top) == width - 1 and all(len(row) == width for row in cells[1:])
    if like and like.shape and any(map(_is_text, cells[-1][1:])):
        has_top = len(cells) > like.shape[0]
        jobs = like.row_labels or ()
        has_side = bool(jobs) and (width > like.shape[1] or cells[-1][0] in jobs)
    else:
        has_corner = not top[0] or rank_of(top[0], "job") is not None
        is_counting = lacks_corner and top == list(map(str, range(width - 1)))  # as pandas prints
        has_top = (
            has_corner
            or is_counting
            or (any(top[1:]) and all(map(_is_text, filter(None, top[1:]))))
        )
        has_side = all(_is_text(row[0]) for row in cells[has_top:]) or (
            has_top and (lacks_corner or has_corner)
        )
    body, lines = cells[has_top:], [row.line for row in rows[has_top:]] or [rows[0].line]
    labels = list(map(name_in, top[has_side and not lacks_corner :])) if has_top else None
    names = [name_in(row[0]) for row in body] if has_side else None
    matrix = [[name_in(c) if _is_text(c) else c for c in row[has_side:]] for row in body]
    return Matrix(matrix, lines.__getitem__, names, labels, title)


def _cells(row: list[Any]) -> list[str]:
    """job-shop-lib puts a machine in a list even where there is no choice."""
    with contextlib.suppress(TypeError):
        "".join(row)  # by far the quickest test that all are text
        return row
    return [
        cell_text(cell[0] if isinstance(cell, list) and len(cell) == 1 else cell) for cell in row
    ]


def _is_text(cell: str) -> bool:
    return not (is_blank(cell) or is_unknown(cell) or NUMBER.fullmatch(cell))
