"""Propagation and short searches that prove nothing, for heuristics that solve part of a shop.

The rest of the shop is pinned by decisions, as at a node of the default search. So whatever feature
or objective that search knows, these know too. They speak of its variables: the starts, and then
for each option whether it is taken. `values_of` and `plan_of` translate.
"""

from collections.abc import Generator
from typing import NamedTuple

import numpy as np

from jsbound.bnb.propagation import MIRROR
from jsbound.bnb.search._dive import (
    CODE,
    FOUND,
    MAX_SPLITS,
    REFUTED,
    SPLITS,
    TIME,
    Start,
    enter,
    explore,
    new_workspace,
)
from jsbound.bnb.search._space import Space
from jsbound.core import NO_DATE, NONE, Ints, JobShop, Shop

NO_DECISIONS = np.empty((0, 2), np.int64)
_FIRST_RESTART, _RESTART_GROWTH = 150, 1.3  # these searches are short, so they restart soon


class Pins(NamedTuple):
    """For each variable, the values that it may take. From 0 to NO_DATE is any."""

    lowest: Ints
    highest: Ints

    def decisions(self) -> Ints:
        raised, lowered = (self.lowest > 0).nonzero()[0], (self.highest < NO_DATE).nonzero()[0]
        decisions = np.empty((raised.size + lowered.size, 2), np.int64)
        decisions[:, CODE] = np.concatenate((2 * raised, 2 * lowered + 1))
        decisions[:, TIME] = np.concatenate((self.lowest[raised], self.highest[lowered] + 1))
        return decisions


class Answer(NamedTuple):
    values: Ints | None  # of a schedule, if one was found
    refuted: bool  # if neither, the splits ran out


class ShortSearches:
    """Many searches of one shop, each within its own horizon and pins.

    One is too short to learn which choices fail, so they share their ratings.
    """

    def __init__(self, shop: JobShop | Shop, space: Space, stop: Ints) -> None:
        self.ceiling = space.ceiling
        self.splits = 0
        """Those of all searches so far."""
        self._size, self._stop = shop.duration.size, stop
        layout = space.layout(shop)
        self._workspace = new_workspace(layout, space.choices(shop, layout))
        self._no_pause, self._no_bounds = np.zeros(1, np.int64), np.array([0, space.ceiling + 1])

    def fit(
        self, horizon: int, splits: int, pins: Pins | None = None, guide: Ints | None = None
    ) -> Answer:
        """Look for a schedule in a single tree, which begins near the values `guide`."""
        self._workspace.choices.guide[:] = NONE if guide is None else guide
        start = Start(True, pins.decisions() if pins else NO_DECISIONS, NO_DECISIONS)
        status = self._explore(horizon, start, min(splits, MAX_SPLITS))
        return Answer(self._values() if status == FOUND else None, status == REFUTED)

    def fit_with_restarts(
        self, horizon: int, splits: int, pins: Pins | None = None, guide: Ints | None = None
    ) -> Generator[None, None, Answer]:
        """`fit` in ever larger trees. It yields after each."""
        answer, restart = Answer(None, False), _FIRST_RESTART + self._size
        while answer.values is None and not answer.refuted and splits > 0 and not self._stop[0]:
            answer = self.fit(horizon, min(restart, splits), pins, guide)
            splits -= restart
            restart = min(int(restart * _RESTART_GROWTH), MAX_SPLITS)
            yield
        return answer

    def shift(self, horizon: int, values: Ints, operations: Ints, *, late: bool) -> Ints:
        """Start these operations of a schedule, in turn, as early or as late as the others allow.

        If propagation misjudges how far one can go, the schedule is returned as it was.
        """
        pins = Pins(values.copy(), values.copy())
        if late:
            pins.highest[operations] = NO_DATE
        else:
            pins.lowest[operations] = 0
        layout = self._workspace.layout
        slots = layout.slot_of[operations]
        slots = layout.slots[slots, MIRROR].astype(np.int64) if late else slots
        status = self._explore(horizon, Start(True, pins.decisions(), NO_DECISIONS, slots), 1)
        return self._values() if status == FOUND else values

    def _explore(self, horizon: int, start: Start, splits: int) -> int:
        flags = self._stop, self._no_pause, self._no_bounds
        status = explore(self._workspace, horizon, start, splits, *flags)
        self.splits += int(self._workspace.stack.cursor[SPLITS])
        return status

    def _values(self) -> Ints:
        return self._workspace.state.cells[self._workspace.layout.slot_of].astype(np.int64)


def tighten(shop: JobShop, horizon: int, pins: Pins | None = None) -> tuple[Ints, Ints] | None:
    """The heads and tails at the fixpoint, or None if no schedule fits in `horizon`."""
    if (shop.head + shop.duration + shop.tail).max() > horizon:
        return None
    space = Space(horizon, 0, 0)
    layout = space.layout(shop)
    workspace = new_workspace(layout, space.choices(shop, layout))
    decisions = pins.decisions() if pins else NO_DECISIONS
    if not enter(workspace, horizon, decisions, NO_DECISIONS, np.zeros(1, np.int64)):
        return None
    heads, tails = workspace.state.cells.astype(np.int64).reshape(2, -1)
    return heads[layout.slot_of], tails[layout.slot_of]
