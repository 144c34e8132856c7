"""Failure-directed branching (Vilim, Laborie and Shaw 2015; Heinz, Vilim and Hanzalek 2025).

A *choice* splits an operation's start at a threshold. Each of its two branches has a rating that
is low if the branch has lately failed or shrunk the windows. The search takes the open choice with
the lowest sum of ratings.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.bnb._state import Lanes, Layout, State, aligned
from jsbound.bnb._vector import (
    BITS,
    bits,
    lane_count,
    largest,
    load,
    lowest_bit,
    maximum,
    splat,
    store,
    unsigned,
)
from jsbound.core._instance import Ints
from jsbound.core._jit import inline
from jsbound.core._shop import NONE, Shop

STEP = 0.7  # between thresholds, in mean durations
MAX_LEVELS = 48  # thresholds per operation
MAX_CHOICES = 1 << 21
MEMORY = 25  # a rating is a running mean over about this many uses
FIRST_RATING = 0.5
BOTH_FAILED = 0.9  # scales both ratings
DAMPING = 0.15  # the power of the share of the space that a branch leaves
CUSHION = 0.3  # in mean durations; narrowing a window that is small already is little progress
_MERIT_SCALE = 8000  # four times this fits the narrowest lane


class Choices(NamedTuple):
    """The choices and their ratings. Workers update them without locks: any rating is sound.

    A *block* is one vector of forward slots. Its choices are `levels` vectors of rising
    thresholds, so choice c belongs to block c // (levels * lanes) and lane c % lanes.
    """

    levels: int
    step: int  # between thresholds
    thresholds: Lanes
    merits: Lanes  # positive, and falling with the sum of the two ratings
    ratings: NDArray[np.float32]  # choice -> starting at or after the threshold, starting before
    uses: NDArray[np.uint8]
    cushion: int  # counts towards each window's size


class Scan(NamedTuple):
    """One worker's scratch for finding the best open choice."""

    spans: Ints  # block -> the range of its choices that were open in the subproblem's root
    best: Lanes  # forward slot -> the merit of its best open choice, or 0


def new_choices(shop: Shop, layout: Layout, horizon: int, seed: int) -> Choices:
    """Lay thresholds over the windows that job order leaves within `horizon`."""
    lane = layout.duration.dtype
    half, lanes = layout.duration.size // 2, BITS // (8 * lane.itemsize)
    slack = max(1, horizon - int((shop.tail + shop.duration)[shop.job_offsets[:-1]].min()))
    most = max(1, min(MAX_LEVELS, MAX_CHOICES // half))
    step = max(1, round(STEP * shop.duration.mean()), -(-slack // most))
    levels = -(-slack // step)
    heads = layout.job_heads[:half].reshape(-1, 1, lanes)
    steps = step * np.arange(levels).reshape(1, -1, 1) + (step + 1) // 2
    real = layout.duration[:half].reshape(-1, 1, lanes) > 0
    thresholds = aligned(half * levels, lane)
    thresholds[:] = (np.minimum(heads + steps, horizon) * real).ravel()
    merits = aligned(thresholds.size, lane)
    # A little noise orders the untried choices, and is all that the seed changes.
    noise = np.random.default_rng(seed).integers(0, 64, merits.size)
    merits[:] = merit_of(2 * FIRST_RATING) + noise
    ratings = np.full((merits.size, 2), FIRST_RATING, np.float32)
    cushion = round(CUSHION * shop.duration.mean())
    uses = np.zeros(ratings.shape, np.uint8)
    return Choices(levels, step, thresholds, merits, ratings, uses, cushion)


def new_scan(layout: Layout) -> Scan:
    half = layout.duration.size // 2
    return Scan(np.zeros((half // 4, 2), np.int64), aligned(half, layout.duration.dtype))


@inline
def merit_of(ratings: Any) -> Any:
    """From the sum of a choice's ratings, or from an array of sums."""
    return np.int64((4.0 - ratings) * _MERIT_SCALE) + 1


@inline
def focus(layout: Layout, state: State, choices: Choices, scan: Scan, horizon: int) -> None:
    """Leave the levels that are all decided by now out of later scans."""
    heads = state.heads
    half, lanes = heads.size // 2, lane_count(heads)
    for block in range(half // lanes):
        slot = block * lanes
        head = load(heads, slot)
        latest = splat(heads, horizon) - load(heads, half + slot) - load(layout.duration, slot)
        first = end = 0
        for choice in range(slot * choices.levels, (slot + lanes) * choices.levels, lanes):
            threshold = load(choices.thresholds, choice)
            if bits((threshold > head) & (latest >= threshold)):
                first, end = first if end else choice, choice + lanes
        scan.spans[block, 0], scan.spans[block, 1] = first, end


@inline
def best_choice(
    layout: Layout, state: State, choices: Choices, scan: Scan, horizon: int
) -> tuple[int, int]:
    """The best open choice and its forward slot, or NONE if all are decided."""
    heads = state.heads
    half, lanes = heads.size // 2, lane_count(heads)
    overall = splat(heads, 0)
    for block in range(half // lanes):
        slot = block * lanes
        head = load(heads, slot)
        too_late = (
            splat(heads, horizon + 1) - load(heads, half + slot) - load(layout.duration, slot)
        )
        best = splat(heads, 0)
        choice, end = scan.spans[block, 0], scan.spans[block, 1]
        while choice < end:
            threshold = load(choices.thresholds, choice)
            is_open = (threshold > head) & (too_late > threshold)
            best = maximum(best, is_open & load(choices.merits, choice))
            choice += lanes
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
    latest = horizon - heads[half + slot] - layout.duration[slot]
    # Another worker may have changed the merits meanwhile, so look for the best, not for `merit`.
    found, merit = NONE, 0
    for _ in range(choices.levels):
        at = unsigned(choice)
        is_open = (heads[slot] < choices.thresholds[at]) & (choices.thresholds[at] <= latest)
        if choices.merits[at] * is_open > merit:
            found, merit = choice, choices.merits[at]
        choice += lanes
    return found, slot


@inline
def rate(choices: Choices, choice: int, side: int, outcome: float) -> None:
    """`outcome` is 0 if the branch failed at once, else what `survival` says."""
    at, branch = unsigned(choice), unsigned(side)
    uses = min(choices.uses[at, branch] + 1, MEMORY)
    choices.uses[at, branch] = uses
    choices.ratings[at, branch] += (outcome - choices.ratings[at, branch]) / uses
    choices.merits[at] = merit_of(choices.ratings[at, 0] + choices.ratings[at, 1])


@inline
def survival(log_share: float) -> float:
    """The outcome of a branch that did not fail, and left this much of `log_volume`."""
    return 1.0 + np.exp2(DAMPING * log_share)


@inline
def reward(choices: Choices, choice: int) -> None:
    """Both branches failed at once."""
    at = unsigned(choice)
    choices.ratings[at, 0] *= BOTH_FAILED
    choices.ratings[at, 1] *= BOTH_FAILED
    choices.merits[at] = merit_of(choices.ratings[at, 0] + choices.ratings[at, 1])


@inline
def log_volume(layout: Layout, state: State, choices: Choices, horizon: int) -> float:
    """About log2 of the product of the window sizes. A float's bits are about its logarithm."""
    heads, half = state.heads, state.heads.size // 2
    room, total = horizon + 1 + choices.cushion, np.int32(0)
    for slot in range(half):
        size = room - heads[slot] - layout.duration[slot] - heads[unsigned(half + slot)]
        exponent = np.float32(heads.dtype.type(size)).view(np.int32) >> 17
        total = np.int32(total + exponent)
    return total / 64.0
