"""Which rows of a table make up an operation, and in what order a job's operations come."""

import re
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from jsbound.core import InputError, Ints
from jsbound.formats.instances._leftovers import is_harmless
from jsbound.formats.source import (
    NUMBER,
    Columns,
    candidates,
    determines,
    feature_of,
    is_stated,
    plain,
    quoted,
    rank_of,
    step_ranks,
)

_ORDERING = re.compile(r"order|\bseq|step|stage|phase|position|\brank|rout|folge|^op(eration)?\b")
_FEWEST_ROWS = 6
"""With fewer, a column may count 1, 2, 3 in each job by chance."""


class Steps(NamedTuple):
    operation: Ints
    """Of each row. Operations are numbered job by job, and rows that share one are its options."""
    title: str | None
    """Of the column that gave the order, unless it only numbers the operations."""
    labels: list[int]
    """The columns that name or number the operations."""


def steps_of(columns: Columns, jobs: Ints, machines: Ints) -> Steps:
    """By the first column of steps that gives an order, else as the rows stand."""
    source = columns.source
    as_written = np.argsort(jobs, kind="stable")
    same_job = np.diff(jobs[as_written]) == 0
    labels = columns.take_feature("name")
    grouped = columns.take_feature("operation")  # from a reader that knows which rows are options
    ties = _same_label(columns, (grouped or labels)[:1], as_written) & same_job
    remaining = list(columns.free)
    orders: list[tuple[int, Ints, Any]] = []
    while found := candidates(remaining, "step"):
        is_first = not orders
        for column in found:
            title, remaining[column] = remaining[column], ""
            ranks = step_ranks(source, columns.table, columns[column]) if is_first else None
            order = as_written if ranks is None else np.lexsort((ranks, jobs))
            same = (
                _same_label(columns, [column], order)
                if ranks is None
                else np.diff(ranks[order]) == 0
            )
            if plain(title).startswith("orde") and same[same_job].all():
                continue  # the customer's order, not the order of the steps
            if ranks is not None:
                orders.append((column, order, same & same_job))
            elif is_stated(title):
                cause = f"{columns.title(column)} gives no order; number the steps"
                raise source.error(columns.table.header_place, cause)
            elif not (labels or grouped):
                ties = same & same_job & (np.diff(machines[order]) != 0)
            if ranks is not None or any(columns[column]):
                labels.append(column)
            columns.free[column] = "" if ranks is not None else title
    if not orders or rank_of(columns.table.titles[orders[0][0]], "step") not in (None, 0):
        orders = _unknown_steps(columns, jobs, machines, orders[0][1] if orders else None) or orders
    for column, order, _ in orders[1:]:
        if not np.array_equal(order, orders[0][1]):
            raise source.error(
                columns.table.header_place,
                f"the columns {columns.title(orders[0][0])} and {columns.title(column)} put the "
                "operations in different orders; choose one with --column step=TITLE",
            )
    order, by = as_written, None
    if orders:
        column, order, ties = orders[0]
        labels = list(dict.fromkeys([*labels, column]))
        by = None if rank_of(columns.table.titles[column], "step") == 1 else columns.title(column)
        if not np.array_equal(order, as_written):
            source.note(f"each job's operations are ordered by {columns.title(column)}")
        _refuse_parallel_steps(columns, column, labels, order, ties)
    if ties.any() and not grouped:
        source.note("rows of one job with the same operation were read as a choice of machines")
    operation = np.empty(jobs.size, np.int64)
    operation[order] = np.concatenate(([0], np.cumsum(~ties)))
    return Steps(operation, by, labels)


def _same_label(columns: Columns, labels: list[int], order: Ints) -> Any:
    """Whether each row in `order` has the label of the next."""
    if not labels:
        return np.zeros(order.size - 1, bool)
    cells = np.array(columns[labels[0]], object)[order]
    return (cells[1:] == cells[:-1]) & (cells[1:] != "")


def _refuse_parallel_steps(
    columns: Columns, step: int, labels: list[int], order: Ints, ties: Any
) -> None:
    """Rows with one step but two names are two operations, not the options of one."""
    for at in np.flatnonzero(ties).tolist():
        first, second = order[at : at + 2].tolist()
        for label in labels:
            one, two = columns[label][first], columns[label][second]
            if label != step and one and two and one != two and not NUMBER.fullmatch(one):
                raise columns.source.error(
                    columns.table.places(second),
                    f"{quoted(one)} and {quoted(two)} have the same {columns.title(step)}. Options "
                    "of one operation need one name; operations side by side need predecessors",
                )


def _unknown_steps(
    columns: Columns, jobs: Ints, machines: Ints, known: Ints | None
) -> list[tuple[int, Ints, Any]]:
    """Columns of any title that order each job's rows otherwise than is `known`."""
    found = []
    as_written = np.argsort(jobs, kind="stable")
    same_job = np.diff(jobs[as_written]) == 0
    for column, title in enumerate(columns.table.titles):
        if title and (not columns.free[column] or feature_of(title) or is_harmless(title)):
            continue
        cells, hinted = columns[column], bool(_ORDERING.search(plain(title)))
        try:
            ranks = step_ranks(replace(columns.source, notes=[]), columns.table, cells)
        except InputError:
            continue
        if ranks is None or not same_job.any():
            continue
        order = np.lexsort((ranks, jobs))
        gaps = np.diff(ranks[order])[same_job]
        if np.array_equal(order, as_written if known is None else known) and gaps.all():
            continue
        ties = (np.diff(ranks[order]) == 0) & same_job
        counts = gaps.max() == 1 and not ranks[order][np.concatenate(([True], ~same_job))].any()
        if hinted and (counts or gaps.all()) and known is None:
            found.append((column, order, ties))
        elif gaps.min() == gaps.max() == 1 and (hinted or not determines(machines.tolist(), cells)):
            if not counts or known is not None or jobs.size < _FEWEST_ROWS or not jobs.any():
                name = columns.title(column) if title else f"column {column + 1}"
                cause = (
                    f"{name} puts each job's rows in another order. If it gives the steps, pass "
                )
                cause += f"--column step={name}" if title else "it a title"
                columns.source.doubt(columns.table.header_place, cause, columns.table.format)
            else:
                found.append((column, order, ties))
    for column, _, _ in found:
        columns.free[column] = ""
    return found
