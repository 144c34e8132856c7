"""Failure-directed branching (Vilim, Laborie and Shaw 2015; Heinz, Vilim and Hanzalek 2025).

A *choice* splits a variable at a threshold: an operation's start, or whether an option is taken.
Each node costs a propagation, so the search wants the choice whose branches fail soonest. It cannot
know that in advance, but a choice that failed lately tends to fail again. So each branch has a
rating that is low if it has lately failed or shrunk the windows (`_ratings.py`), and each choice an
activity that is high if failures have lately passed through it (`_activity.py`). The open choice
that is best by both is next. Thresholds are fixed, so these mean the same at any node.

The branch that is likelier to fail goes first, unless there is a schedule to guide the search.
`_restarts.py` says why, and when.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.bnb.propagation import (
    Lanes,
    Layout,
    State,
    Vector,
    aligned,
    bits,
    doubled,
    lane_count,
    lanes_of,
    larger_half,
    largest,
    load,
    lowest_bit,
    maximum,
    splat,
    store,
    twice,
    unsigned,
)
from jsbound.core import NONE, Ints, JobShop, Shop, pooled
from jsbound.runtime import by_reference, inline

# The numbers were tuned on the classic instances.
SPACING = 0.5  # of thresholds, in mean durations: finer ones take longer to scan than they save
MAX_LEVELS = 56  # thresholds per operation, since each node scans them
# Where several run at once, a start must be known more closely before anything follows from it.
_FINE_SPACING, _MOST_FINE_LEVELS = 0.1, 128
MAX_CHOICES = 1 << 20  # keeps a huge shop's ratings, and each worker's activities, within 20 MB
FIRST_USUAL = 1.1
_FIRST_RATING, _FIRST_OPTION_RATING = 0.76, 0.65
SIZE_CLASSES = 256  # of nodes, by the volume of their windows
CUSHION = 2.3  # in mean durations; narrowing a window that is small already is little progress
_BITS_PER_CLASS = 1 / 32  # of volume, per operation
# A merit is a sum of ratings as an integer, so that a vector compares many at once. With an
# activity and a bonus added, it still fits 16 bits.
_WORST_SUM, _MERIT_SCALE, _MOST_MERIT = 3.6, 1450, 5_800
# Ratings are noisy. Between choices that are rated alike, one on a full machine, of a long
# operation or in a job with much slack makes the smaller tree. In merits per standard deviation:
_FOR_LOAD, _FOR_DURATION, _FOR_SLACK = 65, 270, 150
_MOST_DEVIATIONS = 2
MOST_STANDING = 2000  # in merits, either way


@by_reference
class Choices(NamedTuple):
    """The choices and their ratings. Workers update them without locks: any rating is sound.

    A *block* is one vector of forward slots. Its choices are `levels` vectors of rising
    thresholds, so choice c belongs to block c // (levels * lanes) and lane c % lanes. Its side 0
    starts at or after the threshold, and its side 1 before it. Scans take two levels at a time.
    """

    levels: int
    steps: Ints  # forward slot -> the distance between its thresholds
    thresholds: Lanes
    merits: Lanes  # positive, and falling with the sum of the ratings
    bonus: Lanes  # forward slot -> what is added to the merits of its choices
    traits: Lanes  # forward slot -> the part of that which is known before the search
    standing: NDArray[np.float32]  # forward slot -> how all its branches have scored lately
    ratings: NDArray[np.float32]  # choice, side
    uses: NDArray[np.uint8]  # choice, side
    usual: NDArray[np.float32]  # size class -> the mean score of a branch there
    classes_per_bit: float
    cushion: int  # counts towards each window's size; with a horizon added, it fits a lane
    guide: Ints  # variable -> its value in a good schedule, or NONE


@by_reference
class Scan(NamedTuple):
    """One worker's scratch for finding the best open choice."""

    spans: Ints  # block -> the range of its choices that were open in the subproblem's root
    best: Lanes  # forward slot -> the merit of its best open choice, or 0


