"""Splitting near the two ends of a schedule first, where a choice of machines fills them all.

There a horizon often falls to the time that machines must idle at the start and at the end, within
a few dozen splits on the first and last operations. The ratings seldom find those, since none of
them fails alone. But to favour them throughout doubles other trees, so it is only an opening.
"""

import numpy as np

from jsbound.bnb.propagation import Layout, operations_of
from jsbound.bnb.search._branching import Choices
from jsbound.core import Shop
from jsbound.core.features import Sum

MOST_FAVOUR = 4000  # in merits, for an operation that can be first or last
_REACH = 3  # in mean durations from an end
_FULL = 0.98  # of the machines' time


class Ends:
    def __init__(self, shop: Shop, layout: Layout, choices: Choices) -> None:
        self._shop, self._slots, self._choices = shop, layout.slot_of, choices
        self._is_on = False
        self._longest = -1.0  # of the horizons that are full
        if shop.has_choice and not isinstance(shop.objective, Sum):
            self._longest = shop.duration.sum() / shop.capacity.sum() / _FULL

    def favour(self, horizon: int | None) -> None:
        """From now on, if this horizon is full. None ends it."""
        is_on, shop = horizon is not None and horizon < self._longest, self._shop
        if is_on != self._is_on:
            distance = np.minimum(shop.head, shop.tail) / (_REACH * shop.duration.mean())
            merits = (MOST_FAVOUR * (1 - distance).clip(0, 1)).astype(self._choices.traits.dtype)
            change = merits[operations_of(shop)] if is_on else -merits[operations_of(shop)]
            self._choices.traits[self._slots] += change
            self._choices.bonus[self._slots] += change
            self._is_on = is_on
