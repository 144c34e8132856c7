"""The problem and its results as the user sees them, and the flat arrays that algorithms see.

Begin with `_instance.py`, then `_shop.py`. Nothing here imports the rest of jsbound.
"""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.core._errors import InputError
    from jsbound.core._instance import (
        MAX_DECIMALS,
        MAX_OPERATIONS,
        MAX_TOTAL_TICKS,
        Instance,
        Ints,
        Reading,
        Time,
        exact_time,
    )
    from jsbound.core._notebook import renderers
    from jsbound.core._parameters import one_of, within
    from jsbound.core._result import Progress, Result
    from jsbound.core._schedule import Schedule, is_feasible
    from jsbound.core._shop import NONE, Shop, jobs_of, operations_on, part_of, shop_of
    from jsbound.core._verdict import Verdict
    from jsbound.core._version import __version__
else:
    __getattr__ = load_on_use(__name__)