def new_choices(
    shop: JobShop | Shop, layout: Layout, horizon: int, seed: int, spacing: float = SPACING
) -> Choices:
    """Lay thresholds over the windows that the root has within `horizon`."""
    lane = layout.duration.dtype
    half, lanes = layout.duration.size // 2, lanes_of(lane)
    most = MAX_LEVELS
    if isinstance(shop, Shop) and (shop.capacity.max() > 1 or pooled(shop)):
        spacing, most = _FINE_SPACING, _MOST_FINE_LEVELS
    most = max(1, min(most, MAX_CHOICES // half))
    lowest, slack, highest = _ranges(shop, layout, horizon)
    steps = np.maximum(max(1, round(spacing * shop.duration.mean())), -(-slack // most))
    levels = 2 * int((-(-slack // (2 * steps))).max())
    lowest, step, highest = (each.reshape(-1, 1, lanes) for each in (lowest, steps, highest))
    wanted = lowest + step * np.arange(levels).reshape(1, -1, 1) + (step + 1) // 2
    thresholds = aligned(half * levels, lane)
    first = np.full(thresholds.size, _FIRST_RATING, np.float32)
    if isinstance(shop, Shop):
        is_option = (layout.variable_of[:half] >= shop.job.size).reshape(-1, 1, lanes)
        is_lowest = is_option & (np.arange(levels) == 0).reshape(1, -1, 1)
        wanted = np.where(is_option, is_lowest, wanted)
        first[is_lowest.ravel()] = _FIRST_OPTION_RATING
    thresholds[:] = np.minimum(wanted, highest).ravel()
    merits = aligned(thresholds.size, lane)
    # A little noise orders the untried choices, and is all that the seed changes.
    noise = np.random.default_rng(seed).integers(0, 16, merits.size)
    merits[:] = merit_of(2 * first) + noise
    traits = _traits(shop, layout)
    bonus = aligned(half, lane)
    bonus[:] = traits
    return Choices(
        levels=levels,
        steps=steps,
        thresholds=thresholds,
        merits=merits,
        bonus=bonus,
        traits=traits,
        standing=np.zeros(half, np.float32),
        ratings=first.repeat(2).reshape(-1, 2),
        uses=np.zeros((merits.size, 2), np.uint8),
        usual=np.full(SIZE_CLASSES, FIRST_USUAL, np.float32),
        classes_per_bit=1 / (_BITS_PER_CLASS * shop.duration.size),
        cushion=min(round(CUSHION * shop.duration.mean()), np.iinfo(lane).max // 2),
        guide=np.full(layout.slot_of.size, NONE),
    )


def _traits(shop: JobShop | Shop, layout: Layout) -> Lanes:
    """They are so high that no standing makes a bonus negative."""
    merits = np.full(layout.duration.size // 2, MOST_STANDING, layout.duration.dtype)
    if isinstance(shop, JobShop):
        load = np.bincount(shop.machine, shop.duration)[shop.machine]
        traits = np.array([load, shop.duration, -(shop.head + shop.duration + shop.tail)])
        traits -= traits.mean(axis=1, keepdims=True)
        traits /= np.maximum(np.sqrt((traits**2).mean(axis=1, keepdims=True)), 1e-9)
        traits = traits.clip(-_MOST_DEVIATIONS, _MOST_DEVIATIONS) + _MOST_DEVIATIONS
        merits[layout.slot_of] = MOST_STANDING + (_FOR_LOAD, _FOR_DURATION, _FOR_SLACK) @ traits
    return merits


def _ranges(shop: JobShop | Shop, layout: Layout, horizon: int) -> tuple[Ints, Ints, Ints]:
    """By forward slot: where thresholds begin, the time to cover, and a limit (0 in padding)."""
    half = layout.duration.size // 2
    is_used = layout.variable_of[:half] != NONE
    if isinstance(shop, JobShop):
        most = max(1, horizon - int((shop.tail + shop.duration)[shop.job_offsets[:-1]].min()))
        return layout.root[:half].astype(np.int64), np.full(half, most), horizon * is_used
    latest = shop.latest_ends(horizon) - shop.duration
    lowest, slack = np.zeros(half, np.int64), np.ones(half, np.int64)
    lowest[: latest.size], slack[: latest.size] = shop.head, np.maximum(1, latest - shop.head)
    return lowest, slack, layout.links.frame * is_used


def new_scan(layout: Layout) -> Scan:
    half = layout.duration.size // 2
    return Scan(np.zeros((half // 4, 2), np.int64), aligned(half, layout.duration.dtype))


@inline
def merit_of(ratings: Any) -> Any:
    """From the sum of a choice's two ratings, or from an array of such sums."""
    merit = np.int64((_WORST_SUM - ratings) * _MERIT_SCALE)
    return np.minimum(np.maximum(merit, 1), _MOST_MERIT)


@inline
def first_side(choices: Choices, choice: int, variable: int) -> int:
    """The guide's side. Without one, the likelier to fail: if it does, the other is a deduction."""
    value = choices.guide[unsigned(variable)]
    if value != NONE:
        return int(value < choices.thresholds[choice])
    return int(choices.ratings[choice, 1] < choices.ratings[choice, 0])


@inline
def window_at(layout: Layout, heads: Lanes, frame: int, slot: int) -> tuple[Vector, Vector]:
    """For two levels of a block: the earliest starts, and the times just after the latest."""
    tail = load(heads, layout.duration.size // 2 + slot)
    too_late = splat(heads, frame + 1) - tail - load(layout.duration, slot)
    return twice(load(heads, slot)), twice(too_late)


@inline
def is_open(window: tuple[Vector, Vector], threshold: Vector) -> Vector:
    head, too_late = window
    return (threshold > head) & (too_late > threshold)


@inline
def focus(layout: Layout, state: State, choices: Choices, scan: Scan, frame: int) -> None:
    """Leave the levels that are all decided by now out of later scans."""
    half, lanes = layout.duration.size // 2, lane_count(state.cells)
    for block in range(half // lanes):
        slot = block * lanes
        window = window_at(layout, state.cells, frame, slot)
        first = end = 0
        for choice in range(slot * choices.levels, (slot + lanes) * choices.levels, 2 * lanes):
            if bits(is_open(window, load(doubled(choices.thresholds), choice))):
                first, end = first if end else choice, choice + 2 * lanes
        scan.spans[block, 0], scan.spans[block, 1] = first, end


@inline
def best_choice(
    layout: Layout, heads: Lanes, choices: Choices, scan: Scan, activities: Lanes, frame: int
) -> tuple[int, int]:
    """The best open choice and its forward slot, or NONE if all are decided."""
    half, lanes = layout.duration.size // 2, lane_count(heads)
    overall, thresholds = splat(heads, 0), doubled(choices.thresholds)
    for block in range(half // lanes):
        slot = block * lanes
        window = window_at(layout, heads, frame, slot)
        pair = splat(thresholds, 0)
        choice, end = scan.spans[block, 0], scan.spans[block, 1]
        while choice < end:
            merits = load(doubled(choices.merits), choice) + load(doubled(activities), choice)
            pair = maximum(pair, is_open(window, load(thresholds, choice)) & merits)
            choice += 2 * lanes
        best = larger_half(pair)
        best += (best > splat(heads, 0)) & load(choices.bonus, slot)
        store(scan.best, slot, best)
        overall = maximum(overall, best)
    merit = largest(overall)
    if not merit:
        return NONE, NONE
    slot = 0
    while not bits(load(scan.best, slot) >= splat(heads, merit)):
        slot += lanes
    lane = lowest_bit(bits(load(scan.best, slot) >= splat(heads, merit)))
    choice = slot * choices.levels + lane
    slot += lane
    latest = frame - heads[half + slot] - layout.duration[slot]
    # Another worker may have changed the merits meanwhile, so look for the best, not for `merit`.
    found, merit = NONE, 0
    for _ in range(choices.levels):
        at = unsigned(choice)
        is_inside = (heads[slot] < choices.thresholds[at]) & (choices.thresholds[at] <= latest)
        own = (choices.merits[at] + activities[at]) * is_inside
        if own > merit:
            found, merit = choice, own
        choice += lanes
    return found, slot
