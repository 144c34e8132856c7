"""A solver's floating-point noise in start times, such as 9.999999996 for 10."""

import contextlib
from collections.abc import Callable
from fractions import Fraction

from jsbound.core import MAX_DECIMALS, Instance
from jsbound.formats.schedules._timetable import Clash, Timetable
from jsbound.formats.source import Exact

# MIP solvers accept 1e-6 to 1e-5 off a whole number. Anything a person would type is further off.
_MOST_NOISE = Fraction(1, 10**4)


class Rounding:
    """Moves a time to the instance's nearest tick if only noise keeps it off."""

    def __init__(self, instance: Instance, to_ticks: bool) -> None:
        self._per_unit = instance._ticks_per_unit
        self._reach = min(_MOST_NOISE, Fraction(1, 100 * self._per_unit)) * to_ticks
        self.was_needed = False

    def __call__(self, time: Exact) -> Exact:
        if not self._per_unit % time.denominator:
            return time
        tick = Fraction(round(time * self._per_unit), self._per_unit)
        if abs(tick - time) < self._reach:
            self.was_needed = True
            return tick
        return round(Fraction(time), MAX_DECIMALS)  # no time of an instance has more


def despite_noise(instance: Instance, read: Callable[[Rounding], Timetable]) -> Timetable:
    """The schedule with its noise rounded off, or as it stands. Either is tested exactly."""
    rounding = Rounding(instance, to_ticks=True)
    try:
        timetable = read(rounding)
    except Clash:
        if rounding.was_needed:
            with contextlib.suppress(Clash):
                return read(Rounding(instance, to_ticks=False))
        raise
    if rounding.was_needed:
        timetable.notes += (
            "times with floating-point noise were rounded, and then tested exactly",
        )
    return timetable
