"""How a branch's rating follows what happens when the search takes it.

A branch *scores* 0 if it fails at once, and otherwise the more, the larger the windows that it
leaves. Anything fails more readily where the windows are small, so a score counts only against the
usual one at nodes of that size. Each branch keeps a running mean of the difference. So does each
variable, over all its branches: that *standing* is learnt sooner, and speaks for the untried ones.
"""

from typing import Any

import numpy as np

from jsbound.bnb.propagation import Layout, State, by_layout, lane_count, unsigned
from jsbound.bnb.search._branching import MOST_STANDING, SIZE_CLASSES, Choices, merit_of
from jsbound.runtime import inline

# The numbers were tuned on the classic instances, for the fewest splits.
MEMORY = 18  # a rating is a running mean over about this many uses
_USUAL_MEMORY, _STANDING_MEMORY = 100, 150
_STANDING_WEIGHT = 5000  # merits per unit of score
_PAR = 0.85  # the rating of a branch that scores as usual
_SURVIVED = 1.4  # the least score of a branch that does not fail
_DAMPING = 0.065  # the power of the share of the space that a branch leaves
_BOTH_FAILED = 0.7  # scales both ratings
_OPTION_WEIGHT = 1


@inline
def log_volume(layout: Layout, state: State, choices: Choices, frame: int) -> float:
    """About log2 of the product of the window sizes, and of the numbers of options left."""
    heads, half = state.cells, layout.duration.size // 2
    lane = heads.dtype.type  # each step is cut to this, or LLVM would work in lanes of 64 bits
    room, total = lane(frame + 1 + choices.cushion), np.int32(0)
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
        total += _log(state.cells[unsigned(cell)])
    return _OPTION_WEIGHT * total


_timed_slots = by_layout(
    lambda layout: layout.duration.size // 2, lambda layout: layout.links.head.size
)
_log_options = by_layout(lambda layout, state: 0, _sum_log_options)


@inline
def rate_survival(choices: Choices, choice: int, side: int, before: float, after: float) -> None:
    """The branch led from one `log_volume` to another."""
    _rate(choices, choice, side, before, _SURVIVED + np.exp2(_DAMPING * (after - before)))


@inline
def rate_failure(choices: Choices, choice: int, side: int, before: float) -> None:
    """The branch failed at once, at a node of that `log_volume`."""
    _rate(choices, choice, side, before, 0.0)


@inline
def reward(choices: Choices, choice: int) -> None:
    """Both branches failed at once. That ends a subtree, which is what the search is for."""
    at = unsigned(choice)
    choices.ratings[at, 0] *= _BOTH_FAILED
    choices.ratings[at, 1] *= _BOTH_FAILED
    _refresh(choices, at)


@inline
def _rate(choices: Choices, choice: int, side: int, volume: float, score: float) -> None:
    size = unsigned(np.int64(volume * choices.classes_per_bit) & (SIZE_CLASSES - 1))
    choices.usual[size] += (score - choices.usual[size]) * (1 / _USUAL_MEMORY)
    rating = _PAR + score - choices.usual[size]
    at = unsigned(choice), unsigned(side)
    choices.uses[at] = uses = min(choices.uses[at] + 1, MEMORY)
    choices.ratings[at] += (rating - choices.ratings[at]) / uses
    _refresh(choices, at[0])
    _rate_variable(choices, choice, rating - _PAR)


@inline
def _rate_variable(choices: Choices, choice: int, excess: float) -> None:
    lanes = lane_count(choices.merits)
    slot = unsigned(choice // (choices.levels * lanes) * lanes + choice % lanes)
    choices.standing[slot] += (excess - choices.standing[slot]) * (1 / _STANDING_MEMORY)
    penalty = min(max(_STANDING_WEIGHT * choices.standing[slot], -MOST_STANDING), MOST_STANDING)
    choices.bonus[slot] = choices.traits[slot] - np.int64(penalty)


@inline
def _refresh(choices: Choices, at: int) -> None:
    choices.merits[at] = merit_of(choices.ratings[at, 0] + choices.ratings[at, 1])
