"""Trains, or runs of operations at fixed distances, and the distances that two cannot have."""

from itertools import groupby, permutations
from typing import NamedTuple

import numpy as np

from jsbound.checker._inline import inline, routine
from jsbound.checker._machine import LANES
from jsbound.checker._shop_windows import ShopWindows, raise_side
from jsbound.checker._tables import NEVER, Tables
from jsbound.core import Ints

_MOST_PAIRS = 1 << 20  # of users; with more, the solver does not use the rule
_MOST_SWEEPS = 8  # after which the other rules get a turn, and so the test of cycles
_FAR = 2**61


class Trains(NamedTuple):
    """Those that have an interval. A *layer* has one between a train and each of LANES others."""

    first: Ints  # its operation
    start: Ints  # by train, into the layers
    others: Ints  # by layer: the first of them
    since: Ints  # by layer and lane: the other cannot start more than this after the train,
    until: Ints  # and less than this
    has_moved: Ints  # by operation
    earliest: Ints  # scratch, by train
    latest: Ints
    seen: Ints  # the width of its window


def new_trains(shop: Tables, possible: dict[int, list[int]]) -> Trains:
    """`possible` has the operations that may occupy each resource of one unit."""
    is_open, held = np.bincount(shop.options[:, 0]) > 1, {*map(tuple, shop.holds.tolist())}
    users = [[i for i in own if not is_open[i] or (i, r) in held] for r, own in possible.items()]
    rows, pairs = list[list[int]](), sum(len(own) ** 2 for own in users if len(own) > 1)
    if (shop.max_wait != NEVER).any() and pairs <= _MOST_PAIRS:
        for first, other, since, until in sorted(_intervals(shop, users)):
            if rows and rows[-1][:2] == [first, other] and since < rows[-1][3]:
                rows[-1][3] = max(rows[-1][3], until)
            else:
                rows.append([first, other, since, until])
    firsts = sorted({row[0] for row in rows})
    number = {operation: train for train, operation in enumerate(firsts)}
    layers: dict[tuple[int, int, int], Ints] = {}
    for (one, other), own in groupby(rows, lambda row: row[:2]):
        block, lane = divmod(number[other], LANES)
        for depth, row in enumerate(own):
            key = number[one], block * LANES, depth
            layers.setdefault(key, np.full((2, LANES), _FAR))[:, lane] = row[2:]
    keys = np.array(sorted(layers), np.int64).reshape(-1, 3)
    times = np.array([layers[key] for key in sorted(layers)], np.int64).reshape(-1, 2, LANES)
    return Trains(
        np.array(firsts, np.int64),
        keys[:, 0].searchsorted(np.arange(len(firsts) + 1)),
        *(each.flatten() for each in (keys[:, 1], times[:, 0], times[:, 1])),
        *(np.zeros(size, np.int64) for size in (shop.size, *[len(firsts) + LANES] * 3)),
    )


def _intervals(shop: Tables, users: list[list[int]]) -> list[tuple[int, int, int, int]]:
    """Each of `users` occupies its resource under every option that takes time."""
    operation, _, duration = shop.options.T
    varies = np.bincount(operation, duration != shop.longest[operation]) > 0
    is_fixed, length = (~varies & ~shop.blocks).tolist(), shop.longest.tolist()
    first, lead = [*range(shop.size)], [0] * shop.size
    for i, j, wait in shop.arcs.tolist():
        if j == i + 1 and is_fixed[i] and is_fixed[j] and shop.max_wait[i] == wait:
            first[j], lead[j] = first[i], lead[i] + length[i] + wait
    return [
        (first[a], first[b], lead[a] - lead[b] - length[b], lead[a] - lead[b] + length[a])
        for own in (users if len({*first}) < shop.size else ())
        for a, b in permutations(own, 2)
        if is_fixed[a] and is_fixed[b] and first[a] != first[b]
    ]


@routine
def keep_apart(trains: Trains, w: ShopWindows) -> bool:
    """Visit each train whose window is not as at its last visit, and narrow all."""
    first, earliest, latest, seen = trains.first, trains.earliest, trains.latest, trains.seen
    for train in range(first.size):
        earliest[train] = w.low[2 * first[train]]
        latest[train] = w.frame - w.low[2 * first[train] + 1]
        seen[train] = -1 if trains.has_moved[first[train]] else latest[train] - earliest[train]
        trains.has_moved[first[train]] = 0
    for _ in range(_MOST_SWEEPS):
        is_moving = False
        for train in range(first.size):
            width = latest[train] - earliest[train]
            if width < 0:
                return False
            if width != seen[train]:
                seen[train], is_moving = width, True
                _apply_intervals(trains, train, w.frame)
        if not is_moving:
            break
    for train in range(first.size):
        raise_side(w, 2 * first[train], earliest[train])
        raise_side(w, 2 * first[train] + 1, w.frame - latest[train])
    return True


@inline
def _apply_intervals(trains: Trains, train: int, frame: int) -> None:
    """If another must start more than `since` after it, it starts `until` after; and conversely."""
    earliest, latest = trains.earliest[train], trains.latest[train]
    raised, lowered = earliest, latest
    for layer in range(trains.start[train], trains.start[train + 1]):
        others, at = np.uint64(trains.others[layer]), np.uint64(layer * LANES)
        for lane in range(np.uint64(LANES)):
            head, last = trains.earliest[others + lane], trains.latest[others + lane]
            since, until = trains.since[at + lane], trains.until[at + lane]
            is_behind, is_ahead = head - latest > since, last - earliest < until
            trains.earliest[others + lane] = max(
                head, min(earliest + until, frame + 1) if is_behind else 0
            )
            trains.latest[others + lane] = min(last, max(latest + since, -1) if is_ahead else last)
            lowered = min(lowered, last - until if is_behind else lowered)
            raised = max(raised, head - since if is_ahead else raised)
    trains.earliest[train], trains.latest[train] = min(raised, frame + 1), max(lowered, -1)
