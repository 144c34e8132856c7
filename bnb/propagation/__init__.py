"""Narrowing the operations' time windows under a horizon.

`_state.py` lays out the windows and applies job order. `_machine.py` has the one-machine rules on
vectors, `_theta.py` the same for very long machines, and `_nogoods.py` what restarts have learnt.
`_fixpoint.py` runs them all until nothing changes.
"""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.bnb.propagation._fixpoint import abandon, propagate, reset
    from jsbound.bnb.propagation._machine import earliest_overlap
    from jsbound.bnb.propagation._nogoods import Watches, literal_of, new_watches, recall
    from jsbound.bnb.propagation._state import (
        MIRROR,
        Lanes,
        Layout,
        State,
        aligned,
        lane_type,
        new_layout,
        new_state,
        opposite,
        raise_head,
    )
    from jsbound.bnb.propagation._vector import (
        bits,
        lane_count,
        lanes_of,
        largest,
        load,
        lowest_bit,
        maximum,
        splat,
        store,
        unsigned,
    )
else:
    __getattr__ = load_on_use(__name__)
