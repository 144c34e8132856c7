"""The deepest cut on a few operations, by the LP over Balas's polyhedron P(S).

K has a row of earliest starts for each order of S. Every schedule is at least some row, so
t x >= min K t is valid for all t >= 0. With the weights t adding up to 1, the most violated such
cut is the best strategy in the matrix game K - x, which a small dense simplex method finds.
"""

import functools
from itertools import permutations
from math import gcd
from typing import NamedTuple

import numpy as np

from jsbound.core import Ints
from jsbound.cuts.families._protocol import Claim, Cut, Floats, Point
from jsbound.runtime import inline, kernel, routine

MAX_WEIGHT = 1000
"""Exact vertices of P(S) have huge coefficients. We round them, and recompute the right side."""

_ORDERS_PER_BATCH = 500_000
_PIVOTS = 60
_EPSILON = 1e-10


class Operations(NamedTuple):
    duration: Ints
    head: Ints
    job_head: Ints
    job: Ints
    machine: Ints
    start: Floats


class Game(NamedTuple):
    """Working space for sets of one size."""

    orders: Ints  # the permutations
    lag: Ints  # lag[a, b]: the least time from a's start to b's if a is earlier in the order
    earliest: Ints  # K, with a column for each order
    tableau: Floats


_FREE, _FORBIDDEN = -(2**61), -1
"""Lags between operations that share nothing, and against the order of a job."""


def deepest_cuts(point: Point, sets: Ints) -> tuple[Floats, Floats]:
    """For each row of `sets`, the violation of its deepest cut, and that cut's weights."""
    depths, weights = np.zeros(len(sets)), np.zeros(sets.shape)
    operations, game = _operations(point), _game(sets.shape[1])
    batch = _ORDERS_PER_BATCH // len(game.orders)
    for first in range(0, len(sets), batch):
        point._pause()
        part = slice(first, first + batch)
        _play_all(operations, game, np.array(sets[part], order="C"), depths[part], weights[part])
    return depths, weights


def enumerated_cut(point: Point, chosen: Ints, shares: Floats) -> Cut:
    """The strongest valid cut on `chosen` with small whole weights in about these proportions."""
    rounded = np.rint(shares * (MAX_WEIGHT / shares.max())).astype(np.int64)
    weights = (rounded // gcd(*rounded.tolist())).tolist()
    game = _game(chosen.size)
    count = _list_orders(_operations(point), game, np.array(chosen))
    earliest = game.earliest[:, :count]
    exact = np.int64 if int(earliest.max()) * sum(weights) < 2**63 else object
    operations = chosen.tolist()
    return Cut(
        starts={i: weight for i, weight in zip(operations, weights, strict=True) if weight},
        at_least=int((np.array(weights, exact) @ earliest.astype(exact)).min()),
        _claim=Claim("enumerated", operations, point.heads[chosen].tolist(), weights),
    )


def _operations(point: Point) -> Operations:
    return Operations(
        point.durations, point.heads, point._job_heads, point.jobs, point._machine, point.starts
    )


@functools.cache
def _orders(size: int) -> Ints:
    return np.array(list(permutations(range(size))), np.int64)


def _game(size: int) -> Game:
    orders = _orders(size)
    return Game(
        orders=orders,
        lag=np.empty((size, size), np.int64),
        earliest=np.empty((size, len(orders)), np.int64),
        tableau=np.empty((size + 1, len(orders) + size + 1)),
    )


@kernel
def _play_all(
    operations: Operations, game: Game, sets: Ints, depths: Floats, weights: Floats
) -> None:
    for index in range(len(sets)):
        chosen = sets[index]
        count = _list_orders(operations, game, chosen)
        depths[index] = _play(operations, game, chosen, count, weights[index])


@kernel
def _list_orders(operations: Operations, game: Game, chosen: Ints) -> int:
    """Fill `game.earliest` for the orders that the jobs allow, and return how many there are."""
    size = chosen.size
    for a in range(size):
        for b in range(size):
            game.lag[a, b] = _lag(operations, chosen[a], chosen[b])
    count = 0
    for index in range(len(game.orders)):
        allowed = True
        for position in range(size):
            b = game.orders[index, position]
            start = operations.head[chosen[b]]
            for earlier in range(position):
                a = game.orders[index, earlier]
                allowed &= game.lag[a, b] != _FORBIDDEN
                start = max(start, game.earliest[a, count] + game.lag[a, b])
            game.earliest[b, count] = start
        count += allowed
    return count


@inline
def _lag(operations: Operations, i: int, j: int) -> int:
    if operations.job[i] == operations.job[j]:
        return max(operations.job_head[j] - operations.job_head[i], _FORBIDDEN)
    return operations.duration[i] if operations.machine[i] == operations.machine[j] else _FREE


@routine
def _play(operations: Operations, game: Game, chosen: Ints, count: int, weights: Floats) -> float:
    """The value of the game, and its strategy in `weights`; or 0 if the value is not positive.

    With A = (K - x) / span + 2 > 0, maximise sum(u) subject to u A <= 1 and u >= 0. The optimum is
    1 / (value / span + 2), and the duals are proportional to the strategy.
    """
    size, tableau = chosen.size, game.tableau
    last = count + size
    span = 1.0
    for a in range(size):
        start = operations.start[chosen[a]]
        for column in range(count):
            tableau[a, column] = game.earliest[a, column] - start
            span = max(span, abs(tableau[a, column]))
    for a in range(size + 1):
        for column in range(count):
            tableau[a, column] = tableau[a, column] / span + 2.0 if a < size else -1.0
        for slack in range(size):
            tableau[a, count + slack] = a == slack
        tableau[a, last] = a < size
    for _ in range(_PIVOTS):
        if tableau[size, last] >= 0.5 or not _pivot(tableau, size, last):
            break
    for a in range(size):
        weights[a] = max(tableau[size, count + a], 0.0)
    return max(0.0, (1.0 / tableau[size, last] - 2.0) * span)


@inline
def _pivot(tableau: Floats, size: int, last: int) -> bool:
    """One step by Dantzig's rule. Return False at the optimum."""
    entering, cost = -1, -_EPSILON
    for column in range(last):
        if tableau[size, column] < cost:
            entering, cost = column, tableau[size, column]
    if entering < 0:
        return False
    leaving, ratio = -1, np.inf
    for a in range(size):
        if tableau[a, entering] > _EPSILON and tableau[a, last] < ratio * tableau[a, entering]:
            leaving, ratio = a, tableau[a, last] / tableau[a, entering]
    if leaving < 0:
        return False
    pivot_row = tableau[leaving]
    scale = 1.0 / pivot_row[entering]
    for column in range(last + 1):
        pivot_row[column] *= scale
    for a in range(size + 1):
        if a != leaving:
            row = tableau[a]
            factor = row[entering]
            for column in range(last + 1):
                row[column] -= factor * pivot_row[column]
    return True
