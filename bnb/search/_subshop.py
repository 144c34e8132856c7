"""Propagation and short searches that prove nothing, for heuristics that solve part of a shop."""

from collections.abc import Generator
from typing import Any

import numpy as np

from jsbound.bnb.search._dive import (
    FOUND,
    MAX_SPLITS,
    PAUSED,
    REFUTED,
    SPLITS,
    Diver,
    enter,
    explore,
    new_diver,
)
from jsbound.bnb.search._ratings import fade
from jsbound.bnb.search._space import Space, schedule_at
from jsbound.core import GeneralShop, Ints, Shop

NO_DECISIONS = np.empty((0, 2), np.int64)
_FIRST_RESTART, _RESTART_GROWTH = 150, 1.3  # these searches are short, so they restart soon


def tighten(shop: Shop, horizon: int) -> tuple[Ints, Ints] | None:
    """The heads and tails at the fixpoint, or None if no schedule fits in `horizon`.

    The shop's heads and tails may be larger than job order makes them.
    """
    if _is_too_long(shop, horizon):
        return None
    diver, decisions = _set_up(shop, Space(horizon, 0, 0))
    if not enter(diver, horizon, decisions, NO_DECISIONS, np.zeros(1, np.int64)):
        return None
    heads, tails = diver.state.heads.astype(np.int64).reshape(2, -1)
    return heads[diver.layout.slot_of], tails[diver.layout.slot_of]


def fit(
    shop: Shop | GeneralShop,
    horizon: int,
    splits: int,
    seed: int,
    stop: Ints,
    weights: tuple[Ints, ...] = (),
) -> Generator[None, None, tuple[Any, bool]]:
    """Look for a schedule within `horizon` by the default search, and yield at each restart.

    Return its starts (its Plan, in a general shop) or None, and whether `splits` sufficed. Heads
    and tails are as for `tighten`, and `weights` as for `Space`.
    """
    if _is_too_long(shop, horizon):
        return None, True
    diver, decisions = _set_up(shop, Space(horizon, horizon, seed, weights))
    no_pause, no_bounds = np.zeros(1, np.int64), np.array([0, horizon + 1])
    start = True, decisions, NO_DECISIONS
    restart, status = _FIRST_RESTART + shop.duration.size, PAUSED
    while status == PAUSED and splits > 0 and not stop[0]:
        status = explore(diver, horizon, start, min(restart, MAX_SPLITS), stop, no_pause, no_bounds)
        splits, restart = splits - int(diver.path.cursor[SPLITS]), int(restart * _RESTART_GROWTH)
        fade(diver.choices)
        yield
    if status == FOUND:
        return schedule_at(shop, diver.layout, diver.state), True
    return None, status == REFUTED


def _is_too_long(shop: Shop | GeneralShop, horizon: int) -> bool:
    return bool((shop.head + shop.duration + shop.tail).max() > horizon)


def _set_up(shop: Shop | GeneralShop, space: Space) -> tuple[Diver, Ints]:
    decisions = NO_DECISIONS
    if isinstance(shop, Shop):
        shop, decisions = _as_decisions(shop, space.ceiling)
    layout = space.layout(shop)
    return new_diver(layout, space.choices(shop, layout)), decisions


def _as_decisions(shop: Shop, horizon: int) -> tuple[Shop, Ints]:
    """The shop with job order alone, and the decisions that restore its heads and tails."""
    operation = np.arange(shop.duration.size)
    ends = np.cumsum(shop.duration)
    plain = shop._replace(
        head=ends - shop.duration - (ends - shop.duration)[shop.job_offsets[shop.job]],
        tail=ends[shop.job_offsets[shop.job + 1] - 1] - ends,
    )
    codes = np.concatenate((2 * operation, 2 * operation + 1))
    times = np.concatenate((shop.head, horizon - shop.tail - shop.duration + 1))
    return plain, np.column_stack((codes, times))
