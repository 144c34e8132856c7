"""The names in a table, and the choice of machines that one row can offer."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from jsbound.core import Ints
from jsbound.formats.source import (
    TABLE_FORMATS,
    Columns,
    Listed,
    Places,
    Source,
    Table,
    counted,
    encoded,
    is_blank,
    is_unknown,
    name_in,
    plain,
    quoted,
    valid_text,
    why_unknown,
)

_DECORATION = re.compile(r"\x1b\[[0-9;]*m|</?\w{1,9}>|&nbsp;|[\s*_\xad\u200e\u200f\u2060]")
_EITHER = re.compile(r"\s*\|\s*|\s+(?:or|oder|ou)\s+", re.IGNORECASE)
_LIST = re.compile(r"\s*[|/,;+&]\s*|\s+(?:or|oder|ou)\s+", re.IGNORECASE)
_CHOICE_TITLE = re.compile(r"eligib|possible|allowed|option|alternat|\balt\b|candidate")


class Choices(NamedTuple):
    """A machine and a duration per row, and then those of the further options."""

    machines: list[str]
    durations: list[str]
    rows: list[int]
    """The row of each further option."""


def choices_of(columns: Columns, machine: int, duration: int) -> Choices:
    """Spell out the lists such as `M1|M2`, and the columns such as `Alternative machine`."""
    found = Choices(list(columns[machine]), list(columns[duration]), [])
    lists = _lists_in(columns, machine)
    for row, cell in enumerate(columns[machine] if lists else ()):
        if cell in lists:
            (found.machines[row], found.durations[row]), *more = _paired(
                columns, row, lists[cell], found.durations[row]
            )
            _extend(found, row, more)
    others = columns.take_feature("alternative")
    is_time = re.compile(r"time|dur|hours|min|zeit|dauer").search
    times = [c for c in others if is_time(plain(columns.table.titles[c]))]
    for column, title in enumerate(columns.free):
        if others and re.fullmatch(r"(processing )?(time|duration) ?[2-9b]", plain(title)):
            times.append(column)
            columns.free[column] = ""
    others = [column for column in others if column not in times]
    if times and len(times) != len(others):
        cause = f"{columns.title(times[0])} belongs to no column of alternative machines"
        raise columns.source.error(columns.table.header_place, cause)
    for column, time in zip_longest(others, times):
        columns.source.note(f"{columns.title(column)} was read as a choice of machines")
        for row, cell in enumerate(columns[column]):
            if cell.lower() in ("yes", "no", "true", "false", "x"):
                raise columns.error(column, cell, f"{columns.title(column)} names no machine")
            if not is_blank(cell):
                own = "" if time is None else columns[time][row]
                parts = cell.items if isinstance(cell, Listed) else _LIST.split(cell)
                if cell in columns[machine]:
                    parts = [cell]
                _extend(found, row, _paired(columns, row, parts, own or found.durations[row]))
    return found


def numbered_names(
    source: Source, table: Table, cells: list[str], places: Places, role: str
) -> tuple[Ints, list[str]]:
    """Number the names as they first appear, unless they are numbers that give an order."""
    distinct, codes = encoded(cells)
    spelled = {
        cell: valid_text(cell if table.verbatim and not cell.endswith(".0") else name_in(cell))
        for cell in distinct
    }
    alike: dict[str, str] = {}
    for cell, name in spelled.items():
        if not name or is_unknown(name) or isinstance(cell, Listed):
            cause = "is missing" if not name else f"is the list {quoted(cell)}"
            cause = why_unknown(name) if is_unknown(name) else cause
            raise source.error(places(cells.index(cell)), f"the {role} {cause}")
        twin = alike.setdefault(essence(name, table.verbatim), name)
        if twin != name and not (table.verbatim and role == "job"):
            cause = f"{quoted(twin)} and {quoted(name)} may be one {role} or two; spell it one way"
            source.doubt(places(cells.index(cell)), cause, table.format)
    names = list(dict.fromkeys(spelled.values()))
    if all(name.isdecimal() and len(name) < 19 for name in names):
        ordered = sorted(names, key=int)
        if role == "machine" or (int(ordered[-1]) <= len(names) and not table.verbatim):
            names = ordered
    index = {name: number for number, name in enumerate(names)}
    return np.array([index[name] for name in spelled.values()], np.int64)[codes], names


def essence(name: str, verbatim: bool = False) -> str:
    """A name without the differences that a slip makes, or a pasted cell unless `verbatim`."""
    if name.isdecimal():
        return str(int(name[:100]))
    name = unicodedata.normalize("NFKC", name).casefold()
    return (name if verbatim else _DECORATION.sub("", name)).strip(".,;: \t")


def _lists_in(columns: Columns, machine: int) -> dict[str, Sequence[str]]:
    """`M1|M2` is a choice. `Cut/Weld` is a name, unless `Cut` is a machine too."""
    source, table = columns.source, columns.table
    known = dict.fromkeys(columns[machine])
    lists: dict[str, Sequence[str]] = {c: c.items for c in known if isinstance(c, Listed) and c}
    titled = _CHOICE_TITLE.search(plain(table.titles[machine]))
    for name in () if table.verbatim else [name for name in known if name not in lists]:
        parts = [part.strip("'\"") for part in _LIST.split(name.strip("[](){}")) if part]
        if is_unknown(name) or (len(parts) < 2 and not all(p in known for p in name.split())):
            continue
        if len(parts := parts if len(parts) > 1 else name.split()) < 2:
            continue
        stems = {part.rstrip("0123456789 ") for part in parts} - {""}
        either = titled or _EITHER.search(name) or name.startswith("[")
        if not (either or len(stems) < 2 or any(part in known for part in parts)):
            source.note(f"{quoted(name)} was read as the name of one machine")
        elif (either or "/" in name) and (titled or source.options.format not in TABLE_FORMATS):
            if not lists:
                source.note(f"a list such as {quoted(name)} was read as a choice of machines")
            lists[name] = parts
        else:
            cause = f"{quoted(name)} lists several machines. For a choice of machines write "
            cause += "M1|M2; put what is needed at the same time in a column titled With"
            source.doubt(table.places(columns[machine].index(name)), cause, table.format)
    return lists


def _paired(
    columns: Columns, row: int, machines: Sequence[str], duration: str
) -> list[tuple[str, str]]:
    """One duration serves all the machines, or there is one for each."""
    parts = (
        duration.items
        if isinstance(duration, Listed)
        else re.split(r"\s*[|/;]\s*|, | or ", duration.strip("[]"))
    )
    if len(parts) not in (1, len(machines)):
        cause = (
            f"there are {counted(len(parts), 'duration')} for {counted(len(machines), 'machine')}"
        )
        raise columns.source.error(columns.table.places(row), cause)
    if len(machines) > 1 and len(parts) == 1 and duration.count(",") == len(machines) - 1:
        cause = f"{quoted(duration)} may be one duration or one for each machine; write 5|7 or 5.7"
        if columns.table.point_is_sure:
            raise columns.source.error(columns.table.places(row), cause)
    return list(zip_longest(machines, parts, fillvalue=parts[0]))


def _extend(choices: Choices, row: int, options: Iterable[tuple[str, str]]) -> None:
    for machine, duration in options:
        choices.machines.append(machine)
        choices.durations.append(duration)
        choices.rows.append(row)
