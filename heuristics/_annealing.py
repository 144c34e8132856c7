"""Simulated annealing for shops with a choice of machines. `_cut.py` has its moves and energy.

One schedule is heated and cooled again and again, and the result replaces it unless it is worse.
No one temperature or speed suits all shops, so each *cycle* draws its own.
"""

from collections.abc import Iterator
from math import inf, log

import numpy as np

from jsbound.board import Board
from jsbound.core import NO_DATE, Ints, Plan, Shop, owners_of
from jsbound.heuristics._cut import best_plan, current_plan, load, new_climate, new_cut, sweep
from jsbound.runtime import new_random

_FEATURES = {
    *("a choice of machines", "release dates", "waits"),
    *("further precedences", "jobs without an order"),
}
_MOST_CELLS = 2**22  # operations times machines, for the table of durations

# A step is one operation of one sweep.
_WORK_PER_STEP = 130
_FIRST_WORK = 50_000_000  # of tabu search alone; most small shops are solved by then
_SLICE = 40_000  # steps
_SHARE = (0.15, 0.85)  # of the time
_SHARE_PER_CHOICE = 1.6

# These fall geometrically over a whole cycle. They are in mean durations.
_TEMPERATURE, _SOFTNESS = (0.035, 0.0007), (0.25, 0.02)
_STAGES = 24
_SKIPPED = 0.65  # a cycle leaves out up to this share of the stages, from the hot end
_PRICE = (0.005, 0.08)
_LEAST_SWEEPS, _LONGEST = 300, 0.3
_RARE = 25
_BONUS = 0.85


def suits_annealing(shop: Shop) -> bool:
    is_small = shop.size * shop.resources <= _MOST_CELLS
    return shop.has_choice and is_small and _FEATURES.issuperset(shop.features)


class Annealer:
    def __init__(self, board: Board, seed: int) -> None:
        self._board, self._shop, self._seed = board, board.shop, seed
        with_choice = (np.diff(self._shop.option_offsets) > 1).mean()
        self._share = float(np.clip(_SHARE_PER_CHOICE * with_choice, *_SHARE))
        self._steps = 0
        self._slices = self._cycles()

    def keep_up(self, work: int) -> Iterator[None]:
        """Take its share beside a tabu search that has done this work."""
        steps = (work - _FIRST_WORK) / _WORK_PER_STEP * self._share / (1 - self._share)
        while self._steps < steps and self._board.plan and not self._board.stop.flag[0]:
            yield next(self._slices)

    def _cycles(self) -> Iterator[None]:
        board, shop = self._board, self._shop
        self._cut, self._draws = new_cut(shop), new_random(self._seed)
        self._random = np.random.default_rng(self._seed % 2**64)
        self._unit = max(float(shop.duration.mean()), 1.0)
        self._known = NO_DATE
        while True:
            if board.plan and board.upper_bound < self._known:
                plan, self._known = board.plan, board.upper_bound
                value = self._value(load(self._cut, shop, plan))
            makespan = yield from self._cycle(plan)
            if (new_value := self._value(makespan)) <= value:
                plan, value = current_plan(self._cut, shop), new_value

    def _cycle(self, plan: Plan):
        board, shop, cut, random = self._board, self._shop, self._cut, self._random
        most = max(_LONGEST * self._steps / shop.size, _LEAST_SWEEPS)
        sweeps = self._draw(_LEAST_SWEEPS, most)
        stages = np.linspace(0, 1, _STAGES)[int(random.uniform(0, _SKIPPED * _STAGES)) :]
        price = self._draw(*_PRICE)
        least_load, leeway = self._full_loads(
            int(random.integers(board.lower_bound, board.upper_bound + 1))
        )
        bonus = 0.0
        if (
            leeway >= 0
            and _RARE * (leeway + 1) < self._unit
            and random.random() < 1 - _RARE * (leeway + 1) / self._unit
        ):
            bonus = _BONUS * log(self._unit / (leeway + 1))
            stages = np.linspace(0, 0.45, _STAGES)
        makespan = load(cut, shop, plan)
        for stage in stages:
            temperature, softness = (
                self._unit * hot * (cold / hot) ** stage for hot, cold in (_TEMPERATURE, _SOFTNESS)
            )
            climate = new_climate(
                temperature, softness, price, bonus * temperature, least_load, leeway
            )
            left = int(sweeps / stages.size / 2) + 1
            while left:
                rounds = min(left, _SLICE // (2 * shop.size) + 1)
                known = board.upper_bound
                makespan, best = sweep(
                    cut, climate, self._draws, board.stop.flag, rounds, makespan, known
                )
                if best < known and board.offer(best_plan(cut, shop), "annealing"):
                    self._known = best
                left -= rounds
                self._steps += 2 * rounds * shop.size
                yield
        return makespan

    def _draw(self, least: float, most: float) -> float:
        return least * (most / least) ** self._random.random()

    def _value(self, makespan: int) -> float:
        """A soft maximum of the machines' ends."""
        before, softness = self._cut.before, max(0.04 * self._unit, 0.5)
        ends = before.length[before.front]
        return makespan + softness * log(np.exp((ends - makespan) / softness).sum())

    def _full_loads(self, target: int) -> tuple[Ints, int]:
        shop = self._shop
        owner, least = owners_of(shop.option_offsets), np.full((2, shop.resources), target)
        np.minimum.at(least[0], shop.option_machine, shop.head[owner])
        np.minimum.at(least[1], shop.option_machine, shop.tail[owner])
        room = (target - least.sum(axis=0)).clip(0)
        leeway = -((int(shop.duration.sum()) - sum(room.tolist())) // shop.resources)
        return room - leeway, leeway
