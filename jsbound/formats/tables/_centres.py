"""Work centres and pools whose machines or people have names.

A centre becomes a choice of its machines, so that each has its own downtime and changeovers. A pool
that steps hold beside their machine becomes a capacity, and its people are the names of its units.
"""

from collections import defaultdict

from jsbound.formats.source import COUNT, Title, has_role, quoted
from jsbound.formats.syntax import Table
from jsbound.formats.tables._draft import Draft, Names
from jsbound.formats.tables._leftovers import account_for_columns, waiver
from jsbound.formats.tables._resources import SEVERAL
from jsbound.formats.tables._routing import Routing
from jsbound.formats.values import is_blank, is_unknown, whole

_PERSON = "name|person|employee"
_OF_MACHINES = r"^(resources?|machines?|work cent(er|re)s?|equipment)$"


def take_centres(routing: Routing, table: Table) -> bool:
    """From a row per machine, with its work centre. False if the table is something else."""
    centres = [column for column in table.free if has_role(column.title, "centre")]
    others = [column for column in table.free if column not in centres]
    if not centres or table.claims("job") or table.claims("start"):
        return False
    centre = centres[0]
    has_repeats = len(centre.values) < len(list(filter(None, centre.cells)))
    members = [c for c in others if c.title.may_be("machine") and (has_repeats or routing.orders)]
    members += [c for c in others if c.title.is_one_of("name") and has_repeats]
    if centre.title.is_one_of("pool"):  # beside a work centre, people are not its machines
        members += [c for c in others if c.title.feature == "with" or c.title.is_one_of(_PERSON)]
    if not members and has_repeats and routing.orders and Title(table.name).has(_OF_MACHINES):
        cause = f"{centre} repeats, as if each row were one of its machines. If so, title the"
        raise table.error(f"{cause} column of their names Machine. {waiver(table.name)}")
    if not members:
        return False
    member = members[0]
    cells = (cell for c in routing.table.free if c.title.feature == "with" for cell in c.values)
    held = {member.name(name) for cell in cells for name in SEVERAL.split(cell)}
    names = Names(sorted({*routing.machine_names, *held}))
    pairs = zip(centre.cells, member.cells, strict=True)
    is_used = any(names.find(cell) is not None and cell != own for cell, own in pairs)
    # Where the routings name the machines themselves, their centres are only a remark.
    is_remark = not routing.orders or any(names.find(own) is not None for own in member.values)
    if any(c.title.feature == "downtime" for c in others) or (is_remark and not is_used):
        return False
    counts = [c for c in others if c.title.is_one_of(COUNT) or c.title.feature == "capacity"]
    for column in (centre, member, *counts):
        column.is_taken = True
    found = defaultdict[str, list[str]](list)
    for row, (cell, own) in enumerate(zip(centre.cells, member.cells, strict=True)):
        if is_blank(own) or is_unknown(own) or is_unknown(cell):
            raise table.error(f"{member} or {centre} has no name here", row)
        name = names.spelled(member.name(own))
        group = name if is_blank(cell) else names.spelled(centre.name(cell))
        if name in found[group]:
            raise table.error(f"{quoted(name)} is listed twice for {group}", row)
        found[group].append(name)
        for count in (column.cells[row] for column in counts):
            if not is_blank(count) and not whole(count):
                raise table.error(f"the count of {name} is {quoted(count)}, not from 1", row)
            routing.capacity[name] = whole(count) or 1
    routing.listed |= {*found}.union(*found.values())
    for group, own_names in found.items():
        if own_names != [group]:
            if group in own_names or group in routing.centres:
                raise table.error(f"{quoted(group)} names a work centre, and something else too")
            routing.centres[group] = own_names
    account_for_columns(table, routing)
    return True


def open_centres(draft: Draft, routing: Routing) -> None:
    """Put their machines in place of the work centres."""
    held = {name for step in draft.steps() for name in step.terms.get("with_", ())}
    used, centres, steps = draft.resources(), routing.centres, len([*draft.steps()])
    changing = sorted({machine for machine, _, _ in routing.setups} - held)
    for name in changing if routing.orders else ():
        if (count := routing.capacity.get(name, 1)) > 1 and name not in centres:
            # Each of its machines has its own last family, which a capacity cannot hold.
            centres[name] = [f"{name} #{unit + 1}" for unit in range(min(count, steps))]
            del routing.capacity[name]
    for name in [name for name in centres if name in held]:
        _make_pool(routing, name, used)
    for name, machines in centres.items():
        if routing.capacity.pop(name, len(machines)) != len(machines):
            cause = f"the count of {name} is not that of its machines, {len(machines)}"
            raise routing.source.error(None, cause)
        spans = routing.downtime.pop(name, [])
        for machine in machines if spans else ():
            routing.downtime.setdefault(machine, []).extend(spans)
    for entry in [entry for entry in routing.setups if entry[0] in centres]:
        time = routing.setups.pop(entry)
        for machine in centres[entry[0]]:  # a machine's own changeover overrules its centre's
            routing.setups.setdefault((machine, *entry[1:]), time)
    for step in draft.steps() if centres else ():
        options = {m: time for centre, time in step.options for m in centres.get(centre, ())}
        options |= {machine: time for machine, time in step.options if machine not in centres}
        step.options = list(options.items())


def _make_pool(routing: Routing, name: str, used: set[str]) -> None:
    people = routing.centres.pop(name)
    others = {person for members in routing.centres.values() for person in members}
    others |= {person for members in routing.unit_names.values() for person in members}
    own = {*used, *others, *routing.downtime, *(machine for machine, _, _ in routing.setups)}
    for person in (p for p in people if p in own or routing.capacity.get(p, 1) > 1):
        cause = f"{person} is one of the pool {name}, whose members jsbound takes to be alike, and"
        cause += " cannot have downtime, a count, another pool or steps of their own. Take"
        raise routing.source.error(None, f"{cause} {person} out of the pool")
    routing.capacity[name], routing.unit_names[name] = len(people), tuple(people)
