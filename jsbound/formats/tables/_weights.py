"""The jobs' weights. `Weight` may also mean kilograms, so it counts only where a sum is in view."""

from jsbound.core.features import SUMS
from jsbound.formats.tables._routing import Routing
from jsbound.formats.values import as_time, exact_times, places_of


def add_weights(routing: Routing) -> None:
    source, given = routing.source, routing.source.options.objective or routing.objective
    is_dated = any("due" in terms for terms in routing.job_terms.values())
    for column in routing.table.take_feature("weight"):
        cells, title = column.values, column.title
        is_said = source.is_exact or title.role or title.has("^job ") or given in SUMS
        # A product's is in kilograms.
        if routing.orders or not (is_said or (is_dated and len(cells) > 1 and not given)):
            if column.is_verbatim and isinstance(line := column.places(0), int):  # a text's section
                raise source.error(line, f"{column} may ask for a sum; name it with --objective")
            source.unused.append(("key" if column.is_verbatim else "column", title))
            continue
        values = exact_times(source, cells, places_of(cells, column.cells, column.places), "weight")
        for job, _, cell in (row for row in routing.rows(column.cells) if row[2] in values):
            if (weight := as_time(values[cell])) < 0:
                raise column.error(cell, f"the weight {cell} is negative")
            if routing.job_terms[job].setdefault("weight", weight) != weight:
                raise column.error(cell, f"job {routing.job_names[job]} has two weights")
        if not source.is_exact:
            source.note(f"{column} gives how much each job counts in a sum")
