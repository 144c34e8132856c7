"""The canonical table: which job, operation and machine each row is about, and for how long.

Every reader makes one. What the features add stays in the table's other columns, from which each
feature is read once.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from jsbound.core import InputError, Ints, Time
from jsbound.formats.source import Place, Source, quoted, valid_text
from jsbound.formats.syntax import Column, Table
from jsbound.formats.tables._whole_jobs import Arc, Link
from jsbound.formats.values import encoded, ticks_of, whole

Terms: TypeAlias = defaultdict[int, dict[str, Any]]
"""By the keywords of `Job` or `Operation`."""


class Orders(NamedTuple):
    """A sheet of orders. Beside one, the jobs of the canonical table are their routings."""

    table: Table
    are_of_products: bool
    """Or else each order has a routing under its own name."""
    is_per_piece: bool
    scale: Fraction
    """From the unit of the products' times to that of the instance."""


class Progress(NamedTuple):
    order: Column
    step: Column
    remaining: Column
    machine: Column | None

    def error(self, row: int, cause: str) -> InputError:
        return self.order.source.error(self.order.places(row), cause)


@dataclass
class Routing:
    """A row per option. Operations are numbered job by job, and the jobs have these `lengths`."""

    table: Table
    lengths: Sequence[int]
    operation: Ints
    machines: Ints
    ticks: Ints
    ticks_per_unit: int
    machine_names: Sequence[str]
    job_names: Sequence[str]
    labels: list[Column] = field(default_factory=list)
    """The columns that name or number the operations."""
    steps: Column | None = None
    """The column that orders them."""
    beside: list[tuple[str, Any, Place]] = field(default_factory=list)
    """Values that stand beside the jobs, each under a key or a title."""
    name: str = ""
    objective: str | None = None
    job_terms: Terms = field(default_factory=lambda: defaultdict(dict))
    operation_terms: Terms = field(default_factory=lambda: defaultdict(dict))
    arcs: set[Arc] = field(default_factory=set)
    links: tuple[Link, ...] = ()
    downtime: dict[str, list[tuple[Time, Time]]] = field(default_factory=dict)
    capacity: dict[str, int] = field(default_factory=dict)
    setups: dict[tuple[str, str | None, str], Time] = field(default_factory=dict)
    """By machine, the family before or None, and the family after."""
    setup_tables: list[Table] = field(default_factory=list)
    """They are read once the families are known."""
    orders: Orders | None = None
    lot_setups: dict[tuple[int, str], Time] = field(default_factory=dict)
    """By operation and machine: the part of its time that does not grow with the quantity."""
    further_families: set[str] = field(default_factory=set)
    """Those that the orders name."""
    progress: list[Progress] = field(default_factory=list)
    centres: dict[str, list[str]] = field(default_factory=dict)
    """The machines or people of each work centre or pool that names them."""
    unit_names: dict[str, tuple[str, ...]] = field(default_factory=dict)
    listed: set[str] = field(default_factory=set)
    """The resources that a table lists, whether or not any work needs them."""

    @property
    def source(self) -> Source:
        return self.table.source

    @cached_property
    def jobs(self) -> list[range]:
        """The operations of each."""
        return [range(*ends) for ends in pairwise(accumulate(self.lengths, initial=0))]

    @cached_property
    def job_of(self) -> list[int]:
        """Of each operation."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths).tolist()

    @cached_property
    def first_rows(self) -> Ints:
        """Of each operation, once their order is settled."""
        return np.unique(self.operation, return_index=True)[1]

    def rows(self, cells: Iterable[Any]) -> Iterator[tuple[int, int, Any]]:
        """Each row's job and operation, and its cell in a column."""
        operations = self.operation.tolist()
        return zip(map(self.job_of.__getitem__, operations), operations, cells, strict=False)

    @cached_property
    def is_regular(self) -> bool:
        """Whether each job visits each machine once, which numbers seldom do by chance."""
        count = len(self.machine_names)
        if set(self.lengths) != {count} or self.machines.size != sum(self.lengths):
            return False
        return bool((np.sort(self.machines.reshape(-1, count)) == np.arange(count)).all())

    def take_names(self, jobs: Any, machines: Any) -> None:
        """Adopt the lists of names that go with a format which only counts."""
        for key, names in {"job_names": jobs, "machine_names": machines}.items():
            if isinstance(names, list) and names and all(isinstance(name, str) for name in names):
                is_distinct = names is jobs or len(set(names)) == len(names)
                if is_distinct and len(names) == len(getattr(self, key)):
                    setattr(self, key, list(map(valid_text, names)))
                else:
                    self.source.note(f"the list of {key} does not fit and was not used")

    def per_operation(self, column: Column, values: Mapping[str, Any]) -> dict[int, Any]:
        """The value that a column gives each operation, if it gives one."""
        given: dict[int, Any] = {}
        for _, operation, cell in self.rows(column.cells):
            if cell in values and given.setdefault(operation, values[cell]) != values[cell]:
                raise column.error(cell, f"{column} differs between the options of one operation")
        return given

    def give(self, column: Column, key: str, given: Mapping[int, Any], what: str) -> None:
        """Set a keyword of these operations, which no other column may set otherwise."""
        for operation, value in given.items():
            if self.operation_terms[operation].setdefault(key, value) != value:
                cause = f"{column} and another column both give the {key}"
                raise self.table.error(f"{cause}; pass --ignore-column for one")
        if given and not self.source.is_exact:
            self.source.note(f"{column} gives {what}")


def numbered(machine: Column, duration: Column, lengths: list[int], count: int | None) -> Routing:
    """A row per operation, on machines from 0 or from 1, of which a header gave the `count`."""
    source, table = machine.source, Table(machine.source, [], machine.places)
    source.check_size(len(machine.cells))
    if not machine.cells:
        raise source.error(None, "there are no operations")
    ticks, per_unit = ticks_of(source, duration.cells, duration.places)
    distinct, codes = encoded(machine.cells)
    for cell in (cell for cell in distinct if whole(cell) is None):
        raise machine.error(cell, f"the machine is {quoted(cell)}, not a whole number from 0")
    machines = np.array(list(map(whole, distinct)), np.int64)[codes]
    highest, cause = int(machines.max()), None
    count = highest + 1 if count is None else count
    first = 1 if highest == count else 0
    if highest > count:
        cause = f"there is a machine {highest}, but the header says {count} machines"
    elif count > machines.size + 1000:
        cause = f"{count:,} machines cannot be right for {machines.size} operations"
    elif first and ticks[machines == 0].any():
        cause = f"machines 0 and {count} both occur, but the header says {count} machines"
    if cause:
        raise table.error(cause, int(machines.argmax()))
    machines = np.maximum(machines - first, 0)  # `0 0` is padding among machines from 1
    if first and source.format not in ("taillard", "flexible", "minizinc", "ampl"):
        source.note("machines are numbered from 1")
    if idle := int((np.bincount(machines, minlength=count) == 0).sum()):
        source.note(f"no operation is on {idle} of the {count} machines")
    names, jobs = [*map(str, range(first, first + count))], [*map(str, range(len(lengths)))]
    return Routing(table, lengths, np.arange(ticks.size), machines, ticks, per_unit, names, jobs)
