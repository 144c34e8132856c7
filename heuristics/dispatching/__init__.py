"""Schedules in O(n log n): priority rules (`_dispatch.py`), and improving them on large shops."""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.heuristics.dispatching._dispatch import dispatch
    from jsbound.heuristics.dispatching._large import construct, trivial_bound
else:
    __getattr__ = load_on_use(__name__)
