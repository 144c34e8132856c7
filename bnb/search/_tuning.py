"""The numbers of the search's policy. None affects soundness; all were tuned on the classic shops.

An experiment sets them before a run, as in `jsbound.bnb.search.tuning.first_restart = 500`, and
sees each choice of horizon in the log `jsbound.search` at the level DEBUG. Work counts in splits.
"""

from dataclasses import dataclass


@dataclass(slots=True, eq=False, repr=False)
class Tuning:
    # When a tree is given up (`_restarts.py`).
    first_restart: int = 1000
    restart_growth: float = 0.12
    """A tree adds this share to the work already spent on its horizon. Growing trees keep the
    nogoods, which every node pays for, logarithmic in the work."""
    splits_per_worker: int = 1 << 20
    """The most in one tree, which is held in memory."""
    tree_seconds: float = 30.0
    """The most for one tree, which is lost in a crash."""
    guided_share: float = 0.05
    """Of the trees: those that take the best schedule's branch first."""
    hopeful_guided_share: float = 0.25
    """The same, if the horizon is the lower bound, or one below the best cost."""
    opening: int = 5000
    """The first work at each horizon, in which `_ends.py` may favour some splits."""

    # How far the next horizon is (`_horizons.py`).
    step_growth: float = 6.0
    """A refutation is planned to cost this many times the last."""
    least_step: int = 3_000
    least_step_share: float = 0.15
    """Of all the work before it, since nogoods from above can make the last one cheap."""
    step_time_share: float = 0.55
    """Of the remaining time: the most that a step is planned to take."""
    last_step_over_plan: float = 6.0
    """The highest horizon ends the run, so it may cost this many planned steps,"""
    last_step_over_time: float = 1.8
    """and this many times the time left. Predictions tend to be too high."""
    usual_speed: float = 4e7
    """Splits times operations per second, until a run knows its own."""

    # When a horizon gives way to a lower one.
    overrun: float = 2.5
    """When it has cost this many times what was planned,"""
    overrun_allowance: int = 4_000_000
    """plus this, in splits times operations."""
    time_share: float = 0.75
    """Or after this share of the remaining time, unless the forecast says that it will end."""
    first_step_seconds: float = 0.5
    """Or after this long, if it is the first: on a large shop even that may be far too high."""
    fallback_share: float = 0.25
    """A user's target gives way when this share of the time is left."""
    first_turn_for_schedule: int = 20_000
    """At the highest horizon, while no schedule meets the deadlines. Each next turn doubles."""

    # What a refutation will cost (`_costs.py`).
    free_splits: int = 300
    """Added to each cost, since cheaper refutations predict nothing."""
    usual_growth: float = 280
    """Of the cost's logarithm, against the horizon's."""
    growth_per_operation: float = 0.8
    """It is less in a small shop."""
    usual_span: float = 0.005
    """The usual growth counts as much as one that was seen over this share of the horizon."""
    sum_offset: int = 6
    """A sum's refutations grow as slowly as if it had a fixed part of this many times its size."""
    contrast: float = 10
    """The growth is measured from a refutation that was this many times cheaper."""
    steepening: float = 1.2
    """The growth above a horizon, over that below it."""
    longest_step: float = 0.035
    """As a share of the horizon."""
    longest_last_step: float = 0.05
    step_back: float = 0.35
    """After a horizon gave way, the next is at most this share of the way to it."""
    unfinished: float = 3
    """A horizon that gave way costs at least this many times what it got."""


tuning = Tuning()
