"""A shop whose jobs can still be copied, cut short and moved to other machines.

A planner's orders, progress and work centres each rework it, once its features have been read.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from jsbound.core import Job, Operation, Time
from jsbound.formats.source import with_role
from jsbound.formats.syntax import Column, Table
from jsbound.formats.values import essence, name_in


@dataclass(eq=False, slots=True)
class Step:
    number: int
    """Of its operation in the canonical table."""
    options: list[tuple[str, Time]]
    terms: dict[str, Any]
    """By the keywords of `Operation`."""
    after: list["Step"] = field(default_factory=list)

    @property
    def resources(self) -> list[str]:
        return [*(machine for machine, _ in self.options), *self.terms.get("with_", ())]


@dataclass(eq=False)
class Order:
    name: str
    steps: list[Step]
    terms: dict[str, Any]
    """By the keywords of `Job`."""
    after: list["Order"] = field(default_factory=list)
    remarks: dict[str, str] = field(default_factory=dict)
    """Its cells in the user's further columns."""

    @property
    def is_chain(self) -> bool:
        return bool(self.terms.get("order", "chain") == "chain")


@dataclass
class Draft:
    orders: list[Order]

    def steps(self) -> Iterator[Step]:
        return (step for order in self.orders for step in order.steps)

    def resources(self) -> set[str]:
        return {name for step in self.steps() for name in step.resources}

    def families(self) -> set[str | None]:
        return {
            step.terms.get("family", order.terms.get("family"))
            for order in self.orders
            for step in order.steps
        }

    def jobs(self) -> list[Job]:
        """A step or an order that is no longer there is done, and holds up nothing."""
        places = {
            step: (job, at)
            for job, order in enumerate(self.orders)
            for at, step in enumerate(order.steps)
        }
        jobs = []
        for order in self.orders:
            lasts = [x for o in order.after for x in (o.steps[-1:] if o.is_chain else o.steps)]
            operations = []
            for at, step in enumerate(order.steps):
                earlier = step.after if at and order.is_chain else [*step.after, *lasts]
                after = [places[each] for each in earlier if each in places]
                operations.append(Operation(options=step.options, after=after or (), **step.terms))
            jobs.append(Job(operations, name=order.name, **order.terms))
        return jobs


class Names:
    """Finds what one sheet names on another, despite letter case or spaces if that is clear."""

    def __init__(self, names: Sequence[str]) -> None:
        self._exact = {name: at for at, name in enumerate(names)}
        self._loose = dict[str, int | None]()
        for at, name in enumerate(map(essence, names)):
            self._loose[name] = None if name in self._loose else at
        self._names = names

    def spelled(self, cell: str) -> str:
        """As it is among the names, if it is."""
        return cell if (at := self.find(cell)) is None else self._names[at]

    def find(self, cell: str) -> int | None:
        return self._exact.get(cell, self._exact.get(name_in(cell), self._loose.get(essence(cell))))


def column_for(table: Table, role: str) -> Column | None:
    """Take the one column that has a role of the planner's workbook."""
    free = table.free
    found = [free[at] for at in with_role([column.title for column in free], role)]
    if found[1:]:
        cause = f"the columns {found[0]} and {found[1]} could both give the {role}"
        raise table.error(f"{cause}; choose one with --column {role}=TITLE")
    for column in found:
        column.is_taken = True
    return found[0] if found else None
