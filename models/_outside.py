"""How a run of HiGHS or CP-SAT ends early."""

from jsbound.core import InputError
from jsbound.runtime import Stop


class Stopped(Exception):
    """The run's stop flag went up. What was posted so far stands."""


class SolverFailure(InputError):
    """An outside solver ended in an error, so the bounds that it posted are not to be believed."""


def poll(stop: Stop) -> None:
    if stop.requested:
        raise Stopped
