"""One schedule is heated and cooled again and again, and the result replaces it unless it is worse.

No one temperature or speed suits all shops, so each *cycle* draws its own. The longest cycles grow
with the run, so that the best schedule is good whenever it ends. All work is counted in *steps*, of
one operation in one sweep, so a run repeats exactly.
"""

from collections.abc import Iterator
from math import inf, log, log1p
from typing import NamedTuple

import numpy as np

from jsbound.board import Board
from jsbound.core import Ints, Shop
from jsbound.heuristics.annealing._energy import Climate
from jsbound.heuristics.annealing._graph import best_plan, new_graph
from jsbound.heuristics.annealing._loads import FullLoads, full_loads, rebalanced
from jsbound.heuristics.annealing._sweep import anneal, load
from jsbound.heuristics.dispatching import trivial_bound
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

_STAGES = (4, 24)  # of one climate each, in a cycle
_LEAST_ROUNDS = 3  # of two sweeps each, in a stage; its first sweep makes no moves
_SHORTEST = 100_000  # steps in a cycle
_LONGEST = 0.3  # of all steps so far
_QUICK, _SLOW = 30, 1_500  # sweeps; between them, a cycle may begin ever hotter, and still recover
_BUSY = 15  # machines; with more at work each matters less to the energy, so it must be colder
_JITTER = 1.5  # a cycle's temperatures are off by up to this factor, and so are its softnesses
_PRICE = (0.008, 0.15)  # shops that are bound by their loads want more
_STRIDE = (0.5, 2.0)  # mean durations
_JUDGING_SOFTNESS = 0.04  # mean durations; with it, fewer machines that end last count as a gain


class _Cooling(NamedTuple):
    """Both fall geometrically from the first figure to the second. They are in mean durations."""

    temperature: tuple[float, float]
    softness: tuple[float, float]
    skipped: float  # a cycle begins up to this share of the way
    end: float = 1.0  # beyond 1, it dwells at the second figures


_PLAIN = _Cooling((0.06, 0.0025), (0.6, 0.03), 0.7)
_FILLING = _Cooling((0.02, 0.003), (0.4, 0.02), 1.0, 1.8)  # with a bonus for full machines
_REPAIRING = _Cooling((0.02, 0.002), (0.3, 0.03), 0.7)  # the order, once the loads are `rebalanced`

# A shop is *tight* while the gap to its bound and the machines' leeway are both small. Only then
# are the last two of use.
_TIGHT_GAP, _TIGHT_LEEWAY = 0.15, 0.125  # mean durations
_SHARES_IF_TIGHT = {_PLAIN: 0.2, _FILLING: 0.55, _REPAIRING: 0.25}
# The fewer operations last about equally long, the more an exchange upsets the loads. So `_FILLING`
# ends warmer by this share, over the number of operations that are within the leeway of another.
_WARMTH = 1.3
_WARMTH_ON_SOFTNESS = 0.65  # an exponent
_SPREAD = (20, 70)  # a load wanders over so many temperatures; the bonus offsets those odds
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
        self._bound = trivial_bound(self._shop)  # for a run that proves none
        self._known = inf  # the best makespan that came from here, or that was taken up
        self._spent = dict.fromkeys(_SHARES_IF_TIGHT, 0)  # steps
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
        bound = max(board.lower_bound, self._bound)
        gap = board.upper_bound - bound
        # Mostly aim at the bound, but it may be out of reach.
        full = full_loads(shop, bound + int(gap * self._random.random() ** 2))
        is_tight = gap <= _TIGHT_GAP * self._unit and full.leeway + 1 <= _TIGHT_LEEWAY * self._unit
        shares = _SHARES_IF_TIGHT if is_tight else {_PLAIN: 1.0}
        cooling = min(shares, key=lambda each: self._spent[each] / shares[each])
        sweeps = self._draw(_SHORTEST, max(_LONGEST * self.steps, _SHORTEST)) / shop.size
        if cooling is _REPAIRING:
            machine = rebalanced(self._graph.duration, machine, full.most, self._random)
            self.steps += _SLICE  # which takes about as long
            sweeps = self._draw(*_REPAIR_SWEEPS)
        load(self._graph, shop, starts, machine)
        climates = list(self._climates(cooling, full, sweeps))
        for climate in climates:
            yield from self._stage(climate, max(round(sweeps / 2 / len(climates)), _LEAST_ROUNDS))
        if is_tight:
            self._spent[cooling] += self.steps - began

    def _climates(self, cooling: _Cooling, full: FullLoads, sweeps: float) -> Iterator[Climate]:
        """One for each stage."""
        unit, width, size = self._unit, full.leeway + 1, self._shop.size
        heat, blur = (unit * self._draw(1 / _JITTER, _JITTER) for _ in range(2))
        heat *= min(1.0, _BUSY * self._board.upper_bound / (unit * size))
        (hot, cold), (soft, sharp) = cooling.temperature, cooling.softness
        bonus = fine = 0.0
        if cooling is _FILLING:
            warmth = 1 + _WARMTH * unit / (width * size)
            cold, sharp = cold * warmth, sharp * warmth**_WARMTH_ON_SOFTNESS
            bonus = log1p(self._draw(*_SPREAD) * heat * cold / width)
            fine = self._draw(*_FINE) / self._shop.resources
        elif cooling is _REPAIRING:
            bonus = _REPAIR_BONUS
        price, stride = self._draw(*_PRICE), int(unit * self._draw(*_STRIDE)) + 1
        haste = float(np.interp(log(sweeps), (log(_QUICK), log(_SLOW)), (1, 0)))
        first = cooling.skipped * self._random.uniform(haste if cooling is _PLAIN else 0, 1)
        stages = int(np.clip(sweeps / 2 / _LEAST_ROUNDS, *_STAGES))
        for share in np.linspace(first, cooling.end, stages).clip(0, 1).tolist():
            temperature = heat * _between(hot, cold, share)
            softness = blur * _between(soft, sharp, share)
            yield Climate(
                temperature, softness, price, full, bonus * temperature, fine * share, stride
            )

    def _stage(self, climate: Climate, rounds: int) -> Iterator[None]:
        board, shop, graph = self._board, self._shop, self._graph
        at_once = _SLICE // (2 * shop.size) + 1
        for done in range(0, rounds, at_once):
            count, known = min(at_once, rounds - done), board.upper_bound
            best = anneal(graph, climate, self._draws, board.stop.flag, count, done == 0, known)
            self.steps += 2 * count * shop.size
            if best < known:
                board.offer(best_plan(graph, shop), "annealing")
                self._known = best
            yield

    def _draw(self, least: float, most: float) -> float:
        return _between(least, most, self._random.random())


def _between(first: float, last: float, share: float) -> float:
    return float(first * (last / first) ** share)
