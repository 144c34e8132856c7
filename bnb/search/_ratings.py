"""How a branch's rating follows what happens when the search takes it.

A branch *scores* 0 if it fails at once, and otherwise the more, the larger the windows that it
leaves. Anything fails more readily where the windows are small, so a score counts only against the
usual one at nodes of that size. Each branch keeps a slow and a fast running mean of the difference.
"""

from typing import Any

import numpy as np

from jsbound.bnb.propagation import Layout, State, lane_count, unsigned
from jsbound.bnb.search._branching import FAST, SIZE_CLASSES, Choices, merit_of
from jsbound.core import NONE
from jsbound.runtime import by_shop, inline, kernel

# The numbers were tuned on the classic instances, for the fewest splits.
MEMORY, FAST_MEMORY = 60, 8  # a rating is a running mean over about this many uses
_USUAL_MEMORY = 100
_PAR = 0.85  # the rating of a branch that scores as usual
_SURVIVED = 1.2  # the least score of a branch that does not fail
_DAMPING = 0.08  # the power of the share of the space that a branch leaves
_BOTH_FAILED = 0.85  # scales both slow ratings
_NEIGHBOUR_FAILED = 0.99  # scales the ratings of a branch that is one threshold weaker
_UNTRIED = 0.06  # an untried branch is rated this much worse than its better neighbour
_OPTION_WEIGHT = 1
_USES_KEPT = 3  # over a restart
_FADING, _FADED = 0.04, 0.8  # a restart moves each rating this share of the way to that one


@inline
def log_volume(layout: Layout, state: State, choices: Choices, horizon: int) -> float:
    """About log2 of the product of the window sizes, and of the numbers of options left."""
    heads, half = state.heads, layout.duration.size // 2
    lane = heads.dtype.type  # each step is cut to this, or LLVM would work in lanes of 64 bits
    room, total = lane(horizon + 1 + choices.cushion), np.int32(0)
    for slot in range(_timed_slots(layout)):
        taken = lane(lane(heads[slot] + layout.duration[slot]) + heads[unsigned(half + slot)])
        total = np.int32(total + _log(lane(room - taken)))
    return (total + _log_options(layout, state)) / 64.0


@inline
def _log(number: Any) -> Any:
    """About 64 log2, plus a constant: a float's bits are about its logarithm."""
    return np.float32(number).view(np.int32) >> 17


def _sum_log_options(layout: Layout, state: State) -> int:
    total = 0
    for cell in range(layout.links.count_cells, layout.links.option_cells):
        total += _log(state.heads[unsigned(cell)])
    return _OPTION_WEIGHT * total


_timed_slots = by_shop(
    lambda layout: layout.duration.size // 2, lambda layout: layout.links.head.size
)
_log_options = by_shop(lambda layout, state: 0, _sum_log_options)


@inline
def rate_survival(choices: Choices, choice: int, side: int, before: float, after: float) -> None:
    """The branch led from one `log_volume` to another."""
    _rate(choices, choice, side, before, _SURVIVED + np.exp2(_DAMPING * (after - before)))


@inline
def rate_failure(choices: Choices, choice: int, side: int, before: float) -> None:
    """The branch failed at once, at a node of that `log_volume`.

    The same decision one threshold weaker may well fail too, and would rule out more.
    """
    _rate(choices, choice, side, before, 0.0)
    lanes = lane_count(choices.thresholds)
    towards = 2 * side - 1
    if 0 <= choice // lanes % choices.levels + towards < choices.levels:
        weaker = unsigned(choice + towards * lanes)
        choices.ratings[weaker, unsigned(side)] *= _NEIGHBOUR_FAILED
        choices.ratings[weaker, unsigned(FAST + side)] *= _NEIGHBOUR_FAILED
        _refresh(choices, weaker)


@inline
def reward(choices: Choices, choice: int) -> None:
    """Both branches failed at once. That ends a subtree, which is what the search is for."""
    at = unsigned(choice)
    choices.ratings[at, 0] *= _BOTH_FAILED
    choices.ratings[at, 1] *= _BOTH_FAILED
    _refresh(choices, at)


@kernel
def fade(choices: Choices) -> None:
    """A restart leads to other nodes, so what was learnt counts for less.

    An untried choice takes after the better of the tried ones at the next thresholds.
    """
    uses, ratings, lanes = choices.uses, choices.ratings, lane_count(choices.thresholds)
    for choice in range(len(uses)):
        if _is_tried(choices, choice):
            for side in range(2):
                uses[choice, side] = min(uses[choice, side], _USES_KEPT)
                ratings[choice, side] += _FADING * (_FADED - ratings[choice, side])
            _refresh(choices, choice)
    for choice in range(len(uses)):
        if not _is_tried(choices, choice):
            level, model = choice // lanes % choices.levels, NONE
            if level > 0 and _is_tried(choices, choice - lanes):
                model = choice - lanes
            if level + 1 < choices.levels and _is_tried(choices, choice + lanes):
                better = model == NONE or choices.merits[choice + lanes] > choices.merits[model]
                model = choice + lanes if better else model
            if model != NONE:
                for column in range(2 * FAST):
                    ratings[choice, column] = ratings[model, column % FAST] + _UNTRIED
                _refresh(choices, choice)


@inline
def _is_tried(choices: Choices, choice: int) -> bool:
    return choices.uses[choice, 0] > 0 or choices.uses[choice, 1] > 0


@inline
def _rate(choices: Choices, choice: int, side: int, volume: float, score: float) -> None:
    size = unsigned(np.int64(volume * choices.classes_per_bit) & (SIZE_CLASSES - 1))
    choices.usual[size] += (score - choices.usual[size]) * (1 / _USUAL_MEMORY)
    rating = _PAR + score - choices.usual[size]
    at, slow, fast = unsigned(choice), unsigned(side), unsigned(FAST + side)
    uses = min(choices.uses[at, slow] + 1, MEMORY)
    choices.uses[at, slow] = uses
    choices.ratings[at, slow] += (rating - choices.ratings[at, slow]) / uses
    choices.ratings[at, fast] += (rating - choices.ratings[at, fast]) / min(uses, FAST_MEMORY)
    _refresh(choices, at)


@inline
def _refresh(choices: Choices, at: int) -> None:
    ratings = choices.ratings
    slow, fast = ratings[at, 0] + ratings[at, 1], ratings[at, FAST] + ratings[at, FAST + 1]
    choices.merits[at] = merit_of(slow, fast)
