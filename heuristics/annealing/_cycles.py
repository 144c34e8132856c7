"""One schedule is heated and cooled again and again, and the result replaces it unless it is worse.

No one temperature or speed suits all shops, so each *cycle* draws its own. The longest cycles grow
with the run, so that the best schedule is good whenever it ends. All work is counted in *steps*, of
one operation in one sweep, so a run repeats exactly.
"""

from collections.abc import Iterator
from math import inf, log
from typing import NamedTuple

import numpy as np

from jsbound.board import Board
from jsbound.core import Ints, Plan, Shop
from jsbound.heuristics.annealing._energy import Climate
from jsbound.heuristics.annealing._graph import new_graph, plan_of
from jsbound.heuristics.annealing._loads import FullLoads, full_loads, rebalanced
from jsbound.heuristics.annealing._sweep import anneal, load
from jsbound.runtime import new_random

_FEATURES = {
    *("a choice of machines", "release dates", "waits"),
    *("further precedences", "jobs without an order"),
}
_MOST_CELLS = 2**22  # operations times machines, in the table of durations
_MOST_SIZE = 250_000  # operations; a sweep cannot be interrupted

# Tabu search is the better where few operations have a choice, so the time goes by their share.
_SHARE_PER_CHOICE, _LEAST_SHARE, _MOST_SHARE = 1.6, 0.15, 0.85
_FIRST_WORK = 50_000_000  # of tabu search alone; a shop that is solved by then compiles no more
_WORK_PER_STEP = 130
_SLICE = 40_000  # steps

_STAGES = 24  # of one climate each
_SHORTEST = 100_000  # steps in a cycle
_LONGEST = 0.3  # of all steps so far
_JITTER = 1.5  # a cycle's temperatures are off by up to this factor, and so are its softnesses
_PRICE = (0.005, 0.08)  # shops that are bound by their loads want more
_STRIDE = (0.5, 2.0)  # mean durations
_JUDGING_SOFTNESS = 0.04  # mean durations; with it, fewer machines that end last count as a gain


class _Cooling(NamedTuple):
    """Both fall geometrically from the first figure to the second. They are in mean durations."""

    temperature: tuple[float, float]
    softness: tuple[float, float]
    skipped: float  # a cycle begins up to this share of the way
    end: float = 1.0  # beyond 1, it dwells at the second figures


_PLAIN = _Cooling((0.02, 0.001), (0.45, 0.015), 0.7)
_FILLING = _Cooling((0.02, 0.003), (0.4, 0.02), 1.0, 1.8)
_REPAIRING = _Cooling((0.02, 0.002), (0.3, 0.03), 0.7)

# The last two are for shops whose makespan is near a bound that leaves the machines little leeway.
_NEAR, _LITTLE = 0.15, 0.125  # mean durations
_SHARES = {_PLAIN: 0.2, _FILLING: 0.55, _REPAIRING: 0.25}
_WARMTH = 1.3  # the fewer operations are of about one duration, the warmer `_FILLING` must be
_SPREAD = (20, 70)  # temperatures, over which a load wanders; the bonus makes up for those odds
_FINE = (0.7, 2.0)  # for a tick too much on every machine
_REPAIR_BONUS = 12  # temperatures, so that a full machine stays full
_REPAIR_SWEEPS = (150, 1500)


def suits_annealing(shop: Shop) -> bool:
    fits = shop.size <= _MOST_SIZE and shop.size * shop.resources <= _MOST_CELLS
    return shop.has_choice and fits and _FEATURES.issuperset(shop.features)


class Annealer:
    """It takes turns with a tabu search, and makes its arrays only when it gets the first."""

    def __init__(self, board: Board, seed: int) -> None:
        self._board, self._seed = board, seed
        with_choice = float((np.diff(board.shop.option_offsets) > 1).mean())
        self._share = min(max(_SHARE_PER_CHOICE * with_choice, _LEAST_SHARE), _MOST_SHARE)
        self._cycles: _Cycles | None = None

    def keep_up(self, work: int) -> Iterator[None]:
        """Take its share of the time beside a tabu search that has done this work."""
        if work > _FIRST_WORK:
            cycles = self._cycles = self._cycles or _Cycles(self._board, self._seed)
            steps = (work - _FIRST_WORK) / _WORK_PER_STEP * self._share / (1 - self._share)
            while cycles.steps < steps and not self._board.stop.flag[0]:
                yield next(cycles.slices)


