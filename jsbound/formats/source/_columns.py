"""Take the columns of a table by their roles."""

import re
from typing import Any

import numpy as np

from jsbound.core import Ints
from jsbound.formats.source._grid import Table
from jsbound.formats.source._numbers import NUMBER, exact_values
from jsbound.formats.source._source import Source, quoted
from jsbound.formats.source._titles import candidates, plain


def take_column(source: Source, table: Table, free: list[str], role: str) -> int | None:
    """The column for a role, which is then struck from the `free` titles."""
    found = candidates(free, role)
    found = [column for column in found if any(table.columns[column])] or found
    if not found:
        return None
    for other in found[1:]:
        one, two = table.columns[found[0]], table.columns[other]
        # `Job ID` beside `Job name` is one thing said twice.
        twins = len(set(one)) == len(set(two)) == len(set(zip(one, two, strict=True)))
        if one != two and not (twins and role in ("job", "machine")):
            raise source.error(
                table.header_place,
                f"the columns {quoted(free[found[0]])} and {quoted(free[other])} could both give "
                f"the {role}, and they differ; rename one, or pass --ignore-column",
            )
    chosen = next((column for column in found if "name" in plain(free[column])), found[0])
    for column in found:
        free[column] = ""
    return chosen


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
    distinct = dict.fromkeys(cells)
    keys: dict[str, Any]
    numbers = sum(1 for cell in distinct if NUMBER.fullmatch(cell))
    if numbers and 2 * numbers >= len(distinct):
        keys = dict(exact_values(source, cells, table.places, "step"))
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
    return np.fromiter((ranks[keys[cell]] for cell in cells), np.int64, len(cells))


def _numbers_in(cell: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"\d{1,18}", cell)))
