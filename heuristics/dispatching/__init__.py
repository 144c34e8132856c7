"""Schedules in O(n log n). Begin with `_dispatch.py`.

- `_non_delay.py` builds those of job shops, and `_serial.py` those of any shop.
- `_gaps.py` finds it an operation's place. With capacities, set-ups, lags, blocking or fixed
  starts, `_insertion.py` does, for the `_groups.py` that go together, in a `_timetable.py`.
- `_large.py` improves on them where a shop is too large for much else.
- `_deadlines.py` and `_retries.py` look for one that meets tight deadlines and fixed starts.
  `_begun.py` cuts out the work in progress, to be scheduled alone where they fail.
- `_job_orders.py` has the priorities for sums, and `_setups.py` the table of set-ups.
"""

from jsbound.heuristics.dispatching._begun import begun_operations, completed, drained, part_of
from jsbound.heuristics.dispatching._deadlines import meet_deadlines
from jsbound.heuristics.dispatching._dispatch import (
    first_plan,
    first_schedule,
    offer_if_in_time,
    overrun_of,
    tails_at,
    trivial_bound,
)
from jsbound.heuristics.dispatching._justify import pack
from jsbound.heuristics.dispatching._large import construct
from jsbound.heuristics.dispatching._non_delay import dispatch
from jsbound.heuristics.dispatching._serial import (
    is_basic,
    justifications,
    mirrored_downtime,
    serial,
    serial_on,
)
from jsbound.heuristics.dispatching._setups import Setups, setup_time, setups_of
from jsbound.heuristics.dispatching._timetable import usable_units
