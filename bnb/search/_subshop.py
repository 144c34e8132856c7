"""Propagation and short searches that prove nothing, in a shop with given heads and tails."""

from collections.abc import Generator

import numpy as np

from jsbound.bnb.propagation import lane_type, new_layout
from jsbound.bnb.search._branching import new_choices
from jsbound.bnb.search._dive import (
    FOUND,
    MAX_SPLITS,
    PAUSED,
    REFUTED,
    SPLITS,
    dive,
    enter,
    new_diver,
)
from jsbound.bnb.search._ratings import fade
from jsbound.core import Ints, Shop

NO_DECISIONS = np.empty((0, 2), np.int64)
_FIRST_RESTART, _RESTART_GROWTH = 150, 1.3


def tighten(shop: Shop, horizon: int) -> tuple[Ints, Ints] | None:
    """The heads and tails at the fixpoint, or None if no schedule fits in `horizon`.

    The shop's heads and tails may be larger than job order makes them.
    """
    if (shop.head + shop.duration + shop.tail).max() > horizon:
        return None
    plain, decisions = _as_decisions(shop, horizon)
    layout = new_layout(plain, lane_type(plain, horizon))
    diver = new_diver(layout, new_choices(plain, layout, 0, 0))
    if not enter(diver, horizon, decisions, NO_DECISIONS, np.zeros(1, np.int64)):
        return None
    heads, tails = diver.state.heads.astype(np.int64).reshape(2, -1)
    return heads[layout.slot_of], tails[layout.slot_of]


def fit(
    shop: Shop, horizon: int, splits: int, seed: int, stop: Ints
) -> Generator[None, None, tuple[Ints | None, bool]]:
    """Look for a schedule within `horizon` by the default search, and yield at each restart.

    Return its starts or None, and whether `splits` sufficed. Heads and tails are as for `tighten`.
    """
    if (shop.head + shop.duration + shop.tail).max() > horizon:
        return None, True
    plain, decisions = _as_decisions(shop, horizon)
    layout = new_layout(plain, lane_type(plain, horizon))
    diver = new_diver(layout, new_choices(plain, layout, horizon, seed))
    no_pause, no_bounds = np.zeros(1, np.int64), np.array([0, horizon + 1])
    restart, status = _FIRST_RESTART + shop.duration.size, PAUSED
    while status == PAUSED and splits > 0 and not stop[0]:
        if not enter(diver, horizon, decisions, NO_DECISIONS, stop):
            return None, True
        status = dive(diver, horizon, min(restart, MAX_SPLITS), stop, no_pause, no_bounds)
        splits, restart = splits - int(diver.path.cursor[SPLITS]), int(restart * _RESTART_GROWTH)
        fade(diver.choices)
        yield
    if status == FOUND:
        return diver.state.heads[layout.slot_of].astype(np.int64), True
    return None, status == REFUTED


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
