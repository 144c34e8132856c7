"""The LP relaxation, and the loop that adds cuts to it."""

import functools
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import compress
from typing import Any

import numpy as np
import pyomo.core as pyo
from numpy.typing import NDArray
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from jsbound.core import NONE, Instance, Ints, Shop, operations_on, shop_of
from jsbound.cuts._pools import Pool
from jsbound.cuts._rows import Columns, Combination, Row, Windows, combine
from jsbound.cuts.families import BigM, Claim, Cut, Family, Floats, Heads, Machine, Point
from jsbound.models import Formulation, Solver, Status, poll
from jsbound.runtime import Stop

_TOLERANCE = 1e-5  # in the LP's unit of time, which is about the mean duration
_RETIREMENT = 5  # rounds for which a cut may stay slack
_OPENING = 3  # rounds without gain
_STALL_ROUNDS = 30
_STALL_GAIN = 2e-4
_CUTS_PER_OPERATION = 2  # in one round


@dataclass
class Tally:
    """What the loop has done, for the comparison of pools."""

    rounds: int = 0
    added: Counter[str] = field(default_factory=Counter)
    binding: Counter[str] = field(default_factory=Counter)
    """The cuts that have a multiplier in the proof of the bound."""
    value: float | None = None
    """The last LP's optimum, in ticks."""
    stages: dict[str, int] = field(default_factory=dict)
    """For `windows`, the bound after each stage that it finished."""


class Relaxation:
    """The LP (7) of Applegate and Cook (1991), or (9) if the pool uses orders, with its cuts."""

    def __init__(
        self, instance: Instance, pool: Pool, windows: Windows, stop: Stop, tally: Tally
    ) -> None:
        self.shop = shop = shop_of(instance)
        self._stop, self._tally, self._pool, self._windows = stop, tally, pool, windows
        self._families: list[Family] = [*pool.families]
        self._families += [BigM()] * pool.uses_orders + [Heads()] * pool.windows
        unit = 1 << int(shop.duration.mean()).bit_length() - 1
        formulation = Formulation(_without_zeros(instance, shop), unit)
        if pool.uses_orders:
            formulation.add_orders(pyo.UnitInterval, lambda: poll(stop))
        self.columns = Columns(shop, unit, ordered=pool.uses_orders)
        self._model = model = formulation.model
        model.cuts = pyo.ConstraintList()
        self._variables = formulation.variables()
        for start, head in zip(formulation.starts, windows.heads.tolist(), strict=True):
            start.setlb(head / unit)
        lowest, highest = self.columns.order_bounds(windows)
        for index in np.flatnonzero(lowest == highest).tolist():
            self._variables[self.columns.makespan + 1 + index].bounds = (int(lowest[index]),) * 2
        self._solver = Solver(model, self._variables, stop)
        self._constraints = list(model.precedence.values())
        self._solver.add_rows(self._constraints)
        self.rows = [self._precedence(i) for i in range(shop.duration.size)]
        self._ages = np.zeros(len(self.rows), np.int64)
        self._values = self._duals = np.zeros(0)

    def _precedence(self, i: int) -> Row:
        last = self.shop.job_next[i] == NONE
        cut = Cut(
            starts={i: -1} if last else {i: -1, i + 1: 1},
            makespan=int(last),
            at_least=int(self.shop.duration[i]),
        )
        terms = self.columns.row(cut, "precedence", False).terms
        claim = Claim("precedence", [i], [], [])
        return Row(terms, int(cut.at_least), self.columns.unit, "precedence", claim, False)

    @property
    def value(self) -> float:
        """The makespan at the last solution, in ticks; infinite if the LP is infeasible."""
        if not self._values.size:
            return np.inf
        return float(self._values[self.columns.makespan]) * self.columns.unit

    def combination(self) -> Combination:
        """The rows and multipliers that prove the last solution optimal, or the LP infeasible."""
        return combine(self.rows, self._duals.tolist())

    def tight_rows(self) -> list[Row]:
        return list(compress(self.rows, ~self._slack()))

    def _slack(self) -> NDArray[np.bool_]:
        sides = np.array([row.at_least / row.scale for row in self.rows])
        return self._solver.activities() > sides + _TOLERANCE

    def rounds(self) -> Iterator[None]:
        """Yield after each solve, until no cut is violated or the value stalls."""
        values: list[float] = []
        # Basic cuts are cheap and make most of the climb, so the others wait until those level off.
        opening = [family for family in self._families if family.name in ("basic", "window")]
        while self._solve():
            self._tally.rounds += 1
            yield
            if not self._values.size:
                return
            values.append(self.value)
            gain = values[-1] - values[-_STALL_ROUNDS:][0]
            if len(values) > _STALL_ROUNDS and gain < _STALL_GAIN * self.columns.unit:
                return
            if len(values) > _OPENING and values[-1] <= values[-1 - _OPENING] + _TOLERANCE:
                opening = []
            if not (rows := self._separate(opening)):
                opening = []
                if not (rows := self._separate(self._families)):
                    return
            self._retire()
            self._add(rows)

    def _solve(self) -> bool:
        """Return False if HiGHS fails, even from a fresh start."""
        for _ in range(2):
            status = self._solver.solve_lp()
            if status == Status.kOptimal:
                self._values, self._duals = self._solver.solution()
                return True
            if status == Status.kInfeasible:
                self._values, self._duals = np.zeros(0), self._solver.ray()
                return True
            self._solver.highs.clearSolver()
        return False

    def _separate(self, families: Sequence[Family]) -> list[Row]:
        """The deepest violated cuts, each once."""
        columns = self.columns
        values = self._values.copy()
        values[: columns.makespan + 1] *= columns.unit
        at = values.tolist()
        found: dict[object, tuple[float, Row]] = {}
        for point in points(columns, self._windows, values, _TOLERANCE * columns.unit, self._stop):
            for family in families:
                poll(self._stop)
                for cut in family.separate(point):
                    poll(self._stop)
                    if not self._pool.certifiable:
                        cut = columns.whole(cut, family.name)
                    row = columns.row(cut, family.name, point.reverse)
                    depth = (row.at_least - sum(at[c] * a for c, a in row.terms)) / row.scale
                    if depth > _TOLERANCE and row.terms:
                        key = tuple(
                            (c, round(a / row.scale * columns.unit, 6)) for c, a in row.terms
                        )
                        if key not in found or depth > found[key][0] + _TOLERANCE:
                            found[key] = depth, row
        deepest = sorted(found.values(), key=lambda entry: -entry[0])
        return [row for _, row in deepest[: 20 + _CUTS_PER_OPERATION * columns.makespan]]

    def _add(self, rows: Sequence[Row]) -> None:
        constraints = [
            self._model.cuts.add(
                inequality(row, self._variables, self.columns.makespan, self.columns.unit)
            )
            for row in rows
        ]
        self._solver.add_rows(constraints)
        self.rows += rows
        self._constraints += constraints
        self._ages = np.concatenate((self._ages, np.zeros(len(rows), np.int64)))
        self._tally.added.update(row.family for row in rows)

    def _retire(self) -> None:
        """Remove cuts that have long been slack. They are basic, so the warm start survives."""
        self._ages = np.where(self._slack(), self._ages + 1, 0)
        self._ages[: self.columns.makespan] = 0
        if self._ages.max() < 2 * _RETIREMENT:
            return
        kept = self._ages < _RETIREMENT
        retired = [self._constraints[index] for index in np.flatnonzero(~kept)]
        self._solver.remove_constraints(retired)
        for constraint in retired:
            del self._model.cuts[constraint.index()]
        self.rows = list(compress(self.rows, kept))
        self._constraints = list(compress(self._constraints, kept))
        self._ages = self._ages[kept]


