"""What a shop may have beyond the job shop, a file each. `_feature.py` has the contract."""

from jsbound.core._objective import OBJECTIVES, SUM_FEATURES, SUMS
from jsbound.core.features._after import After
from jsbound.core.features._blocking import Blocking
from jsbound.core.features._capacities import Capacities
from jsbound.core.features._dates import Dates
from jsbound.core.features._downtime import Downtime
from jsbound.core.features._due_dates import DueDates, default_objective
from jsbound.core.features._feature import Feature, UpperLimits
from jsbound.core.features._max_waits import MaxWaits
from jsbound.core.features._options import Options
from jsbound.core.features._order import ANY, CHAIN, FREE, ORDERS, JobOrder
from jsbound.core.features._resources import Resources
from jsbound.core.features._setups import IDLE, Families, Setups
from jsbound.core.features._starts import FixedStarts
from jsbound.core.features._sums import Sum, Sums
from jsbound.core.features._waits import Waits

FEATURES: tuple[type[Feature], ...] = (
    Sums,
    *(Options, Downtime, Resources),
    *(JobOrder, After, Waits),
    *(DueDates, Dates),
    *(FixedStarts, MaxWaits, Blocking, Capacities, Families, Setups),
)
"""In the order in which they add to a shop: each may build on those before it."""
