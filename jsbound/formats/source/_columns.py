"""Take the columns of a table by their roles."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from jsbound.core import InputError, Ints
from jsbound.formats.source._cells import is_blank
from jsbound.formats.source._grid import Table
from jsbound.formats.source._numbers import NUMBER, Places, encoded, exact_values, places_of
from jsbound.formats.source._source import Source, quoted
from jsbound.formats.source._titles import candidates, feature_of, meant, plain


class Columns:
    """A table, and which of its columns have yet to be accounted for."""

    def __init__(self, source: Source, table: Table) -> None:
        self.source, self.table = source, table
        self.free = [meant(source, title) if title else "" for title in table.titles]
        """The title that each column goes by, or nothing once it is taken."""

    def __getitem__(self, column: int) -> list[str]:
        return self.table.columns[column]

    def title(self, column: int) -> str:
        return quoted(self.table.titles[column].lstrip("\0"))

    def places(self, column: int) -> Places:
        return self.table.column_places.get(column, self.table.places)

    def error(self, column: int, cell: str, cause: str) -> InputError:
        """A refusal at the first row that has this cell."""
        return self.source.error(self.places(column)(self[column].index(cell)), cause)

    def values(self, column: int) -> list[str]:
        """The distinct cells that say something."""
        return [cell for cell in dict.fromkeys(self[column]) if not is_blank(cell)]

    def take(self, role: str) -> int | None:
        """The one column for a role."""
        found = candidates(self.free, role)
        found = [column for column in found if any(self[column])] or found
        if not found:
            return None
        for other in found[1:]:
            one, two = self[found[0]], self[other]
            # `Job ID` beside `Job name` is one thing said twice.
            twins = role in ("job", "machine") and determines(one, two) and determines(two, one)
            if one != two and not twins:
                raise self.source.error(
                    self.table.header_place,
                    f"the columns {self.title(found[0])} and {self.title(other)} could both give "
                    f"the {role}, and they differ; choose one with --column {role}=TITLE",
                )
        chosen = next((column for column in found if "name" in plain(self.free[column])), found[0])
        for column in found:
            self.free[column] = ""
        return chosen

    def with_feature(self, feature: str) -> list[int]:
        """The free columns that give a feature."""
        return [c for c, title in enumerate(self.free) if title and feature_of(title) == feature]

    def take_feature(self, feature: str) -> list[int]:
        """Take every column that gives a feature, and return those that are not empty."""
        found = self.with_feature(feature)
        for column in found:
            self.free[column] = ""
        return [column for column in found if self.values(column)]


def determines(one: Sequence[object], two: Sequence[object]) -> bool:
    """Whether rows that agree in one column agree in the other."""
    return len(set(one)) == len(set(zip(one, two, strict=True)))


def filled_down(source: Source, cells: list[str]) -> list[str]:
    """Spread a job's name over the empty cells below it, if every name is written only once."""
    named = [cell for cell in cells if cell]
    if len(named) == len(cells) or not cells[0] or len(set(named)) < len(named):
        return cells
    source.note("a row without a job belongs to the job above it")
    last = ""
    return [last := cell or last for cell in cells]


def step_ranks(source: Source, table: Table, cells: list[str]) -> Ints | None:
    """Ranks from `10`, `Op10`, `J2-1` or `B`. None for words, which give no order."""
    listed, codes = encoded(cells)
    distinct = set(listed)
    keys: dict[str, Any]
    numbers = sum(1 for cell in distinct if NUMBER.fullmatch(cell))
    if numbers and 2 * numbers >= len(distinct):
        keys = dict(exact_values(source, listed, places_of(listed, cells, table.places), "step"))
        if any(cell.endswith(".10") and cell[:-2] + "9" in distinct for cell in distinct):
            keys = {cell: _numbers_in(cell) for cell in distinct}  # 1.10 follows 1.9
    elif all(re.fullmatch(r"[A-Za-z]", cell) for cell in distinct):
        keys = {cell: cell.lower() for cell in distinct}
    elif len({re.sub(r"\d{1,18}", "0", cell.lower()) for cell in distinct} - {""}) == 1 and any(
        char.isdecimal() for cell in distinct for char in cell
    ):
        if "" in distinct:
            raise source.error(table.places(cells.index("")), "the step is missing")
        keys = {cell: _numbers_in(cell) for cell in distinct}
    else:
        return None
    ranks = {key: rank for rank, key in enumerate(sorted(set(keys.values())))}
    return np.array([ranks[keys[cell]] for cell in listed], np.int64)[codes]


def _numbers_in(cell: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d{1,18}", cell)))
