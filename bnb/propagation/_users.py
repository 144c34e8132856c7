"""Who may occupy each resource, and the least time between any two of them."""

from typing import NamedTuple

import numpy as np

from jsbound.core import NO_DATE, NONE, Ints, Shop, offsets_of, owners_of

MOST_FAMILIES = 10  # on one resource, for a table of all sets of them
_MOST_RIGID_PAIRS = 1 << 20


class Users(NamedTuple):
    """Resource by resource: each option on it that takes time, then each operation that holds it.

    Where an operation holds the machine of an option anyway, the hold stands for both.
    """

    offsets: Ints  # by resource
    operation: Ints
    option: Ints  # NONE for a hold
    least: Ints  # its shortest duration above 0

    def of(self, resource: int) -> slice:
        return slice(*self.offsets[resource : resource + 2].tolist())


def users_of(shop: Shop) -> Users:
    owner, holder = owners_of(shop.option_offsets), owners_of(shop.held_offsets)
    stride, lasts = shop.resources, shop.option_duration > 0
    is_own = ~np.isin(owner * stride + shop.option_machine, holder * stride + shop.held)
    options, holds = np.flatnonzero(is_own & lasts), np.flatnonzero(shop.longest[holder] > 0)
    positive = np.where(lasts, shop.option_duration, NO_DATE)
    least = np.minimum.reduceat(positive, shop.option_offsets[:-1])
    resource = np.concatenate((shop.option_machine[options], shop.held[holds]))
    columns = (
        (owner[options], holder[holds]),
        (options, np.full(holds.size, NONE)),
        (positive[options], least[holder[holds]]),
    )
    order = np.argsort(resource, kind="stable")
    offsets = offsets_of(np.bincount(resource, minlength=stride))
    return Users(offsets, *(np.concatenate(column)[order] for column in columns))


class Setups(NamedTuple):
    """Of one resource, by the *kinds* of its users. The last row is for its first operation."""

    kind: Ints  # by user
    direct: Ints  # before, after: between neighbours
    shortest: Ints  # likewise, with any others in between, whose durations count too

    def pads(self) -> Ints:
        """By kind: the least set-up that comes before it, unless it is the first."""
        is_itself = np.diag(np.bincount(self.kind) == 1)
        pads = np.where(is_itself, NO_DATE, self.direct[:-1]).min(axis=0)
        return np.asarray(pads if self.kind.size > 1 else 0 * pads)

    def tours(self) -> Ints:
        """By set of kinds: the least that their set-ups exceed the pads, in all (Held and Karp)."""
        rest = np.maximum(self.direct[:-1] - self.pads(), 0)
        for via in range(len(rest)):
            rest = np.minimum(rest, rest[:, [via]] + rest[via])
        sets = np.arange(1 << len(rest))
        ending_in = np.zeros((sets.size, len(rest)), np.int64)
        has = (sets[:, None] >> np.arange(len(rest)) & 1).astype(bool)
        for size in range(2, len(rest) + 1):
            whole, last = np.nonzero(has & (has.sum(axis=1) == size)[:, None])
            before = whole ^ (1 << last)
            ways = np.where(has[before], ending_in[before] + rest.T[last], NO_DATE)
            ending_in[whole, last] = ways.min(axis=1)
        return np.append(0, np.where(has, ending_in, NO_DATE)[1:].min(axis=1))


def setups_on(shop: Shop, users: Users, resource: int) -> Setups:
    """The resource must have a user. Without set-ups, all are of one kind."""
    own = users.of(resource)
    if resource not in shop.changeovers:
        return Setups(np.zeros_like(users.least[own]), *np.zeros((2, 2, 1), np.int64))
    table = shop.changeovers[resource]
    used, kind = np.unique(table.kinds(shop.family[users.operation[own]]), return_inverse=True)
    shortest = direct = np.vstack((table.between[np.ix_(used, used)], table.first[used]))
    least = np.full(used.size, NO_DATE)
    np.minimum.at(least, kind, users.least[own])
    for via in range(used.size):
        shortest = np.minimum(shortest, shortest[:, [via]] + (least[via] + shortest[via]))
    return Setups(kind, direct, shortest)


class Trains(NamedTuple):
    """A *train* is a run of operations that follow each other at fixed distances.

    Each resource that two trains share forbids an open interval of the distance between their
    starts, and intervals that overlap merge. That is far stronger than each of them alone.
    """

    first: Ints  # by operation: the first of its train, or NONE if it has a choice or blocks
    start: Ints  # by operation: its distance from that one
    intervals: Ints  # sorted rows: two firsts; by more than what and less than what the second lags
    gaps: dict[int, Ints]  # by resource, user and later user: the least time that this puts between


def trains_of(shop: Shop, users: Users) -> Trains | None:
    """None if no train has two operations, or if there are too many pairs of users."""
    earlier, later, wait = shop.arcs.T
    is_fixed, counts = (np.diff(shop.option_offsets) == 1) & ~shop.blocks, np.diff(users.offsets)
    is_rigid = (later == earlier + 1) & (wait == shop.max_wait[earlier])
    is_rigid &= is_fixed[earlier] & is_fixed[later]
    resources = np.flatnonzero((shop.capacity == 1) & (counts > 1)).tolist()
    if not (is_rigid.any() and 0 < (counts[resources] ** 2).sum() <= _MOST_RIGID_PAIRS):
        return None
    step, first = np.zeros(shop.size, np.int64), np.arange(shop.size)
    step[later[is_rigid]], first[later[is_rigid]] = (shop.duration[earlier] + wait)[is_rigid], 0
    first = np.maximum.accumulate(first)
    start = step.cumsum() - step.cumsum()[first]

    members = [users.operation[users.of(resource)] for resource in resources]
    a = np.concatenate([own.repeat(own.size) for own in members])
    b = np.concatenate([np.tile(own, own.size) for own in members])
    pairs = np.flatnonzero(is_fixed[a] & is_fixed[b] & (first[a] != first[b]))
    gaps, a, b = np.zeros_like(a), a[pairs], b[pairs]
    since, until = start[a] - start[b] - shop.duration[b], start[a] - start[b] + shop.duration[a]
    times = np.concatenate((until, since))
    events = np.lexsort((times, np.tile(first[a] * shop.size + first[b], 2)))
    closing = np.flatnonzero(np.cumsum(np.where(events < pairs.size, -1, 1)) == 0)
    last, opening = events[closing], events[np.append(0, closing + 1)[:-1]]
    intervals = np.column_stack((first[a[last]], first[b[last]], times[opening], until[last]))
    gaps[pairs] = until[last[closing.searchsorted(np.argsort(events)[: pairs.size])]] - until
    parts = np.split(gaps, np.cumsum(counts[resources] ** 2)[:-1])
    squares = {r: part.reshape(counts[r], -1) for r, part in zip(resources, parts, strict=True)}
    return Trains(np.where(is_fixed, first, NONE), start, intervals, squares)
