"""The members of a real shop's population, and the schedules that lie between two of them.

A weighted mean of two schedules' starts keeps every order on which they agree, and so every arc.
As its weight goes from one to the other it reverses the other pairs one by one, which is a path as
in `_relinking.py`, on all resources at once.
"""

from collections.abc import Generator
from typing import NamedTuple, TypeAlias

import numpy as np

from jsbound.core import Ints, Plan, holdings, horizon_of
from jsbound.heuristics.dispatching import overrun_of, serial
from jsbound.heuristics.tabu._general_tabu import GeneralSearch
from jsbound.runtime import Board


class Member(NamedTuple):
    plan: Plan
    horizon: int
    overrun: int  # of the worst deadline
    holders: Ints  # these two are its `holdings`
    resources: Ints


Descent: TypeAlias = Generator[None, None, Member]


class GeneralRelinker:
    def __init__(self, board: Board, seed: int, iterations: int | None) -> None:
        assert board.general
        self._board, self._shop = board, board.general
        self.search = GeneralSearch(board.general, board.stop, seed, iterations)
        self.random = self.search.generator

    def incumbent(self, board: Board, patience: int) -> Descent:
        self.search.start_from(board)
        return self._descend(patience)

    def fresh(self, patience: int) -> Descent:
        plan = serial(self._shop, self.random.permutation(self._shop.duration.size))
        self.search.load(*plan, self._board.makespan - 1)
        return self._descend(patience)

    def between(self, one: Member, other: Member, share: float, patience: int) -> Descent:
        keys = (1 - share) * one.plan.starts + share * other.plan.starts
        taken = self.random.random(keys.size) < share
        options = np.where(taken, other.plan.options, one.plan.options)
        self.search.load(keys, options, self._board.makespan - 1)
        return self._descend(patience)

    def value(self, member: Member) -> int:
        """Its horizon, or worse if it misses a deadline: the excess plus the present target."""
        return max(member.horizon, self._board.makespan - 1 + member.overrun)

    def distance(self, one: Member, other: Member) -> int:
        """The operations on other machines, and about the pairs of the rest in another order."""
        same = one.plan.options == other.plan.options
        kept = same[one.holders]
        holders, resources = one.holders[kept], one.resources[kept]
        first = np.lexsort((one.plan.starts[holders], resources))
        second = np.lexsort((other.plan.starts[holders], resources))
        places = np.empty_like(first)
        places[first] = np.arange(first.size)
        shifts = np.abs(places[second] - np.arange(first.size)).sum()
        return int(same.size - same.sum() + shifts // 2)

    def _descend(self, patience: int) -> Descent:
        yield from self.search.improve(patience)
        shop, plan = self._shop, self.search.plan
        return Member(
            plan, horizon_of(shop, plan), overrun_of(shop, plan), *holdings(shop, plan.options)
        )
