"""Pools: machines that operations have only as options together, and never apart.

Whichever of them an operation takes, it takes a unit of all that they have. So a replay gives each
pool a further resource, with all their units, which those operations hold.
"""

import copy
from itertools import chain

import numpy as np

from jsbound.checker._tables import Tables, distinct


def with_pools(stated: Tables) -> Tables:
    """A copy for one replay."""
    shop = copy.copy(stated)
    shop.capacity, shop.pools, shop.spared = dict(stated.capacity), {}, set()
    if not stated.open_options.size:
        return shop
    ways: dict[int, dict[int, int]] = {}
    for operation, machine, duration in stated.options.tolist():
        ways.setdefault(operation, {})[machine] = duration
    members: dict[frozenset[int], list[int]] = {}
    for operation, durations in ways.items():
        members.setdefault(frozenset(durations), []).append(operation)
    sets_with = np.bincount([*chain(*members)], minlength=stated.resources)
    sets_with[[*stated.holds[:, 1], *stated.setups]] += 1  # these tell a machine from the others
    units, holds, downtime = stated.units, [stated.holds], [stated.downtime]
    for machines, operations in members.items():
        own, total = list(machines), int(units[list(machines)].sum())
        if len(own) == 1 or sets_with[own].max() > 1 or total * stated.last_end > 2**60:
            continue
        spans = [stated.downtime[stated.downtime[:, 0] == machine, 1:] for machine in own]
        is_even = all(len({*ways[operation].values()}) == 1 for operation in operations)
        if is_even and all(np.array_equal(each, spans[0]) for each in spans):
            pool = shop.resources
            shop.pools[pool], shop.capacity[pool] = np.array(own), total
            holds.append(np.column_stack((operations, [pool] * len(operations))))
            downtime.append(np.insert(spans[0], 0, pool, axis=1))
    shop.holds, shop.downtime = distinct(*holds), np.concatenate(downtime)
    return shop