def inequality(row: Row, variables: Sequence[Any], makespan: int, unit: int) -> Any:
    """The scaled row as a Pyomo expression, in a model whose unit of time is `unit` ticks."""
    terms = [
        MonomialTermExpression((weight * (unit if c <= makespan else 1) / row.scale, variables[c]))
        for c, weight in row.terms
    ]
    return LinearExpression(terms) >= row.at_least / row.scale


def points(
    columns: Columns, windows: Windows, values: Floats, tolerance: float, stop: Stop
) -> list[Point]:
    """The columns' `values`, times in ticks, as a point of the shop and of its mirror image."""
    shop, makespan = columns.shop, float(values[columns.makespan])
    groups = [operations_on(shop, machine) for machine in range(shop.machine_offsets.size - 1)]
    orders, first = [], columns.makespan + 1
    for group in groups:
        before = np.zeros((group.size, group.size) if columns.ordered else (0, 0))
        i, j = _upper(len(before))
        before[i, j] = values[first : first + i.size]
        before[j, i] = 1 - before[i, j]
        orders.append(before)
        first += i.size

    def point(starts: Floats, heads: Ints, tails: Ints, reverse: bool) -> Point:
        machines = tuple(
            Machine(
                operations=group.copy(),
                durations=shop.duration[group],
                heads=heads[group],
                starts=starts[group],
                before=before.T if reverse else before,
            )
            for group, before in zip(groups, orders, strict=True)
        )
        # Copies, so that a user's family cannot change the shop.
        return Point(
            durations=shop.duration.copy(),
            jobs=shop.job.copy(),
            heads=heads.copy(),
            tails=tails.copy(),
            starts=starts.copy(),
            makespan=makespan,
            machines=machines,
            reverse=reverse,
            tolerance=tolerance,
            _machine=shop.machine,
            _job_heads=shop.tail if reverse else shop.head,
            _horizon=windows.horizon,
            _pause=functools.partial(poll, stop),
        )

    starts = values[: columns.makespan]
    return [
        point(starts, windows.heads, windows.tails, False),
        point(makespan - starts - shop.duration, windows.tails, windows.heads, True),
    ]


@functools.cache
def _upper(size: int) -> tuple[Ints, ...]:
    return np.triu_indices(size, 1)


def _without_zeros(instance: Instance, shop: Shop) -> Instance:
    """An instance with just the operations of `shop`, so that row i of the LP is operation i's."""
    return Instance(
        _lengths=np.diff(shop.job_offsets),
        _machines=shop.machine,
        _ticks=shop.duration,
        _machine_names=instance.machine_names,
    )
