"""How far each order has come: earlier steps are done, and one runs from time 0."""

from dataclasses import replace

from jsbound.core import Time
from jsbound.formats.source import has_role, quoted
from jsbound.formats.syntax import Column, Table
from jsbound.formats.tables._draft import Draft, Names, Order, Step, column_for
from jsbound.formats.tables._leftovers import account_for_columns, waiver
from jsbound.formats.tables._routing import Progress, Routing
from jsbound.formats.tables._times import times_in
from jsbound.formats.values import essence, is_blank

_DONE = ("done", "complete", "completed", "finished", "fertig")


def take_progress(routing: Routing) -> None:
    for table in [*routing.table.others]:
        name, orders = table.source.title(table.name), table.claims("job")
        orders = [column for column in orders if has_role(column.title, "job")] or orders
        is_named = routing.orders and name.is_one_of("progress|wip|work in progress|fortschritt")
        has_times = any(has_role(column.title, "remaining") for column in table.free)
        if name.role == "" or not (is_named or (orders and has_times)):
            continue
        routing.table.others.remove(table)
        for column in orders[:1]:
            column.is_taken = True
        if not (orders and (progress := progress_in(table, orders[0]))):
            cause = "progress needs the columns Order, Step and Remaining, which is a time"
            raise table.error(f"{cause}. {waiver(table.name)}")
        routing.progress.append(progress)
        column_for(table, "quantity")  # it repeats the order's
        account_for_columns(table, routing)


def progress_in(table: Table, order: Column) -> Progress | None:
    steps = [column for column in table.free if has_role(column.title, "current step")]
    steps = steps or table.claims("step")
    if not (steps and (remaining := column_for(table, "remaining"))):
        return None
    has_quantities = any(has_role(column.title, "quantity") for column in table.columns)
    if has_quantities and not (remaining.title.unit or remaining.title.role):
        cause = f"beside quantities, {remaining} may count pieces. If it is a time, give its unit"
        raise table.error(f"{cause}, as in Remaining (min)")
    steps[0].is_taken = True
    return Progress(order, steps[0], remaining, table.take("machine"))


def apply_progress(draft: Draft, routing: Routing) -> None:
    known, reached = Names([order.name for order in draft.orders]), set[Order]()
    rows = []
    for progress in routing.progress:
        cells = ["0" if cell.lower() in _DONE else cell for cell in progress.remaining.cells]
        times = times_in(replace(progress.remaining, cells=cells), "remaining time")
        for row, cell in enumerate(cells):
            if is_blank(cell) and is_blank(progress.step.cells[row]):
                continue
            if (found := known.find(name := progress.order.cells[row])) is None:
                raise progress.error(row, f"there is no order {quoted(name)}")
            if cell not in times:
                raise progress.error(row, "the remaining time is missing; 0 means done")
            order = draft.orders[found]
            at = _position(routing, progress, row, order)
            rows.append((at, times[cell], order, progress, row))
    for at, time, order, progress, row in sorted(rows, key=lambda each: each[:2], reverse=True):
        if order not in reached:
            reached.add(order)
            _cut(routing, order, at, time)
            if time:
                _choose_machine(routing, order.steps[0], progress, row)
        elif time:
            cause = f"order {order.name} is at two steps; all but its last need 0 remaining"
            raise progress.error(row, cause)
    for order in (order for order in draft.orders if order in reached and order.steps):
        if order.terms.pop("release", 0) or any(other.steps for other in order.after):
            freed = "waits for no release and no other order"
            routing.source.note(f"order {order.name} has begun, so it {freed}")
        order.after = []
    if done := [order.name for order in draft.orders if not order.steps]:
        routing.source.note(f"orders that are complete: {', '.join(done)}")
    draft.orders = [order for order in draft.orders if order.steps]
    if not draft.orders:
        raise routing.source.error(None, "every order is complete, so there is nothing to plan")


def _position(routing: Routing, progress: Progress, row: int, order: Order) -> int:
    """By the step's number or its name. Steps that have neither count from 1."""
    cell, rows = progress.step.cells[row], routing.first_rows[[x.number for x in order.steps]]
    labels = [[label.cells[at] for at in rows] for label in routing.labels]
    labels = labels or [[str(at + 1) for at in range(rows.size)]]
    found = {at for own in labels for at, x in enumerate(own) if x and essence(x) == essence(cell)}
    if len(found) != 1:
        cause = f"{quoted(cell)} is not one step of order {order.name}"
        raise progress.error(row, f"{cause}; it has {', '.join(labels[0])}")
    if not order.is_chain:
        cause = f"the steps of order {order.name} have no one order, so none are the earlier ones"
        raise progress.error(row, f"{cause}; remove those that are done from its routing")
    return found.pop()


def _cut(routing: Routing, order: Order, at: int, remaining: Time) -> None:
    """A running step no longer waits for its release, nor for other work."""
    step, note = order.steps[at], routing.source.note
    order.steps = order.steps[at if remaining else at + 1 :]
    if remaining:
        step.options = [(machine, remaining) for machine, _ in step.options]
        step.after, step.terms = [], {k: v for k, v in step.terms.items() if k != "release"}
        step.terms["start"] = 0
    elif order.steps and step.terms.keys() & {"wait", "max_wait", "blocking"}:
        note(f"any wait or stay after the last step that order {order.name} has done is over")


def _choose_machine(routing: Routing, step: Step, progress: Progress, row: int) -> None:
    """Its machine needs no first set-up, since it is running."""
    offered = [machine for machine, _ in step.options]
    cell = progress.machine.cells[row] if progress.machine else ""
    if not is_blank(cell):
        groups = {centre: names for centre, names in routing.centres.items() if names == offered}
        if (found := Names([*offered, *groups]).find(cell)) is None:
            cause = f"this step runs on {' or '.join(offered)}, and not on {quoted(cell)}"
            raise progress.error(row, cause)
        step.options = step.options[found : found + 1] or step.options
    firsts = [entry for entry in routing.setups if entry[1] is None and entry[0] in step.resources]
    if step.options[1:]:
        downtime = {tuple(sorted(routing.downtime.get(machine, ()))) for machine in offered}
        if firsts or len(downtime) > 1 or offered not in routing.centres.values():
            cause = f"this step may be running on {' or '.join(offered)}"
            raise progress.error(row, f"{cause}; say which in a column Machine")
        routing.source.note("a running step whose machine is not given may get any of its centre")
    for entry in firsts:
        if routing.capacity.get(entry[0], 1) == 1:
            del routing.setups[entry]
