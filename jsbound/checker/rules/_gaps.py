"""The tables of the rules of order: gaps, direct set-ups, pads and tours, as the specification has.

A *list* has an entry for each user of one resource, and lies in `Orders.lists`.
"""

from typing import NamedTuple

import numpy as np

from jsbound.checker._machine import Indices
from jsbound.checker._tables import Tables
from jsbound.checker._users import FAR, LEAST, OPERATION, Users, users_of
from jsbound.checker.rules._setups import FIRST
from jsbound.checker.rules._trains import Trains, new_trains
from jsbound.core import Ints

MOST_FAMILIES = 10
_MOST_TOURED = 128  # users; with more, the solver does not use the rule of families
NONE = -1

# Columns of Orders.resources, each a place in `lists` or NONE: the list of earliest starts, that of
# direct set-ups from time 0, and the tours by set of kinds.
EARLIEST, DIRECT, TOURS = range(3)
# Columns of Orders.entries. The first three are places of lists: of the gaps from this user to
# each, of those from each to this, and of the direct set-ups from this.
GAPS_TO, GAPS_FROM, DIRECT_TO, PAD, KIND_BIT = range(5)
# The rows of Orders.times, in one direction of time. GIVES is LATEST if the user is present.
STATE, LEAVES, LATEST, GIVES, NEAR, LONG, DUE = range(7)


class Orders(NamedTuple):
    users: Users
    resources: Ints
    entries: Ints  # by user
    lists: Ints
    max_wait: Ints
    patience: int  # the operations that are settled between two tests for a cycle; 0 for none
    trains: Trains
    is_due: Ints  # by row: whether the rule of families has yet to see it
    times: Ints  # scratch, as are the next two
    order: Indices
    starts: Ints


def new_orders(shop: Tables, horizon: int, weights: list[Ints]) -> Orders:
    users, is_cyclic = users_of(shop), shop.is_cyclic
    resources, entries = (
        np.full((shop.resources, 3), NONE),
        np.zeros((len(users.rows), 5), np.int64),
    )
    parts, size = [np.zeros(0, np.int64)], 0

    def put(lists: Ints) -> Ints:
        nonlocal size
        parts.append(lists.ravel())
        size += lists.size
        return np.arange(size - lists.size, size, lists.shape[1])

    single = np.flatnonzero((shop.units == 1) & (np.diff(users.start) > 0)).tolist()
    trains = new_trains(shop, {r: users.on(r)[:, OPERATION].tolist() for r in single})
    never_waits = (shop.max_wait[shop.arcs[:, 0]] == shop.arcs[:, 2]).all()
    is_rigid = never_waits and not (shop.open_options.size or shop.blocks.any())
    is_by_trains = trains.first.size > 0 and is_rigid
    shop.spared |= (
        {*single} - {*shop.setups, *shop.downtime[:, 0].tolist()} if is_by_trains else set()
    )
    for r in single if is_cyclic else shop.setups.keys() & {*single}:
        own = entries[users.start[r] : users.start[r + 1]]
        kind, direct, shortest = _setups(shop, r, users.on(r))
        resources[r, EARLIEST] = put(shortest[-1:, kind])[0]
        own[:, GAPS_TO] = put(shortest[:-1, kind])[kind]
        own[:, GAPS_FROM] = put(shortest[:-1].T[:, kind])[kind]
        if (direct > shortest).any():
            places = put(direct[:, kind])
            own[:, DIRECT_TO], resources[r, DIRECT] = places[kind], places[-1]
        if direct[:-1].any() and 1 < kind.size <= _MOST_TOURED:
            is_itself = np.diag(np.bincount(kind) == 1)
            pads = np.where(is_itself, FAR, direct[:-1]).min(axis=0)
            has_tours = pads.size <= MOST_FAMILIES
            tours = _tours(np.maximum(direct[:-1] - pads, 0)) if has_tours else [0]
            own[:, PAD], own[:, KIND_BIT] = pads[kind], 1 << kind if has_tours else 0
            resources[r, TOURS] = put(np.array([tours]))[0]
    widest = int(np.diff(users.start).max())
    return Orders(
        users=users,
        resources=resources,
        entries=entries,
        lists=np.concatenate(parts),
        max_wait=shop.max_wait,
        patience=24 * shop.size * is_cyclic,
        trains=trains,
        is_due=np.zeros(2 * shop.resources, np.int64),
        times=np.zeros((DUE + 1, widest), np.int64),
        order=np.zeros(widest, np.uint32),
        starts=np.zeros(shop.size, np.int64),
    )


def _setups(shop: Tables, resource: int, users: Ints) -> tuple[Ints, Ints, Ints]:
    """Each user's kind, and the direct and the shortest set-ups. The last row is for time 0."""
    times = shop.setups.get(resource, {})
    family = shop.family[users[:, OPERATION]]
    family[~np.isin(family, [*times])] = 0
    kinds, kind = np.unique(family, return_inverse=True)
    shortest = direct = np.array(
        [[times.get((a, b), 0) for b in kinds.tolist()] for a in [*kinds.tolist(), FIRST]]
    )
    for via in range(kinds.size):
        least = users[kind == via, LEAST].min()
        shortest = np.minimum(shortest, shortest[:, [via]] + least + shortest[via])
    return kind, direct, shortest


def _tours(steps: Ints) -> list[int]:
    """For each set of kinds, the shortest walk that visits them all."""
    for via in range(len(steps)):
        steps = np.minimum(steps, steps[:, [via]] + steps[via])
    step, ending = steps.tolist(), [dict[int, int]()]
    for whole in range(1, 1 << len(step)):
        members = (last for last in range(len(step)) if whole >> last & 1)
        before = ((last, ending[whole ^ 1 << last].items()) for last in members)
        ending.append({b: min((t + step[a][b] for a, t in ways), default=0) for b, ways in before})
    return [min(ways.values(), default=0) for ways in ending]
