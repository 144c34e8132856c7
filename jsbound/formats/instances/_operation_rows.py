"""An instance from a table with a row per operation."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from jsbound.core import Ints
from jsbound.formats.instances._parsed import CHOICE, ParsedShop
from jsbound.formats.source import (
    NUMBER,
    TOTAL,
    Source,
    Table,
    candidates,
    change_made_by,
    check_size,
    filled_down,
    is_among,
    name_in,
    plain,
    quoted,
    step_ranks,
    take_column,
    ticks_of,
    valid_text,
    whole,
)

ROLES = ("job", "machine", "duration")

_NOTHING = {"", "-", "n/a", "na", "nan", "none", "null", "inf"}
_DECORATION = re.compile(r"\x1b\[[0-9;]*m|</?\w{1,9}>|&nbsp;|[\s*_\xad\u200e\u200f\u2060]")
_LIST = re.compile(r"\s*[|/,;+&]\s*|\s+(?:or|oder|ou)\s+", re.IGNORECASE)


def read_table(source: Source, table: Table) -> ParsedShop:
    check_size(source, None, len(table.columns[0]))
    free = [
        "" if is_among(title, source.options.ignore_columns) else title for title in table.titles
    ]
    job, machine, duration = (take_column(source, table, free, role) for role in ROLES)
    for role, column in zip(ROLES, (job, machine, duration), strict=True):
        if column is None:
            raise source.error(table.header_place, f"no column gives the {role}")
    assert job is not None and machine is not None and duration is not None
    ticks, per_unit = ticks_of(
        source, table.columns[duration], table.places, point_is_sure=table.point_is_sure
    )
    jobs, job_names = _number(source, table, filled_down(source, table.columns[job]), "job")
    machines, machine_names = _number(source, table, table.columns[machine], "machine")
    if TOTAL.fullmatch(job_names[jobs[-1]]) and 2 * ticks[-1] == ticks.sum():
        source.doubt(
            table.places(jobs.size - 1), "this row is a sum, not an operation", table.format
        )
    _refuse_choices(source, table, machines, machine_names)
    order = _order(source, table, free, jobs, machines)
    _account_for_the_rest(source, table, free)
    lengths = np.bincount(jobs).tolist()
    return ParsedShop(
        table.format, lengths, machines[order], ticks[order], per_unit, machine_names, job_names
    )


def _number(source: Source, table: Table, cells: list[str], role: str) -> tuple[Ints, list[str]]:
    """Number the names as they first appear, unless they are numbers that give an order."""
    spelled = {cell: valid_text(name_in(cell)) for cell in dict.fromkeys(cells)}
    alike: dict[str, str] = {}
    for cell, name in spelled.items():
        if not name or name.startswith(("#N/A", "#REF!", "#VALUE!")):
            raise source.error(table.places(cells.index(cell)), f"the {role} is missing")
        twin = alike.setdefault(_essence(name), name)
        if twin != name:
            cause = f"{quoted(twin)} and {quoted(name)} may be one {role} or two; spell it one way"
            source.doubt(table.places(cells.index(cell)), cause, table.format)
    names = list(dict.fromkeys(spelled.values()))
    if all(name.isdecimal() and len(name) < 19 for name in names):
        ordered = sorted(names, key=int)
        if role == "machine" or int(ordered[-1]) <= len(names):
            names = ordered
    index = {name: number for number, name in enumerate(names)}
    numbers = {cell: index[name] for cell, name in spelled.items()}
    return np.fromiter(map(numbers.__getitem__, cells), np.int64, len(cells)), names


def _essence(name: str) -> str:
    """A name without the differences that a slip or a pasted cell makes."""
    if name.isdecimal():
        return str(int(name[:100]))
    return _DECORATION.sub("", unicodedata.normalize("NFKC", name).casefold()).strip(".,;:")


def _refuse_choices(source: Source, table: Table, machines: Ints, names: Sequence[str]) -> None:
    """`M1/M2` is a choice, and `Cut/Weld` is a name unless `Cut` is a machine too."""
    known = set(names)
    for number, name in enumerate(names):
        parts = [part for part in _LIST.split(name.strip("[](){}")) if part]
        if len(parts) < 2:
            parts = name.split()
            if len(parts) < 2 or not known.issuperset(parts):
                continue
        stems = {part.rstrip("0123456789 ") for part in parts} - {""}
        if known.intersection(parts) or len(stems) < 2 or re.search(r"\|| or | oder ", name):
            cause = f"{quoted(name)} lists several machines, and {CHOICE}"
            source.doubt(table.places(int(np.argmax(machines == number))), cause, table.format)
        else:
            source.note(f"{quoted(name)} was read as the name of one machine")


def _order(source: Source, table: Table, free: list[str], jobs: Ints, machines: Ints) -> Ints:
    """The rows job by job: by the first column of steps that gives an order, else as they stand."""
    as_written = np.argsort(jobs, kind="stable")
    same_job = np.diff(jobs[as_written]) == 0
    remaining = list(free)
    while found := candidates(remaining, "step"):
        orders = []
        for column in found:
            title, cells = remaining[column], table.columns[column]
            remaining[column] = ""
            steps = step_ranks(source, table, cells)
            if steps is None:
                labels = np.array(cells, object)[as_written]
                order, ties = as_written, (labels[1:] == labels[:-1]) & (labels[1:] != "")
                ties &= np.diff(machines[order]) != 0
            else:
                order = np.lexsort((steps, jobs))
                ties = np.diff(steps[order]) == 0
            if plain(title).startswith("orde") and ties[same_job].all():
                continue  # the customer's order, not the order of the steps
            if (ties := ties & same_job).any():
                first, second = order[ties.argmax() :][:2].tolist()
                cause = f"{title} {quoted(cells[second])} of this job is given twice"
                cause += f", also on {source.where(table.places(first))}"
                if machines[first] != machines[second]:
                    cause += f"; {CHOICE}"
                raise source.error(table.places(second), cause)
            if steps is not None:
                orders.append((title, order))
                free[column] = ""
        for title, order in orders[1:]:
            if not np.array_equal(order, orders[0][1]):
                raise source.error(
                    table.header_place,
                    f"the columns {quoted(orders[0][0])} and {quoted(title)} put the operations "
                    "in different orders; pass --ignore-column for one",
                )
        if orders:
            if not np.array_equal(orders[0][1], as_written):
                source.note(f"each job's operations are ordered by {quoted(orders[0][0])}")
            return orders[0][1]
    return as_written


def _account_for_the_rest(source: Source, table: Table, free: list[str]) -> None:
    """Refuse a column that would change the problem, and mention every other."""
    unused = []
    for column, (title, cells) in enumerate(zip(table.titles, table.columns, strict=True)):
        if not any(cells):
            continue
        if not title:
            row = next(row for row, cell in enumerate(cells) if cell)
            if column and NUMBER.fullmatch(cells[row]):
                cause = f"{quoted(cells[row])} stands in a column without a title"
                source.doubt(table.places(row), cause, table.format)
            unused.append(f"column {column + 1}")
        elif free[column]:
            _refuse_changes(source, table, title, cells)
            unused.append(quoted(title))
        elif is_among(title, source.options.ignore_columns):
            unused.append(quoted(title))
    if unused:
        source.note(f"columns that were not used: {', '.join(unused)}")


def _refuse_changes(source: Source, table: Table, title: str, cells: list[str]) -> None:
    values = [cell for cell in dict.fromkeys(cells) if cell.lower() not in _NOTHING]
    if re.fullmatch(r"(time |duration )?(unit|uom|einheit)|instance( \w+)?", plain(title)):
        cause, odd = "is not the same in every row", values[1:]
    elif change := change_made_by(title):
        cause = f"gives {change[0]}, which jsbound does not model"
        odd = [cell for cell in values if change[1] is None or whole(cell) != change[1]]
    else:
        return
    if odd:
        raise source.error(
            table.places(cells.index(odd[0])),
            f"the column {quoted(title)} {cause}. To solve the shop without it, pass "
            f"--ignore-column {quoted(title)}",
        )
