"""Operators, tools and the like, which an operation holds beside its machine."""

import re
from itertools import chain
from typing import TypeAlias

from jsbound.formats.source import quoted, valid_text
from jsbound.formats.syntax import Column
from jsbound.formats.tables._leftovers import waiver
from jsbound.formats.tables._routing import Routing
from jsbound.formats.tables._titled import refuse_twins
from jsbound.formats.values import Listed, determines, is_blank, is_unknown

YES, NO = {"yes", "y", "x", "true", "ja", "oui"}, {"no", "n", "false", "nein", "non"}
SEVERAL = re.compile(r"\s*[,;+&\n]\s*|\s+and\s+")
"""Between the names in one cell."""
_Held: TypeAlias = dict[str, list[str]]


def add_resources(routing: Routing) -> None:
    columns = {column: _held(column) for column in routing.table.take_feature("with")}
    for column, held in columns.items():
        elsewhere = [names for c in columns if c is not column for names in columns[c].values()]
        if _says_nothing_new(routing, column, held, set(chain(*elsewhere))):
            continue
        cells = {name: cell for cell, names in held.items() for name in names}
        refuse_twins(column, "resource", cells, routing.machine_names)
        for operation, names in routing.per_operation(column, held).items():
            terms = routing.operation_terms[operation]
            terms["with_"] = [*terms.get("with_", ()), *names]  # a repeat may ask for two units
        if cells and not column.is_verbatim:
            is_pool = any(x in routing.centres or routing.capacity.get(x, 1) > 1 for x in cells)
            each = " per unit" if is_pool else ""
            routing.source.note(f"each name under {column} serves one operation at a time{each}")


def _held(column: Column) -> _Held:
    """The names in each cell that has any. A column has only marks, or only names."""
    is_exact, words = column.source.is_exact, {cell.lower() for cell in column.values}
    letters = {word for word in words if len(word) == 1}
    are_marks = words <= YES | NO and (letters <= {"x"} or letters <= {"y", "n"})
    if are_marks and not is_exact and (words <= {"true", "false"} or not column.is_verbatim):
        return {cell: [str(column.title)] for cell in column.values if cell.lower() in YES}
    held = {}
    for cell in filter(None, dict.fromkeys(column.cells)):
        if column.is_verbatim or isinstance(cell, Listed):
            held[cell] = list(map(valid_text, getattr(cell, "items", [cell])))
        elif is_exact:
            held[cell] = list(map(column.name, cell.split("; ")))
        elif not is_blank(cell):
            held[cell] = _names_in(column, cell)
    return held


def _names_in(column: Column, cell: str) -> list[str]:
    title, cause = column.title, None
    if re.search(r"\||/| or | oder |^any(one)?$|^all$", cell, re.IGNORECASE) or is_unknown(cell):
        cause = f"{quoted(cell)} is a choice among further resources, which jsbound does not model"
    elif cell.isdecimal() and title.has(r"s$|staff|crew|needed|required"):
        cause = f"{column} counts a resource, but an operation takes one unit of each that it names"
    if cause:
        raise column.error(cell, f"{cause}. {waiver(title)}")
    if column.name(cell) == "0" or (len(cell) > 1 and cell.lower() in YES | NO):
        column.doubt(cell, f"{column} has {cell}, which may be a name or a mark; empty is nobody")
    names = [column.name(part) for part in SEVERAL.split(cell) if part]
    # Operator 1 is not machine 1.
    return [f"{title} {n}" if n.isdecimal() and title.has("^(?!with$).") else n for n in names]


def _says_nothing_new(routing: Routing, column: Column, held: _Held, others: set[str]) -> bool:
    """Whether the column has another name for each machine, or each machine's own operator."""
    machines = [routing.machine_names[machine] for machine in routing.machines.tolist()]
    is_said = column.is_verbatim or routing.source.is_exact or column.title.role
    if is_said or not determines(machines, column.cells):
        return False
    own = dict(zip(machines, column.cells, strict=True))
    is_shared = max(routing.capacity.values(), default=1) > 1 or bool(routing.centres)
    if (is_shared or len(set(own.values())) < len(own)) and column.title.has("^resource"):
        cause = f"{column} may give a group of machines or a further resource. For the latter"
        raise routing.table.error(f"{cause}, pass --column with={column}. {waiver(column.title)}")
    names = [name for machine, cell in own.items() for name in {*held.get(cell, ())} - {machine}]
    stated = {*own, *routing.downtime, *(machine for machine, _, _ in routing.setups)}
    are_unshared = len(set(names) - others - stated) == len(names) and not is_shared
    return are_unshared and len(set(own.values())) == len(own) and not routing.orders
