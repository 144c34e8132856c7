"""Warning of an operation that fits no gap between downtimes.

It runs when the last downtime has passed, and the result is right for the shop as stated. But a
calendar of nights ends wherever its author stopped writing, so that is seldom the shop they meant.
"""

import functools

import numpy as np

from jsbound.bnb import bounds
from jsbound.board import Board
from jsbound.core import Ints, Shop

NAMED = 5  # operations; the rest are counted


def long_waits(board: Board) -> list[str]:
    shop, terms = board.shop, board.shop.terms
    if not shop.downtime.size:
        return []
    starts = board.plan.starts if board.plan else bounds.earliest_times(shop)[0]
    late = _too_long(shop, starts)
    texts = [
        f"{terms.place(operation)} takes {terms.how_long(terms.time(shop.duration[operation]))} "
        f"and fits no gap between downtimes, so it waits until the last ends at "
        f"{terms.when(terms.time(end), is_end=True)}. An operation is never interrupted: "
        "split it, or widen a gap"
        for operation, end in late[:NAMED]
    ]
    if len(late) > NAMED:
        texts.append(f"{len(late) - NAMED} more fit no gap between downtimes")
    return texts


def _too_long(shop: Shop, starts: Ints) -> list[tuple[int, int]]:
    """Each operation that waits so under every option, and the end of that last downtime."""

    @functools.cache
    def calendar(resources: frozenset[int]) -> tuple[int, int, int] | None:
        """The longest gap, and the last span in which one of them is down. None without gaps."""
        offsets = shop.downtime_offsets
        spans = np.concatenate([shop.downtime[offsets[r] : offsets[r + 1]] for r in resources])
        since, until = spans[np.argsort(spans[:, 0])].T
        gaps = since[1:] - np.maximum.accumulate(until)[:-1]
        if not (gaps > 0).any():
            return None
        return int(gaps.max()), int(since[1:][gaps > 0][-1]), int(until.max())

    def waits_until(operation: int, option: int) -> int | None:
        held = shop.held[shop.held_offsets[operation] : shop.held_offsets[operation + 1]]
        if found := calendar(frozenset([int(shop.option_machine[option]), *held.tolist()])):
            gap, since, until = found
            is_held_up = shop.head[operation] < since and starts[operation] >= until
            return until if is_held_up and shop.option_duration[option] > gap else None
        return None

    is_down = np.diff(shop.downtime_offsets) > 0
    soonest = shop.downtime[shop.downtime_offsets[1:][is_down] - 1, 1].min()
    late = []
    for operation in np.flatnonzero(starts >= soonest).tolist():
        options = range(*shop.option_offsets[operation : operation + 2])
        ends = [waits_until(operation, option) for option in options]
        if all(ends):
            late.append((operation, min(filter(None, ends))))
    return late
