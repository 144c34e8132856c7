"""Precedences that name a whole job, such as `after Frame` on every row of another job."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, pairwise, product
from typing import Any, TypeAlias

from jsbound.core import Instance

Arc: TypeAlias = tuple[int, int]
"""The first operation ends before the second starts."""
Link: TypeAlias = tuple[range, range]
"""Each of the first operations ends before any of the second starts. One side is a whole job."""

# A fingerprint covers implied arcs too, so a shop keeps them all for as long as that is cheap.
_FEW_ARCS = 10_000


def are_few(links: Iterable[Link]) -> bool:
    return sum(len(first) * len(second) for first, second in links) <= _FEW_ARCS


def direct_arcs(
    links: Iterable[Link], jobs: Sequence[range], orders: Mapping[int, str], arcs: Iterable[Arc]
) -> set[Arc]:
    """Those of the links that the jobs' `orders` and the other `arcs` do not imply.

    An arc is implied if its head has a predecessor that follows the same job, or its tail has a
    successor in its own job. Waits change nothing, since none is negative.
    """
    chains = (pairwise(job) for at, job in enumerate(jobs) if orders.get(at, "chain") == "chain")
    successors, predecessors = defaultdict(set), defaultdict(set)
    for first, second in chain(arcs, *chains):
        successors[first].add(second)
        predecessors[second].add(first)
    sides: dict[tuple[range, bool], set[int]] = defaultdict(set)
    for earlier, later in links:
        is_after = len(later) == 1
        sides[earlier if is_after else later, is_after].update(later if is_after else earlier)
    needed: set[Arc] = set()
    for (job, is_after), others in sides.items():
        firsts, seconds = (set(job), others) if is_after else (others, set(job))
        tails = [each for each in firsts if firsts.isdisjoint(successors[each])]
        heads = [each for each in seconds if seconds.isdisjoint(predecessors[each])]
        needed.update(product(tails, heads))
    return needed


def with_implied_arcs(instance: Instance) -> Instance:
    """The same problem with an arc for each pair that its links order."""
    assert instance.reading is not None
    jobs = instance.details
    places = [(at, step) for at, job in enumerate(jobs) for step in range(len(job.operations))]
    implied = defaultdict(list)
    for first, second in every_arc(instance.reading._links):
        implied[places[second]].append(places[first])
    for at, job in enumerate(jobs):
        steps = [
            replace(operation, after=[*operation.after, *implied[at, step]])  # type: ignore[type-var,union-attr]
            for step, operation in enumerate(job.operations)
        ]
        jobs[at] = replace(job, operations=steps)
    kept: dict[str, Any] = {"name": instance.name, "_machine_names": instance.machine_names}
    reading = replace(instance.reading, _links=())
    return Instance.from_jobs(jobs, **kept | instance._details().keys, _reading=reading)


def every_arc(links: Iterable[Link]) -> Iterator[Arc]:
    return chain.from_iterable(product(*link) for link in links)