class _Cycles:
    def __init__(self, board: Board, seed: int) -> None:
        self._board, self._shop, self._graph = board, board.shop, new_graph(board.shop)
        self._random, self._draws = np.random.default_rng(seed % 2**64), new_random(seed)
        self._unit = max(float(self._shop.duration.mean()), 1.0)
        self._known = inf  # the board's makespan, when it last had a schedule from here or gave one
        self._spent = dict.fromkeys(_SHARES, 0)  # steps, while there was a choice of coolings
        self.steps, self.slices = 0, self._run()

    def _run(self) -> Iterator[None]:
        board, shop, graph = self._board, self._shop, self._graph
        while True:
            if board.upper_bound < self._known:
                self._known, plan = board.upper_bound, board.plan
                assert plan  # without deadlines, dispatching always gives one
                load(graph, shop, plan.starts, shop.option_machine[plan.options])
                starts, machine, value = self._result()
            yield from self._cycle(starts, machine)
            if (result := self._result())[-1] <= value:
                starts, machine, value = result

    def _result(self) -> tuple[Ints, Ints, float]:
        """The graph's starts and machines, and a soft maximum of the machines' ends."""
        graph, softness = self._graph, max(_JUDGING_SOFTNESS * self._unit, 0.5)
        value = softness * np.logaddexp.reduce(graph.time[graph.before.front] / softness)
        starts = graph.time[:-1] - graph.duration[np.arange(graph.machine.size), graph.machine]
        return starts, graph.machine.astype(np.int64), float(value)

    def _cycle(self, starts: Ints, machine: Ints) -> Iterator[None]:
        board, shop, began = self._board, self._shop, self.steps
        gap = board.upper_bound - board.lower_bound
        full = full_loads(shop, board.lower_bound + int(gap * self._random.random() ** 2))
        is_tight = gap <= _NEAR * self._unit and full.leeway + 1 <= _LITTLE * self._unit
        cooling = min(_SHARES, key=lambda c: self._spent[c] / _SHARES[c]) if is_tight else _PLAIN
        sweeps = self._draw(_SHORTEST, max(_LONGEST * self.steps, _SHORTEST)) / shop.size
        if cooling is _REPAIRING:
            machine = rebalanced(self._graph.duration, machine, full.most, self._random)
            sweeps, self.steps = self._draw(*_REPAIR_SWEEPS), self.steps + _SLICE
        load(self._graph, shop, starts, machine)
        for climate in self._climates(cooling, full):
            yield from self._stage(climate, int(sweeps / _STAGES / 2) + 1)
        if is_tight:
            self._spent[cooling] += self.steps - began

    def _climates(self, cooling: _Cooling, full: FullLoads) -> Iterator[Climate]:
        unit, width = self._unit, full.leeway + 1
        heat, blur = (unit * self._draw(1 / _JITTER, _JITTER) for _ in range(2))
        price, stride = self._draw(*_PRICE), int(unit * self._draw(*_STRIDE)) + 1
        spread, fine = self._draw(*_SPREAD), self._draw(*_FINE) / self._shop.resources
        warmth = 1 + _WARMTH * unit / (width * self._shop.size) if cooling is _FILLING else 1
        first = self._random.uniform(0, cooling.skipped)
        for share in np.linspace(first, cooling.end, _STAGES).clip(0, 1).tolist():
            temperature = heat * _between(*cooling.temperature, share) * warmth**share
            softness = blur * _between(*cooling.softness, share) * warmth ** (share * _SW)
            climate = Climate(temperature, softness, price, full, 0.0, 0.0, stride)
            if cooling is _FILLING:
                odds = 1.1 + spread * heat * cooling.temperature[1] * warmth / width
                climate = climate._replace(bonus=temperature * log(odds), fine=fine * share)
            elif cooling is _REPAIRING:
                climate = climate._replace(bonus=temperature * _REPAIR_BONUS)
            yield climate

    def _stage(self, climate: Climate, rounds: int) -> Iterator[None]:
        board, shop, graph = self._board, self._shop, self._graph
        at_once = _SLICE // (2 * shop.size) + 1
        for done in range(0, rounds, at_once):
            count, known = min(at_once, rounds - done), board.upper_bound
            best = anneal(graph, climate, self._draws, board.stop.flag, count, done == 0, known)
            self.steps += 2 * count * shop.size
            if best < known:
                board.offer(plan_of(graph, shop, graph.best_ends, graph.best_machine), "annealing")
                self._known = best
            yield

    def _draw(self, least: float, most: float) -> float:
        return _between(least, most, self._random.random())


def _between(first: float, last: float, share: float) -> float:
    return float(first * (last / first) ** share)


_SW = 0.65
