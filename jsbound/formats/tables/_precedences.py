"""The kind of order within each job, and columns that name the operations before or after a row."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain, pairwise, product

import numpy as np

from jsbound.formats.source import plain, quoted
from jsbound.formats.syntax import Column, Table
from jsbound.formats.tables._routing import Routing
from jsbound.formats.tables._whole_jobs import Arc, are_few, direct_arcs, every_arc
from jsbound.formats.values import NUMBER, Listed, essence, is_blank, is_time

_ORDERS = dict.fromkeys(["chain", "fixed", "sequential", "in order"], "chain")
_ORDERS |= dict.fromkeys(["any", "any order", "open", "free"], "any")
_ORDERS |= dict.fromkeys(["none", "parallel"], "none")
_SEPARATOR = re.compile(r"\s*[,;|+&\n]\s*|\s+and\s+")
_JOINT = re.compile(r"\s*(?:[/:.>_-]|\s)\s*")
_NOBODY = {"0", "-1", "start", "first", "end", "last", "no", "false", "x", "."}


def mark_job_orders(table: Table) -> None:
    """Only its cells tell a column of `chain`, `any` and `none` from one of steps."""
    for column in table.free:
        if column.title.is_one_of(r"(job |operation )?(order|sequenc(e|ing)|routing)( type)?"):
            cells = {cell.lower() for cell in set(column.cells)} - {""}
            is_sure = cells - {"open", "free", "none"} or column.title.has("order")
            if cells and cells <= _ORDERS.keys() and is_sure:
                column.state("order")


def add_precedences(routing: Routing) -> None:
    source, table, terms = routing.source, routing.table, routing.job_terms
    for column in table.take_feature("order"):
        for job, _, cell in routing.rows(column.cells):
            order = _ORDERS.get(cell.lower())
            if cell and not order:
                raise column.error(cell, f"the order is {quoted(cell)}, not chain, any or none")
            if order and terms[job].setdefault("order", order) != order:
                raise column.error(cell, f"job {routing.job_names[job]} has two kinds of order")
    arcs = _named_arcs(routing, "after") | {(b, a) for a, b in _named_arcs(routing, "before")}
    if arcs and not any(column.title.role == "order" for column in table.columns):
        arcs = _reordered(routing, arcs)
    if "open" in source.words:
        source.note("read as an open shop: each job's operations may come in any order")
        for job in range(len(routing.lengths)):
            terms[job].setdefault("order", "any")
    elif "flow" in source.words:
        note = "a flow shop is solved as a job shop, in which jobs may overtake each other"
        source.note(f"{note}; the best permutation schedule can be longer")
    routing.arcs |= {arc for arc in arcs if min(arc) >= 0}
    if linked := [arc for arc in arcs if min(arc) < 0]:
        spans = [*(range(at, at + 1) for at in range(len(routing.job_of))), *routing.jobs[::-1]]
        links = tuple((spans[first], spans[second]) for first, second in linked)
        orders = {job: each.get("order", "chain") for job, each in terms.items()}
        # A maximal wait binds along each arc, so with one an implied arc would change the shop.
        limits = [c for c in table.free if c.title.feature == "max_wait" and c.values]
        routing.links = () if limits else links
        if are_few(links) and not limits:
            routing.arcs.update(every_arc(links))
        else:
            routing.arcs |= direct_arcs(links, routing.jobs, orders, routing.arcs)
    for column in table.free:
        _refuse_if_precedences(routing, column)


class _Finder:
    """Finds what a cell names: operations by their labels, and a whole job as its complement."""

    def __init__(self, routing: Routing, labels: Sequence[str], whole_jobs: bool) -> None:
        self.key, self.whole_jobs = str if routing.source.is_exact else essence, whole_jobs
        exact = {name: job for job, name in enumerate(routing.job_names)}
        loose = {self.key(name): job for name, job in exact.items()}
        self.jobs = loose | exact if len(loose) == len(exact) else exact
        self.labelled: dict[tuple[int | None, str], set[int]] = defaultdict(set)
        for job, operation, label in routing.rows(labels):
            for key in product((job, None), {label, self.key(label)} if label else ()):
                self.labelled[key].add(operation)

    def find(self, cell: str, job: int) -> list[int] | None:
        """None if some part of the cell names nothing, or more than one operation."""
        if isinstance(cell, Listed):
            is_pair = len(cell.items) == 2 and not any(isinstance(i, Listed) for i in cell.items)
            found, parts = self._of(*cell.items) if is_pair else None, list(cell.items)
        else:
            found = self._one(cell, job)
            parts = [part.strip("'\" ") for part in _SEPARATOR.split(cell.strip("[]()")) if part]
            if not found and len(parts) < 2 and len(parts := cell.split()) < 2:
                return [] if cell.lower() in _NOBODY else None
        if found:
            return found
        each = [(self.find if isinstance(part, Listed) else self._one)(part, job) for part in parts]
        return None if None in each else [end for found in each for end in found or ()]

    def _one(self, text: str, job: int) -> list[int] | None:
        for key, scope in () if self.whole_jobs else product((text, self.key(text)), (job, None)):
            if found := self.labelled.get((scope, key)):
                return list(found) if len(found) == 1 else None
        other = self.jobs.get(text, self.jobs.get(self.key(text), job))
        if other != job and (self.whole_jobs or not text.isdecimal()):
            return [~other]
        pairs = (self._of(text[: at.start()], text[at.end() :]) for at in _JOINT.finditer(text))
        return next(filter(None, pairs), None)

    def _of(self, job_name: str, label: str) -> list[int] | None:
        job = self.jobs.get(job_name, self.jobs.get(self.key(job_name), -1))
        found = self.labelled.get((job, label)) or self.labelled.get((job, self.key(label)))
        return list(found) if found and len(found) == 1 else None


def _named_arcs(routing: Routing, role: str) -> set[Arc]:
    """From what each cell names to its row."""
    found = [column for column in routing.table.take_feature(role) if column.values]
    of_jobs = [column for column in found if re.search(r"job|order", plain(column.title))]
    if len(found) == 2 and len(of_jobs) == 1:  # `After job` beside `After operation`
        found.remove(job := of_jobs.pop())
        pairs = zip(job.cells, found[0].cells, strict=True)
        found[0].cells = [Listed(pair) if all(pair) else "".join(pair) for pair in pairs]
    arcs: set[Arc] = set()
    for column in found:
        if not isinstance(named := _resolved(routing, column, column in of_jobs), str):
            arcs |= named
        elif column.title.has("^start") and all(map(is_time, column.values)):
            column.state("release")  # `Start after` may head times as well as operations
        else:
            cause = f"{column} has {quoted(named)}, which is not the name of one operation or job"
            advice = ". Write cut within a job, or Frame/weld across jobs"
            raise column.error(named, cause if column.is_verbatim else cause + advice)
    return arcs


def _resolved(routing: Routing, column: Column, whole_jobs: bool) -> set[Arc] | str:
    """The arcs, or the cell that names nothing.

    Several columns may hold the labels. The one that keeps most arcs within jobs is meant.
    """
    known = r"\b(id|no|nr|name|number|code|key|label)$"
    labels = routing.labels + [c for c in routing.table.free if c.title.has(known) and c != column]
    # A machine can stand for the job's operation on it, but its number would pass for a step.
    by_machine = not (routing.source.is_exact or any(map(NUMBER.fullmatch, column.values)))
    machines = [routing.machine_names[machine] for machine in routing.machines if by_machine]
    readings, furthest = dict[Column, set[Arc]](), (-1, "")
    for label in [*labels, replace(column, cells=machines)]:
        finder, arcs = _Finder(routing, label.cells, whole_jobs), set[Arc]()
        for row, (job, operation, cell) in enumerate(routing.rows(column.cells)):
            if (found := [] if is_blank(cell) else finder.find(cell, job)) is None:
                furthest = max(furthest, (row, cell))
                break
            arcs.update((other, operation) for other in found)
        else:
            readings |= {label: arcs} if label in labels or not readings else {}
    if not readings:
        return furthest[1]
    best = min(readings, key=lambda label: len(readings[label] - _inner(routing, readings[label])))
    best.is_taken |= column.is_taken
    return readings[best]


def _inner(routing: Routing, arcs: set[Arc]) -> set[Arc]:
    """Those between two operations of one job."""
    job_of = routing.job_of
    return {(a, b) for a, b in arcs if min(a, b) >= 0 and a != b and job_of[a] == job_of[b]}


def _reordered(routing: Routing, arcs: set[Arc]) -> set[Arc]:
    """Predecessors within jobs replace the order of the rows; those across jobs only add to it."""
    inner, successors, position = _inner(routing, arcs), defaultdict(list), dict[int, int]()
    placed, waiting = set(chain(*inner)), Counter(second for _, second in inner)
    for first, second in inner:
        successors[first].append(second)
    for job, operations in enumerate(routing.jobs if inner else ()):
        ready, order = [each for each in operations if not waiting[each]], []
        while len(ready) == 1:
            order.append(ready.pop())
            waiting.subtract(successors[order[-1]])
            ready = [each for each in successors[order[-1]] if not waiting[each]]
        name, row = routing.job_names[job], operations.start
        if len(order) == len(operations):
            if order != list(operations) and routing.steps:
                cause = f"{routing.steps} and the predecessors put job {name} in different orders"
                raise routing.table.error(cause)
            position.update(zip(order, operations, strict=True))
            arcs.difference_update(pairwise(order))
        elif placed.issuperset(operations):
            routing.job_terms[job]["order"] = "none"
            routing.source.note("where a job's predecessors branch, its operations may overlap")
        else:
            cause = f"the predecessors leave the order of job {name} open. Add a column Job order: "
            cause += "chain (as the rows stand), any (one at a time) or none (side by side)"
            raise routing.table.error(cause, routing.operation.tolist().index(row))
    if any(old != new for old, new in position.items()):
        routing.source.note("each job's operations are ordered by their predecessors")
    routing.operation = np.array([position.get(each, each) for each in routing.operation.tolist()])
    return {(position.get(first, first), position.get(second, second)) for first, second in arcs}


def _refuse_if_precedences(routing: Routing, column: Column) -> None:
    """A column of any title that names other operations changes the shop, or repeats its order."""
    if column.title.hint or column.title.is_harmless or not (values := column.values):
        return
    if routing.source.is_exact and column.title in ("start", "family"):
        return
    # Numbers name operations only if those without a predecessor are left empty.
    if all(map(NUMBER.fullmatch, values)) and "" not in column.cells:
        return
    known = {*routing.job_names, *routing.machine_names}.union(*(c.cells for c in routing.labels))
    may_name = any(essence(name) in essence(values[0]) for name in known)
    arcs = _resolved(routing, column, False) if may_name else ""
    if isinstance(arcs, str) or any(one == two for one, two in arcs):
        return
    if arcs - _inner(routing, arcs) or {b - a for a, b in arcs} not in (set(), {1}, {-1}):
        cause = f"the column {column} names other operations. If they come first, pass --column "
        cause += f"after={column}; if they follow, --column before={column}; else --ignore-column"
        raise column.error(values[0], cause)
