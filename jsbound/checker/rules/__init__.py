"""What a shop demands of a schedule, a file each. `_rule.py` has the contract.

Options, arcs and resources narrow the windows at nearly every change, so `_shop_rules.py` has them
built into its loop. Dates, downtime and the objective give it the windows to begin with.
"""

from jsbound.checker.rules._arcs import ARCS, push
from jsbound.checker.rules._blocking import BLOCKING
from jsbound.checker.rules._capacities import CAPACITIES
from jsbound.checker.rules._dates import DATES
from jsbound.checker.rules._downtime import DOWNTIME
from jsbound.checker.rules._idle import IDLENESS
from jsbound.checker.rules._lags import LAGS
from jsbound.checker.rules._objective import OBJECTIVE
from jsbound.checker.rules._options import OPTIONS, settle
from jsbound.checker.rules._pairs import PAIRS
from jsbound.checker.rules._pools import with_pools
from jsbound.checker.rules._resources import RESOURCES, resource, wake_resources
from jsbound.checker.rules._rule import Rule
from jsbound.checker.rules._setups import SETUPS
from jsbound.checker.rules._stoppages import STOPPAGES
from jsbound.checker.rules._sums import SUMS, WeightedSum
from jsbound.checker.rules._workload import WORKLOAD, weights_of

RULES = (
    *(OPTIONS, RESOURCES, DOWNTIME, ARCS, DATES, OBJECTIVE, SUMS, WORKLOAD, IDLENESS),
    *(LAGS, BLOCKING, CAPACITIES, SETUPS, STOPPAGES, PAIRS),
)
"""All that the checker knows. Each may build on the tables of those before it."""
