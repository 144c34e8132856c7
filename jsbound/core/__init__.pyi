from ._errors import InputError as InputError, ReadWarning as ReadWarning
from ._help import hide_private_parameters as hide_private_parameters
from ._instance import (
    MAX_OPERATIONS as MAX_OPERATIONS,
    Instance as Instance,
    Reading as Reading,
    job_shop_of as job_shop_of,
    shop_of as shop_of,
)
from ._job_shop import (
    NONE as NONE,
    JobShop as JobShop,
    job_shop_from as job_shop_from,
    operations_on as operations_on,
)
from ._jobs import Job as Job, Operation as Operation
from ._notebook import renderers as renderers
from ._objective import BELOW as BELOW
from ._parameters import one_of as one_of, within as within
from ._plans import (
    Plan as Plan,
    Turns as Turns,
    cost_of as cost_of,
    ends_of as ends_of,
    holdings as holdings,
    leaving_times as leaving_times,
    plan_from_starts as plan_from_starts,
    starts_in as starts_in,
    turns_of as turns_of,
)
from ._pools import pooled as pooled
from ._result import Progress as Progress, Result as Result
from ._schedule import Schedule as Schedule
from ._shifting import shifted_left as shifted_left
from ._shop import (
    BASIC_FEATURES as BASIC_FEATURES,
    CYCLIC_FEATURES as CYCLIC_FEATURES,
    FROM as FROM,
    LAG as LAG,
    SHOP_FEATURES as SHOP_FEATURES,
    TO as TO,
    Changeovers as Changeovers,
    Neighbours as Neighbours,
    Shop as Shop,
    Tasks as Tasks,
)
from ._terms import Terms as Terms
from ._times import (
    MAX_DECIMALS as MAX_DECIMALS,
    MAX_TOTAL_TICKS as MAX_TOTAL_TICKS,
    NO_DATE as NO_DATE,
    VALUE_DECIMALS as VALUE_DECIMALS,
    Ints as Ints,
    Time as Time,
    exact_time as exact_time,
    offsets_of as offsets_of,
    owners_of as owners_of,
    time_of as time_of,
)
from ._verdict import Verdict as Verdict
from ._version import __version__ as __version__
from ._violations import first_violation as first_violation
