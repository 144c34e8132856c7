"""Which rows of a table make up an operation, and in what order a job's operations come."""

import re
from collections import defaultdict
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
    meant,
    plain,
    quoted,
    rank_of,
    step_ranks,
    whole,
)

_ORDERING = re.compile(r"order|\bseq|step|stage|phase|position|\brank|rout|folge|^op(eration)?\b")
_FEWEST_STEPS = 4
"""From one row of a job to its next. With fewer, a column may well count up by chance."""


class Steps(NamedTuple):
    operation: Ints
    """Of each row. Operations are numbered job by job, and rows that share one are its options."""
    title: str | None
    """Of the column that gave the order, unless it only numbers the operations."""
    labels: list[int]
    """The columns that name or number the operations."""


class Order(NamedTuple):
    column: int
    rows: Ints
    """Job by job."""
    ties: Any
    """Whether each of those rows is of the same operation as the next."""


def steps_of(columns: Columns, jobs: Ints, machines: Ints) -> Steps:
    """By the first column of steps that gives an order, else as the rows stand."""
    source, titles = columns.source, columns.table.titles
    rows = np.argsort(jobs, kind="stable")
    same_job = np.diff(jobs[rows]) == 0
    labels = columns.take_feature("name")
    grouped = columns.take_feature("operation")  # from a reader that knows which rows are options
    orders, worded = _known_steps(columns, jobs, same_job)
    ties = _same_label(columns, [*grouped, *labels, *worded[::-1]][:1], rows) & same_job
    if not (grouped or labels):
        ties &= np.diff(machines[rows]) != 0  # one word twice on one machine is two operations
    labels += [*(order.column for order in orders), *worded]
    # A column that only numbers the operations may stand beside one that orders them.
    if not orders or rank_of(meant(source, titles[orders[0].column]), "step") not in (-1, 0):
        orders = (
            _unknown_steps(columns, jobs, machines, orders[0].rows if orders else None) or orders
        )
    title = None
    if orders:
        first = _agreed(columns, orders)
        if not np.array_equal(first.rows, rows):
            source.note(f"each job's operations are ordered by {columns.title(first.column)}")
        rows, ties, labels = first.rows, first.ties, list(dict.fromkeys([*labels, first.column]))
        title = None if rank_of(titles[first.column], "step") == 1 else columns.title(first.column)
        _refuse_parallel_steps(columns, first.column, labels, rows, ties)
    if ties.any() and not grouped:
        source.note("rows of one job with the same operation were read as a choice of machines")
    operation = np.empty(jobs.size, np.int64)
    operation[rows] = np.concatenate(([0], np.cumsum(~ties)))
    return Steps(operation, title, labels)


def _known_steps(columns: Columns, jobs: Ints, same_job: Any) -> tuple[list[Order], list[int]]:
    """The orders of the best columns that are titled as steps, and those that hold only words."""
    orders, worded, remaining = list[Order](), [], list(columns.free)
    while found := candidates(remaining, "step"):
        is_needed = not orders
        for column in found:
            title, remaining[column] = remaining[column], ""
            ranks = (
                step_ranks(columns.source, columns.table, columns[column]) if is_needed else None
            )
            if ranks is None:
                rows = np.argsort(jobs, kind="stable")
                ties = _same_label(columns, [column], rows)
            else:
                rows = np.lexsort((ranks, jobs))
                ties = np.diff(ranks[rows]) == 0
            if plain(title).startswith("orde") and ties[same_job].all():
                continue  # the customer's order, not the order of the steps
            if ranks is not None:
                orders.append(Order(column, rows, ties & same_job))
                columns.free[column] = ""
            elif is_stated(title):
                cause = f"{columns.title(column)} gives no order; number the steps"
                raise columns.source.error(columns.table.header_place, cause)
            elif any(columns[column]):
                worded.append(column)
    return orders, worded


def _agreed(columns: Columns, orders: list[Order]) -> Order:
    for other in orders[1:]:
        if not np.array_equal(other.rows, orders[0].rows):
            raise columns.source.error(
                columns.table.header_place,
                f"the columns {columns.title(orders[0].column)} and {columns.title(other.column)} "
                "put the operations in different orders; choose one with --column step=TITLE",
            )
    return orders[0]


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


def _unknown_steps(columns: Columns, jobs: Ints, machines: Ints, known: Ints | None) -> list[Order]:
    """Columns of any title that order each job's rows otherwise than is `known`."""
    found = []
    for column, title in enumerate(columns.table.titles):
        is_open = not title or (
            columns.free[column] and not (feature_of(title) or is_harmless(title))
        )
        if is_open and (order := _as_steps(columns, column, jobs, machines, known)):
            found.append(order)
            columns.free[column] = ""
    return found


def _as_steps(
    columns: Columns, column: int, jobs: Ints, machines: Ints, known: Ints | None
) -> Order | None:
    """It gives the steps if it counts 1, 2, 3 in every job, or if its title hints at an order."""
    table, cells = columns.table, columns[column]
    is_hinted = bool(_ORDERING.search(plain(table.titles[column])))
    try:
        ranks = step_ranks(replace(columns.source, notes=[]), table, cells)
    except InputError:
        if known is None and _would_reorder(cells, jobs, is_hinted):
            raise
        return None
    as_written = np.argsort(jobs, kind="stable")
    same_job = np.diff(jobs[as_written]) == 0
    if ranks is None or not same_job.any():
        return None
    order = np.lexsort((ranks, jobs))
    gaps = np.diff(ranks[order])
    found, gaps = Order(column, order, (gaps == 0) & same_job), gaps[same_job]
    if gaps.all() and np.array_equal(order, as_written if known is None else known):
        return None
    counts_up = gaps.max() == 1 and not ranks[order][np.concatenate(([True], ~same_job))].any()
    if is_hinted and known is None and (counts_up or gaps.all()):
        return found
    if (gaps != 1).any() or (not is_hinted and determines(machines.tolist(), cells)):
        return None  # no pattern, or only the machines' numbers
    if gaps.size < _FEWEST_STEPS and not is_hinted:
        is_usual = {"1", "2"} <= set(cells) or {"10", "20"} <= set(cells)
        if not (counts_up and is_usual and jobs.any()):
            return None
    elif counts_up and known is None and jobs.any():
        return found
    name, advice = columns.title(column), f"pass --column step={columns.title(column)}"
    if not table.titles[column]:
        name, advice = f"column {column + 1}", "title it Step"
    cause = f"{name} puts each job's rows in another order. If it gives the steps, {advice}"
    columns.source.doubt(table.header_place, cause, table.format)
    return None


def _would_reorder(cells: list[str], jobs: Ints, is_hinted: bool) -> bool:
    """Whether a column with some bad cells looks like steps in the rest, and matters."""
    steps: dict[int, list[int]] = defaultdict(list)
    for job, number in zip(jobs.tolist(), map(whole, cells), strict=True):
        steps[job] += [] if number is None else [number]
    lists = list(steps.values())
    counted_up = sum(
        len(each) - 1 for each in lists if sorted(each) == [*range(1, len(each) + 1)] != []
    )
    are_distinct = all(len(set(each)) == len(each) for each in lists)
    return (
        (is_hinted or counted_up >= _FEWEST_STEPS)
        and are_distinct
        and any(each != sorted(each) for each in lists)
    )
