"""What leaves an operation little freedom in time: maximal waits, blocking and fixed starts."""

from itertools import pairwise

from jsbound.formats.source import quoted
from jsbound.formats.syntax import Column
from jsbound.formats.tables._resources import NO, YES
from jsbound.formats.tables._routing import Routing
from jsbound.formats.tables._times import require_wait_after, times_in


def add_max_waits(routing: Routing) -> None:
    for column in routing.table.take_feature("max_wait"):
        if column.title.has("^(job|order|batch|lot) max"):
            cause = f"{column} may limit a job's waits in all. If it limits each, pass --column"
            raise routing.table.error(f"{cause} max_wait={column}")
        are_marks = column.title.has("no ?wait")
        times = dict.fromkeys(_marked(column), 0) if are_marks else times_in(column, "max_wait")
        given = routing.per_operation(column, times)
        require_wait_after(routing, column, "max_wait", given)
        routing.give(column, "max_wait", given, "the most time between an operation and the next")


def add_blocking(routing: Routing) -> None:
    for column in routing.table.take_feature("blocking"):
        given = routing.per_operation(column, dict.fromkeys(_marked(column), True))
        routing.give(column, "blocking", given, "the operations that keep their machine")


def add_starts(routing: Routing) -> None:
    """Only in jsbound's own JSON is `start` alone sure to be no release, and no old plan."""
    for column in routing.table.free if routing.source.is_exact else ():
        if column.is_verbatim and column.title == "start":
            column.state("start")
    for column in routing.table.take_feature("start"):
        given = routing.per_operation(column, times_in(column, "start"))
        for job, operations in enumerate(() if routing.source.is_exact else routing.jobs):
            starts = [given[each] for each in operations if each in given]
            is_chain = routing.job_terms[job].get("order", "chain") == "chain"
            if is_chain and any(one >= two for one, two in pairwise(starts)):
                cause = f"{column} does not rise along job {routing.job_names[job]}; fill it only"
                column.doubt(column.values[0], f"{cause} for the operations that start just then")
        routing.give(column, "start", given, "fixed starts")


def _marked(column: Column) -> list[str]:
    for cell in (cell for cell in column.values if cell.lower() not in {*YES, *NO, "0", "1"}):
        raise column.error(cell, f"{column} is {quoted(cell)}, not true or false")
    return [cell for cell in column.values if cell.lower() in {*YES, "1"}]
