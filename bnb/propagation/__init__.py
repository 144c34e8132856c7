"""Narrowing the operations' time windows under a horizon.

Begin with `_state.py`, which has the windows, and `_fixpoint.py`, which runs the `rules` and the
nogoods of earlier trees (`_nogoods.py`) until nothing changes. The windows have two layouts: the
quick one of `_job_shop_layout.py`, and that of `_shop_layout.py` for every other shop.
"""

from jsbound.bnb.propagation._fixpoint import abandon, propagate, reset, violation
from jsbound.bnb.propagation._job_shop_layout import job_shop_layout, lane_type
from jsbound.bnb.propagation._nogoods import Watches, literal_of, new_watches, recall
from jsbound.bnb.propagation._shop_layout import operations_of, plan_of, shop_layout, values_of
from jsbound.bnb.propagation._state import (
    END,
    JOB_NEXT,
    MIRROR,
    Lanes,
    Layout,
    State,
    aligned,
    by_layout,
    frame_of,
    new_state,
    opposite,
)
from jsbound.bnb.propagation._users import MOST_FAMILIES, setups_on, trains_of, users_of
from jsbound.bnb.propagation._vector import (
    Vector,
    bits,
    doubled,
    high_product,
    lane_count,
    lanes_of,
    larger_half,
    largest,
    load,
    lowest_bit,
    maximum,
    minimum,
    splat,
    store,
    twice,
    unsigned,
)
from jsbound.bnb.propagation.rules import FEATURES, MOST_IDLE_OPTIONS, raise_head
