"""What the two layouts do differently, each under one name. The compiler picks the version."""

from jsbound.bnb.propagation._job_shop import raise_along_job, reset_jobs
from jsbound.bnb.propagation._real_shop import empty_queue, raise_cell, reset_dates, settle_queue
from jsbound.runtime import by_shop

reset_windows = by_shop(reset_jobs, reset_dates)
raise_head = by_shop(raise_along_job, raise_cell)
"""Raise the head of a slot. Return False if its window empties."""
settle = by_shop(lambda layout, state, horizon: True, settle_queue)
"""Pass on the raised heads. In a job shop, `raise_head` has done that."""
unsettle = by_shop(lambda layout, state: None, empty_queue)
