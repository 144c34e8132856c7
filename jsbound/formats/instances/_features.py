"""What a real shop adds to the textbook one, from the columns of a table."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from jsbound.formats.instances._leftovers import unclear, waiver
from jsbound.formats.instances._machine_cells import essence
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._rows import Rows
from jsbound.formats.instances._times import TIMES_IN_WORDS, times_in
from jsbound.formats.source import (
    DATES,
    Columns,
    Exact,
    Listed,
    determines,
    feature_of,
    is_blank,
    is_stated,
    is_unknown,
    meant,
    name_in,
    plain,
    quoted,
    stated,
    valid_text,
    why_unknown,
)

_ORDERS = {
    **dict.fromkeys(["chain", "fixed", "sequential", "in order"], "chain"),
    **dict.fromkeys(["any", "any order", "open", "free"], "any"),
    **dict.fromkeys(["none", "parallel"], "none"),
}
_YES, _NO = {"yes", "y", "x", "true", "ja", "oui"}, {"no", "n", "false", "nein", "non", "0"}
_SPAN = re.compile(r"\s*(?:\s(?:to|until|bis|-)\s|\.\.|\u2013|(?<=\d)-(?=[\d.,]+$))\s*")


def take_job_orders(columns: Columns) -> int | None:
    """The column that says `chain`, `any` or `none`. Only its content tells it from the steps."""
    for column, title in enumerate(columns.free):
        if title == stated("order") or re.search(r"order|sequenc|routing", plain(title)):
            cells = {cell.lower() for cell in set(columns[column])} - {""}
            known = cells <= _ORDERS.keys() and (
                cells - {"open", "free", "none"} or plain(title) in ("order", "job order")
            )
            if title == stated("order") or (cells and known):
                columns.free[column] = ""
                return column
    return None


def job_orders(columns: Columns, column: int, rows: Rows) -> dict[int, str]:
    orders: dict[int, str] = {}
    for job, cell in dict.fromkeys(zip(rows.jobs, columns[column], strict=True)):
        if cell and cell.lower() not in _ORDERS:
            raise columns.error(
                column, cell, f"the order is {quoted(cell)}, not chain, any or none"
            )
        if cell and orders.setdefault(job, _ORDERS[cell.lower()]) != _ORDERS[cell.lower()]:
            raise columns.error(column, cell, f"job {rows.job_names[job]} has two kinds of order")
    return orders


def add_times(columns: Columns, rows: Rows, shop: ParsedShop) -> None:
    """Release dates, deadlines, due dates and waits."""
    source, table = columns.source, columns.table
    for role in (*DATES, "wait"):
        found = columns.take_feature(role)
        for column in found:
            title, places = table.titles[column], columns.places(column)
            if re.search(r"machine|resource", plain(title)) and not is_stated(meant(source, title)):
                raise unclear(source, table.header_place, title, "a time for a machine")
            if (
                column != found[0]
                and role in ("due", "wait")
                and columns[column] != columns[found[0]]
            ):
                cause = (
                    f"{columns.title(found[0])} and {columns.title(column)} both give the {role}"
                )
                raise source.error(table.header_place, f"{cause}; pass --ignore-column for one")
            ends = role in ("deadline", "due")
            values = times_in(
                source,
                columns[column],
                places,
                role,
                title,
                is_end=ends,
                point_is_sure=table.point_is_sure,
            )
            if ends and not (table.verbatim or title.startswith(("job ", "operation "))):
                for cell in (cell for cell, value in values.items() if cell in ("0", "-1")):
                    cause = f"{columns.title(column)} is {cell}; if there is none, leave it empty"
                    source.doubt(places(columns[column].index(cell)), cause, table.format)
            given = _per_operation(columns, column, rows, values)
            if role == "wait":
                _require_wait_after(columns, column, rows, given)
            elif not (table.verbatim or re.search(r"\b(op|operation|step|task)\b", plain(title))):
                given = _spread_over_jobs(rows, given)
            if shop.add_times(source, role, given, places(0)) and not table.verbatim:
                source.note(f"{columns.title(column)} gives {TIMES_IN_WORDS[role]}")


def add_resources(columns: Columns, rows: Rows, shop: ParsedShop, machine: int) -> None:
    """Operators, tools and the like, which an operation holds beside its machine."""
    source, table = columns.source, columns.table
    spellings = {essence(name, table.verbatim): name for name in shop.machine_names}
    for column in columns.take_feature("with"):
        title, cells = table.titles[column], columns[column]
        if (
            not table.verbatim
            and not is_stated(meant(source, title))
            and determines(columns[machine], cells)
        ):
            if determines(cells, columns[machine]):
                continue  # another name for the machine, or its own operator
            if plain(title).startswith("resource"):
                raise unclear(
                    source,
                    table.header_place,
                    title,
                    "a group of machines or a further resource",
                    "with",
                )
        held = {cell: _resources(columns, column, cell) for cell in dict.fromkeys(cells)}
        for cell, names in held.items():
            for name in names:
                if (twin := spellings.setdefault(essence(name, table.verbatim), name)) != name:
                    cause = f"{quoted(twin)} and {quoted(name)} may be one or two; spell it one way"
                    source.doubt(columns.places(column)(cells.index(cell)), cause, table.format)
        for operation, names in _per_operation(columns, column, rows, held).items():
            if names:
                terms = shop.operation_terms[operation]
                terms["with_"] = list(dict.fromkeys([*terms.get("with_", ()), *names]))
        if not table.verbatim and any(held.values()):
            source.note(f"each name under {columns.title(column)} serves one operation at a time")


def add_downtime(
    columns: Columns,
    machine: int,
    downtime: dict[str, list[tuple[Exact, Exact]]],
    bounds: list[int],
) -> None:
    """Spans from the two columns `bounds`, or from cells such as `20-30; 50 to 60`."""
    source, table = columns.source, columns.table
    if len(bounds) == 2 and re.search(r"\b(to|until|end|bis)$", plain(table.titles[bounds[0]])):
        bounds = bounds[::-1]
    spans: list[tuple[int, str, str]] = []
    for row, cells in enumerate(zip(*(columns[column] for column in bounds), strict=True)):
        if not all(map(is_blank, cells)):
            for span in [cells] if len(cells) > 1 else spans_in(cells[0]):
                if len(span) != 2 or any(map(is_blank, span)):
                    cause = "downtime needs a beginning and an end, as in 20-30 or 20 to 30"
                    raise source.error(table.places(row), f"{cause}, not {quoted(' '.join(cells))}")
                spans.append((row, span[0], span[1]))
    if len(bounds) == 2 and re.search(r"dur|length", plain(table.titles[bounds[1]])):
        raise source.error(table.header_place, "give the end of each downtime, not its length")
    firsts, lasts = (
        times_in(
            source,
            [span[1:][side - 1] for span in spans],
            lambda index: table.places(spans[index][0]),
            "downtime",
            table.titles[bounds[min(side, len(bounds)) - 1]],
            is_end=side == 2,
            point_is_sure=table.point_is_sure,
        )
        for side in (1, 2)
    )
    for row, first, last in dict.fromkeys(spans):
        name = columns[machine][row] if table.verbatim else name_in(columns[machine][row])
        span = firsts[first], lasts[last]
        if span[0] > span[1]:
            raise source.error(table.places(row), f"downtime ends at {last}, before {first}")
        if span[0] < span[1] and span not in downtime.setdefault(name, []):
            downtime[name].append(span)


def spans_in(cell: str) -> list[Sequence[str]]:
    if isinstance(cell, Listed):
        nested = [item.items for item in cell.items if isinstance(item, Listed)]
        return [*nested] if len(nested) == len(cell.items) else [cell.items]
    return [_SPAN.split(part.strip()) for part in re.split(r"[;|\n]|, ", cell) if part.strip()]


def _per_operation(
    columns: Columns, column: int, rows: Rows, values: Mapping[str, Any]
) -> dict[int, Any]:
    given: dict[int, Any] = {}
    for row, (operation, cell) in enumerate(zip(rows.operations, columns[column], strict=True)):
        if cell in values and given.setdefault(operation, values[cell]) != values[cell]:
            cause = f"{columns.title(column)} differs between the options of one operation"
            raise columns.source.error(columns.places(column)(row), cause)
    return given


def _spread_over_jobs(rows: Rows, given: dict[int, Exact]) -> dict[int, Exact]:
    """A date that stands only on the first row of its job is the whole job's."""
    first_rows = dict(zip(reversed(rows.jobs), reversed(rows.operations), strict=True))
    if not given.keys() <= set(first_rows.values()):
        return given
    return {
        operation: given[first_rows[job]]
        for operation, job in enumerate(rows.job_of)
        if first_rows[job] in given
    }


