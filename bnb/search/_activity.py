"""Which choices the latest failures have passed through.

A rating learns only of the choice that was split. But a propagation that fails decides many more on
its way, and to split one of those is likely to start the same chain of deductions. So, as with the
activities of a SAT solver (Moskewicz et al. 2001), each failure counts for them all. A choice is
worth most if failures pass it on both sides, since then both its branches may fail.

That makes the trees of the classic shops three to four times smaller than with ratings alone.
Activities are learnt within a few hundred failures and describe one part of a tree, so each worker
keeps its own, and they are not stored.
"""

from typing import NamedTuple

from jsbound.bnb.propagation import (
    Lanes,
    Layout,
    Vector,
    aligned,
    doubled,
    high_product,
    lane_count,
    load,
    splat,
    store,
)
from jsbound.bnb.search._branching import Choices, Scan, is_open, window_at
from jsbound.runtime import by_reference, inline

FULL = 2**15 - 1  # the mean of a branch that every failure enters
# A mean runs over about 2^memory failures. These were tuned on the classic instances.
_LONG_MEMORY, _SHORT_MEMORY = 6, 3


@by_reference
class Activity(NamedTuple):
    """By choice: running means of how often a failure that found it open has entered each branch.

    So one that was decided before a failure began keeps its values for later.
    """

    later: Lanes  # the start was pushed to the threshold or beyond
    earlier: Lanes  # it was pushed below the threshold
    lately_later: Lanes  # the same two, over the last few failures
    lately_earlier: Lanes
    merits: Lanes  # what the four are worth together


def new_activity(choices: Choices) -> Activity:
    size, lane = choices.merits.size, choices.merits.dtype
    return Activity(*(aligned(size, lane) for _ in Activity._fields))


@inline
def note_failure(
    layout: Layout,
    choices: Choices,
    scan: Scan,
    activity: Activity,
    frame: int,
    before: Lanes,
    after: Lanes,
) -> None:
    """A propagation began from the heads `before`, and had reached `after` when it failed."""
    lanes, thresholds, merits = (
        lane_count(after),
        doubled(choices.thresholds),
        doubled(activity.merits),
    )
    long = doubled(activity.later), doubled(activity.earlier)
    short = doubled(activity.lately_later), doubled(activity.lately_earlier)
    for block in range(layout.duration.size // 2 // lanes):
        old_window = window_at(layout, before, frame, block * lanes)
        head, too_late = window_at(layout, after, frame, block * lanes)
        choice, end = scan.spans[block, 0], scan.spans[block, 1]
        while choice < end:
            threshold = load(thresholds, choice)
            was_open = is_open(old_window, threshold)
            entered = head >= threshold, threshold >= too_late
            merit = _worth(long, choice, was_open, entered, _LONG_MEMORY)
            lately = _worth(short, choice, was_open, entered, _SHORT_MEMORY)
            store(merits, choice, merit + (lately >> splat(merits, 2)))
            choice += 2 * lanes


@inline
def _worth(
    means: tuple[Lanes, Lanes],
    choice: int,
    was_open: Vector,
    entered: tuple[Vector, Vector],
    memory: int,
) -> Vector:
    """Update both branches' means. Their product counts too, since both branches must fail."""
    later = _update(means[0], choice, was_open, entered[0], memory)
    earlier = _update(means[1], choice, was_open, entered[1], memory)
    eighth = splat(means[0], 3)
    return (later >> eighth) + (earlier >> eighth) + high_product(later, earlier)


@inline
def _update(means: Lanes, choice: int, was_open: Vector, entered: Vector, memory: int) -> Vector:
    mean = load(means, choice)
    mean += was_open & (((entered & splat(means, FULL)) - mean) >> splat(means, memory))
    store(means, choice, mean)
    return mean


@inline
def forget_failures(activity: Activity) -> None:
    means = activity.later, activity.earlier, activity.lately_later, activity.lately_earlier
    for values in (*means, activity.merits):
        for choice in range(0, values.size, lane_count(values)):
            store(values, choice, splat(values, 0))
