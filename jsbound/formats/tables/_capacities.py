"""How many operations a machine or a further resource serves at once."""

from jsbound.formats.source import COUNT, Title, quoted
from jsbound.formats.syntax import Column, Table
from jsbound.formats.tables._leftovers import waiver
from jsbound.formats.tables._routing import Routing
from jsbound.formats.values import is_blank, whole

_OF_RESOURCES = r"^$|machine|maschine|res+ource|cent(er|re)|station|equipment|capacit|kapazit|pool"
_OF_RESOURCES += r"|operator|worker|staff|tool"
_MAY_COUNT = r"\b(count|number|no|nr|num|n|available|units?|amount|copies|size|machines|how many)\b"


def counts_in(table: Table) -> list[Column]:
    """Of a table about resources. Under another name, `Count` may be that of their operations."""
    is_named = Title(table.name).has(_OF_RESOURCES)
    counts = [column for column in table.free if is_named and column.title.is_one_of(COUNT)]
    return counts + [column for column in table.free if column.title.feature == "capacity"]


def add_capacities(routing: Routing, resource: Column, count: Column) -> None:
    count.is_taken, known = True, routing.capacity
    for row, (name, cell) in enumerate(zip(resource.cells, count.cells, strict=True)):
        if is_blank(cell):
            continue
        name, units, place = resource.name(name), whole(cell), count.places(row)
        if not name:
            raise routing.source.error(place, f"{count} is {quoted(cell)}, but names no resource")
        if not units:
            cause = f"the capacity of {name} is {quoted(cell)}, not a whole number from 1"
            idle = "; for a machine that stands idle, give downtime" if units == 0 else ""
            raise routing.source.error(place, cause + idle)
        routing.listed.add(name)
        if known.setdefault(name, units) != units:
            raise routing.source.error(
                place, f"{name} has two capacities, {known[name]} and {units}"
            )
    if max(known.values(), default=1) > 1 and not count.is_verbatim:
        jobs = routing.orders.table.columns[0].cells if routing.orders else routing.lengths
        is_count = count.title.role or (routing.orders and count.title.is_one_of(COUNT))
        if min(known.values()) > len(jobs) and not is_count:
            cause = f"{count} exceeds the number of jobs throughout, so it may be hours or pieces"
            count.doubt(count.values[0], cause)
        routing.source.note(f"{count} gives how many operations each resource serves at once")


def add_own_capacities(routing: Routing) -> None:
    """Beside an operation, `Capacity` alone may be how much of its machine it takes."""
    for column in routing.table.free:
        if column.title.feature == "capacity" and (column.title.role or column.title.has("^mach")):
            names = [routing.machine_names[machine] for machine in routing.machines.tolist()]
            machines = Column(routing.source, column.title, names, column.places, True)
            add_capacities(routing, machines, column)


def refuse_other_counts(table: Table, resource: Column) -> None:
    """A column of unknown title may count machines, or list those of one work centre."""
    has_repeats = len(resource.values) < len(list(filter(None, resource.cells)))
    for column in table.free:
        counts, title = [whole(cell) or 0 for cell in column.values], column.title
        are_few = 0 not in counts and 1 < max(counts, default=0) < 100 and not title.is_harmless
        is_count = are_few and (1 in counts or title.has(_MAY_COUNT))
        if has_repeats if title.may_be("machine") else is_count and not title.has("^(id|index)"):
            cause = f"{column} may give several identical machines one name. Give each name one row"
            cause += ", with their number under Capacity or --column capacity=TITLE"
            raise table.error(f"{cause}. {waiver(table.name or title)}")
