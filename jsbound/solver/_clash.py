"""Naming a few deadlines, fixed starts and maximal waits that clash in an infeasible shop."""

import copy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from jsbound.bnb.bounds import root_bound
from jsbound.bnb.search import ShortSearches, Space
from jsbound.board import Board
from jsbound.core import NO_DATE, Instance, shop_of
from jsbound.core.features import UpperLimits
from jsbound.runtime import Stop

# A set that these cannot refute counts as feasible, so the answer is right but may not be least.
_SPLITS = 20_000
_LEAST_SECONDS = 2.0  # beyond that, it may take as long again as the proof did


class _Limit(NamedTuple):
    """An entry of a feature's `UpperLimits`."""

    feature: int  # among the instance's
    limits: UpperLimits
    at: int
    time: int

    def text(self, instance: Instance) -> str:
        terms = instance._terms
        where = f"job {terms.jobs[self.at]}" if self.limits.by_job else terms.place(self.at)
        time, kind = terms.time(self.time), self.limits.kind
        worded = terms.how_long(time) if kind == "length" else terms.when(time, kind == "end")
        return f"{where} {self.limits.words} {worded}"


def clashing_limits(board: Board) -> tuple[str, ...]:
    """Drop limits while the rest still clash: by halves, then quarters, down to single ones."""
    instance = board.instance
    given = [
        _Limit(index, limits, at, time)
        for index, feature in enumerate(instance._stated)
        for limits in feature.upper_limits
        for at, time in enumerate(getattr(feature, limits.field).tolist())
        if time < NO_DATE
    ]
    kept = sorted(given, key=lambda limit: (-limit.feature, -limit.time))  # the loosest first
    stop = Stop(min(board.stop.remaining, max(_LEAST_SECONDS, board.stop.elapsed)))

    def shrink() -> None:
        size = 2 * len(kept)
        while size > 1:
            size, first = (size + 1) // 2, 0
            while first < len(kept) and not stop.requested:
                rest = kept[:first] + kept[first + size :]
                if _is_infeasible(_with_only(instance, rest), stop):
                    kept[:] = rest
                else:
                    first += size

    if not board.stop.interrupted:
        stop.run([shrink])
    named = set(kept)
    return tuple(limit.text(instance) for limit in given if limit in named)


def _with_only(instance: Instance, kept: list[_Limit]) -> Instance:
    tables: list[dict[str, Any]] = [
        {
            each.field: np.full_like(getattr(feature, each.field), NO_DATE)
            for each in feature.upper_limits
        }
        for feature in instance._stated
    ]
    for limit in kept:
        tables[limit.feature][limit.limits.field][limit.at] = limit.time
    relaxed = copy.copy(instance)
    pairs = zip(instance._stated, tables, strict=True)
    relaxed._stated = tuple(replace(feature, **fields) for feature, fields in pairs)
    return relaxed


def _is_infeasible(instance: Instance, stop: Stop) -> bool:
    """Whether a short search proves that."""
    shop = shop_of(instance)
    bound, weights = root_bound(shop)
    if bound > shop.highest_cost:
        return True
    space = Space(shop.highest_cost, shop.highest_cost, 0, weights)
    search = ShortSearches(shop, space, stop.flag).fit_with_restarts(space.ceiling, _SPLITS)
    try:
        while not stop.requested:
            next(search)
    except StopIteration as end:
        return bool(end.value.refuted)
    return False
