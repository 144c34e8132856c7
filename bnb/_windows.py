"""Propagation at the root, for callers that want windows and no search."""

import numpy as np

from jsbound.bnb._choices import new_choices
from jsbound.bnb._dive import enter, new_diver
from jsbound.bnb._state import lane_type, new_layout
from jsbound.core._instance import Ints
from jsbound.core._shop import Shop

NO_DECISIONS = np.empty((0, 2), np.int64)


def tighten(shop: Shop, horizon: int) -> tuple[Ints, Ints] | None:
    """The heads and tails at the fixpoint, or None if no schedule fits in `horizon`.

    The shop's heads and tails may be larger than job order makes them.
    """
    if (shop.head + shop.duration + shop.tail).max() > horizon:
        return None
    operation = np.arange(shop.duration.size)
    ends = np.cumsum(shop.duration)
    plain = shop._replace(
        head=ends - shop.duration - (ends - shop.duration)[shop.job_offsets[shop.job]],
        tail=ends[shop.job_offsets[shop.job + 1] - 1] - ends,
    )
    codes = np.concatenate((2 * operation, 2 * operation + 1))
    times = np.concatenate((shop.head, horizon - shop.tail - shop.duration + 1))
    layout = new_layout(plain, lane_type(plain, horizon))
    diver = new_diver(layout, new_choices(plain, layout, 0, 0))
    if not enter(
        diver, horizon, np.column_stack((codes, times)), NO_DECISIONS, np.zeros(1, np.int64)
    ):
        return None
    heads, tails = diver.state.heads.astype(np.int64).reshape(2, -1)
    return heads[layout.slot_of], tails[layout.slot_of]
