"""Resources and families that the further sheets name, but that no work needs this time.

They are normal in a workbook that is kept from week to week. A name that is nowhere else is a slip.
"""

from jsbound.formats.source import quoted
from jsbound.formats.tables._draft import Draft, Names
from jsbound.formats.tables._routing import Routing


def match_names(draft: Draft, routing: Routing, resources: set[str], families: set[str]) -> None:
    """Spell the further sheets' names as the routings do. `draft` still has all of those."""
    source, resource = routing.source, Names(sorted(resources)).spelled
    family = Names(sorted(families)).spelled
    capacity, downtime, setups = routing.capacity, routing.downtime, routing.setups
    routing.capacity, routing.downtime, routing.setups = {}, {}, {}
    for name, spans in downtime.items():
        routing.downtime.setdefault(resource(name), []).extend(spans)
    for name, units in capacity.items():
        if routing.capacity.setdefault(resource(name), units) != units:
            raise source.error(None, f"{resource(name)} has two counts")
    for (machine, before, after), time in setups.items():
        entry = resource(machine), before and family(before), family(after)
        for unknown in {*entry[1:]} - {None, *families}:
            cause = f"the changeovers of {machine} name the family {unknown}, which no step has"
            raise source.error(None, f"{cause}; check its spelling, or drop it")
        if routing.setups.setdefault(entry, time) != time:
            raise source.error(None, f"{machine} has two changeovers from {before} to {after}")
    routing.listed, used = set(map(resource, routing.listed)), draft.resources()
    stated = {*routing.centres, *routing.downtime, *(machine for machine, _, _ in routing.setups)}
    stated |= {name for name, units in routing.capacity.items() if units > 1}
    members = {name for centre in used for name in routing.centres.get(centre, ())}
    spare = sorted(stated & routing.listed - used - members)
    if spare and (unlisted := sorted(used - routing.listed)):
        cause = f"no step uses {quoted(spare[0])}, and {quoted(unlisted[0])} is not among the"
        raise source.error(None, f"{cause} resources. Spell each one way, or list both")


def drop_what_is_idle(draft: Draft, routing: Routing, known: set[str], families: set[str]) -> None:
    """A resource that is neither `known` nor listed stays, for the instance to refuse."""
    idle = (known | routing.listed) - draft.resources()
    unneeded = families - draft.families()
    routing.downtime = {name: x for name, x in routing.downtime.items() if name not in idle}
    routing.capacity = {name: x for name, x in routing.capacity.items() if name not in idle}
    routing.setups = {
        (machine, before, after): time
        for (machine, before, after), time in routing.setups.items()
        if machine not in idle and not unneeded & {before, after}
    }
