"""The problem and its results as the user sees them, and the flat arrays that algorithms see.

Begin with `_instance.py`. Algorithms see a job shop as `_shop.py` has it, and a real shop as
`_general.py` does. Nothing here imports the rest of jsbound.
"""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.core._errors import InputError
    from jsbound.core._extras import ANY, CHAIN, FREE, OBJECTIVES, ORDERS, Extras, no_extras
    from jsbound.core._general import GeneralShop, general_shop_of, owners_of
    from jsbound.core._instance import MAX_OPERATIONS, Instance, Reading
    from jsbound.core._jobs import Job, Operation
    from jsbound.core._notebook import renderers
    from jsbound.core._parameters import one_of, within
    from jsbound.core._plans import (
        Plan,
        ends_of,
        holdings,
        horizon_of,
        is_feasible_plan,
        shifted_left,
    )
    from jsbound.core._result import Progress, Result
    from jsbound.core._schedule import Schedule, is_feasible
    from jsbound.core._shop import NONE, Shop, jobs_of, operations_on, part_of, shop_from, shop_of
    from jsbound.core._times import (
        MAX_DECIMALS,
        MAX_TOTAL_TICKS,
        NO_DATE,
        Ints,
        Time,
        exact_time,
        offsets_of,
    )
    from jsbound.core._verdict import Verdict
    from jsbound.core._version import __version__
else:
    __getattr__ = load_on_use(__name__)
