"""What the two layouts do differently, each under one name. The compiler picks the version."""

from collections.abc import Callable

from jsbound.bnb.propagation._state import by_layout
from jsbound.bnb.propagation.rules._arcs import empty_queue, raise_cell, reset_dates, settling
from jsbound.bnb.propagation.rules._job_order import raise_along_job, reset_jobs

reset_windows = by_layout(reset_jobs, reset_dates)
raise_head = by_layout(raise_along_job, raise_cell)
"""Raise the head of a slot. Return False if its window empties."""
unsettle = by_layout(lambda layout, state: None, empty_queue)


def settler(follow: Callable[..., bool]) -> Callable[..., bool]:
    """Passes on the raised cells. In a job shop, `raise_head` has done that."""
    return by_layout(lambda layout, state, frame: True, settling(follow))
