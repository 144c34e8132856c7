"""The rules that narrow the windows, a file each.

Those that run at nearly every change are built into the loop of `_fixpoint.py`:

- `_job_order.py` in a job shop, and `_arcs.py` with `_options.py` in any other. `_windows.py` gives
  both one name.
- `_machine.py`: the one-machine rules on vectors, and `_theta.py` for very long machines.
  `_rows.py` hands them their operations.

Every other is a `Rule`, as `_rule.py` defines it, and is listed here. `_pace.py` rests those that
sweep over all options.
"""

from jsbound.bnb.propagation.rules._arcs import QUEUE
from jsbound.bnb.propagation.rules._capacities import CAPACITIES
from jsbound.bnb.propagation.rules._downtime import DOWNTIME
from jsbound.bnb.propagation.rules._idle import IDLENESS, MOST_IDLE_OPTIONS
from jsbound.bnb.propagation.rules._lags import LAGS
from jsbound.bnb.propagation.rules._options import LEEWAY, LONGEST
from jsbound.bnb.propagation.rules._pairs import PAIRS
from jsbound.bnb.propagation.rules._rows import ENTRY, earliest_overlap, filter_rows
from jsbound.bnb.propagation.rules._rule import (
    Places,
    first_split,
    follow,
    on_row,
    sweep,
    tables_of,
)
from jsbound.bnb.propagation.rules._sums import SUMS
from jsbound.bnb.propagation.rules._windows import raise_head, reset_windows, settler, unsettle
from jsbound.bnb.propagation.rules._workload import WORKLOAD
from jsbound.core import BASIC_FEATURES

RULES = (SUMS, WORKLOAD, IDLENESS, LAGS, DOWNTIME, PAIRS, CAPACITIES)
FEATURES = (*BASIC_FEATURES, *dict.fromkeys(name for rule in RULES for name in rule.features))
"""Those that the search knows."""
