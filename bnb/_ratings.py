"""Ratings as a table that outlives one layout of the choices: for checkpoints, and for clusters."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from jsbound.bnb._choices import MEMORY, Choices, merit_of
from jsbound.bnb._state import Layout
from jsbound.bnb._vector import BITS

RATING = np.dtype(
    [("operation", "<u4"), ("threshold", "<i8"), ("ratings", "<f2", 2), ("uses", "u1", 2)]
)
"""A row, as docs/certificate.md specifies it."""
Ratings: TypeAlias = NDArray[Any]


def ratings_of(layout: Layout, choices: Choices, since: Choices | None = None) -> Ratings:
    """The choices that have been used, or those whose ratings differ from `since`."""
    marked = choices.uses > 0 if since is None else choices.ratings != since.ratings
    chosen = np.flatnonzero(marked[:, 0] | marked[:, 1])
    lanes = BITS // (8 * layout.duration.itemsize)
    table = np.empty(chosen.size, RATING)
    slots = chosen // (choices.levels * lanes) * lanes + chosen % lanes
    table["operation"], table["threshold"] = layout.operation_of[slots], choices.thresholds[chosen]
    table["ratings"], table["uses"] = choices.ratings[chosen], choices.uses[chosen]
    return table


def adopt(layout: Layout, choices: Choices, table: Ratings) -> None:
    """Give each row's ratings to its operation's nearest threshold. Any ratings are sound."""
    table = table[table["operation"] < layout.slot_of.size]
    lanes = BITS // (8 * layout.duration.itemsize)
    block, lane = np.divmod(layout.slot_of[table["operation"]], lanes)
    lowest = block * lanes * choices.levels + lane
    level = (table["threshold"] - choices.thresholds[lowest] + choices.step // 2) // choices.step
    near = (level >= 0) & (level < choices.levels)
    chosen, table = (lowest + level * lanes)[near], table[near]
    ratings = np.nan_to_num(table["ratings"].astype(np.float32)).clip(0, 2)
    choices.ratings[chosen], choices.uses[chosen] = ratings, table["uses"].clip(0, MEMORY)
    choices.merits[chosen] = merit_of(ratings[:, 0] + ratings[:, 1])