def _require_wait_after(columns: Columns, column: int, rows: Rows, given: dict[int, Exact]) -> None:
    """A wait that no first operation has, but a last one does, may well come before its row."""
    title = columns.table.titles[column]
    if (
        columns.table.verbatim
        or re.search("after|cool|dry|cur", plain(title))
        or is_stated(meant(columns.source, title))
    ):
        return
    on_first = any(given.get(first) for first in rows.offsets[:-1])
    on_last = any(given.get(end - 1) for end in rows.offsets[1:])
    beside_predecessors = re.search("lag|delay", plain(title)) and any(
        feature_of(other) == "after" for other in columns.table.titles
    )
    if (on_last and not on_first) or (beside_predecessors and any(given.values())):
        what = "time lags before or after each operation"
        raise unclear(columns.source, columns.table.header_place, title, what, "wait")


def _resources(columns: Columns, column: int, cell: str) -> list[str]:
    title = columns.table.titles[column]
    if isinstance(cell, Listed) or (columns.table.verbatim and cell):
        return list(map(valid_text, cell.items if isinstance(cell, Listed) else [cell]))
    if is_blank(cell) or cell.lower() in _NO:
        return []
    cause = f"{columns.title(column)} {why_unknown(cell)}" if is_unknown(cell) else None
    says_with = plain(title) == "with" or is_stated(meant(columns.source, title))
    if re.search(r"\||/| or | oder ", cell) or cell.lower() in ("any", "anyone", "all"):
        cause = (
            cause
            or f"{quoted(cell)} is a choice among further resources, which jsbound does not model"
        )
    elif cell.isdecimal() and re.search(r"s$|staff|crew|needed|required", plain(title)):
        cause = f"{columns.title(column)} counts a resource; capacities above one are not modelled"
    if cause:
        raise columns.error(column, cell, f"{cause}. {waiver(title)}")
    if cell.lower() in _YES:
        return [title]
    names = [name_in(part) for part in re.split(r"\s*[,;+&\n]\s*|\s+and\s+", cell) if part]
    # Operator 1 is not machine 1.
    return [f"{title} {name}" if name.isdecimal() and not says_with else name for name in names]
