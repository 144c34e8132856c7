"""The distribution of the time that a heuristic takes to reach a target.

The method is that of Aiex, Resende and Ribeiro, which the GRASP paper's Figures 11 and 12 follow.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import expm1, log1p


@dataclass(frozen=True, kw_only=True)
class Exponential:
    """F(t) = 1 - exp(-(t - shift) / scale). A small shift means that parallel runs pay in full."""

    shift: float
    scale: float

    def probability(self, seconds: float) -> float:
        return -expm1(-max(0.0, seconds - self.shift) / self.scale)


def distribution(times: Sequence[float | None]) -> list[tuple[float, float]]:
    """The i-th shortest of n times, with the probability (i - 1/2) / n.

    None stands for a run that missed the target. It counts in n, and has no point.
    """
    reached = sorted(time for time in times if time is not None)
    return [(time, (index + 0.5) / len(times)) for index, time in enumerate(reached)]


def median(times: Sequence[float | None]) -> float | None:
    """None unless more than half of the runs reached the target."""
    points, count = distribution(times), len(times)
    if len(points) <= count // 2:
        return None
    return (points[(count - 1) // 2][0] + points[count // 2][0]) / 2


def fit(times: Sequence[float | None]) -> Exponential | None:
    """The exponential through the two quartiles, which a few very long runs do not move.

    None if there are under four runs, or if a quarter of them missed the target.
    """
    points, lower = distribution(times), len(times) // 4
    upper = len(times) - 1 - lower
    if not lower or upper >= len(points) or points[lower][0] == points[upper][0]:
        return None
    (early, few), (late, many) = points[lower], points[upper]
    scale = (late - early) / (log1p(-few) - log1p(-many))
    return Exponential(shift=early + scale * log1p(-few), scale=scale)
