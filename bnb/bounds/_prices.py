"""The bound by prices, for sums: the Lagrangian relaxation of the resources (Fisher 1973).

Let each resource charge a price for each tick of its time. The jobs of a schedule never use a
unit together, so they pay at most the price of all units' uptime. Hence, for any prices,

    cost of the schedule  >=  sum over the jobs of (term + payments)  -  price of all uptime,

and no job's term and payments are below those of its cheapest path (`_paths.py`). The volume
algorithm (`_volume.py`) raises the prices where the paths crowd, and lowers them elsewhere.

Prices are constant within the spans of a grid. A coarse grid is quick, and its prices are a good
start for a finer one. So each *stage* halves the spans, and fits the grid to the time that was
busy. Floats only choose the prices: a bound is computed from whole ones, in whole numbers.
"""

from collections.abc import Generator, Iterator
from math import ceil

import numpy as np

from jsbound.bnb.bounds._paths import MOST_MONEY, Chains, Grid, Paths, chains_of
from jsbound.bnb.bounds._uptime import uptime_until
from jsbound.bnb.bounds._volume import Floats, Volume
from jsbound.board import Board
from jsbound.core import Ints, Shop, owners_of
from jsbound.core.features import Sum
from jsbound.proof import MOST_BREAKPOINTS, Prices, Proof

NAME = "prices"

_FIRST_SPANS = 12
_BUSY = 0.5  # a span is busy if it has a price, or more than this share of it is in demand
_MARGIN = 1.1  # the next grid is this much longer than up to the last busy span
_MOST_PRICES = 1 << 18
_MOST_PATH_WORK = 1 << 27  # for one chain, in uses times breakpoints: it cannot be interrupted
_HIGHEST_PRICE = 1 << 20  # of the whole ones, if they can be scaled at will
_ROUGH = 4  # breakpoints in a span, while prices are being sought
_ROUND = 50  # steps, after which a better bound is posted
_FIRST_GAIN = 0.05  # of the best schedule's cost: what the first step from no prices hopes for
_LATER_GAIN = 0.001  # of the value, for the first step from those of another grid
_STALLED = 5e-4  # of the value: a stage ends when a round gains less, and a step hopes for less
_SETTLED = 1e-3  # a stage that gains less is the last, if its spans are within a typical duration


def post_price_bounds(board: Board, proof: Proof) -> Iterator[None]:
    """Post rising bounds on a sum until they settle. It yields after each slice of work."""
    shop = board.shop
    assert isinstance(shop.objective, Sum)
    chains = chains_of(shop, shop.objective)
    if not chains.first.size or (most_spans := _most_spans(shop, chains)) < _FIRST_SPANS:
        return
    origin, typical = int(chains.earliest[chains.first].min()), max(1.0, shop.duration.mean())
    # What it costs to let one operation go first. Gains are judged against at least this.
    small = chains.weight.mean() * (1 if chains.counts_jobs else typical)

    def grid_until(end: int, width: int, most: int = most_spans) -> Grid:
        """With spans of this width, unless that takes more than `most`."""
        length = max(1, min(end, shop.last_end) - origin)
        width = max(min(width, length), -(-length // most))
        return Grid(origin, width, -(-length // width))

    if saved := proof.saved_prices():
        grid = grid_until(saved.origin + saved.width * saved.table.shape[1], saved.width)
        prices = _regridded(saved, grid)
    else:
        grid = grid_until(_busy_until(shop, chains), 1, _FIRST_SPANS)
        prices = np.zeros((shop.resources, grid.spans))
    while True:
        market = Market(shop, chains, grid)
        value, excess = yield from market.estimate(prices)
        gain = _LATER_GAIN * max(value, small)
        if not prices.any():
            gain = _FIRST_GAIN * max(board.upper_bound if board.plan else value, small)
        volume = Volume(prices, value, excess, gain)
        yield from _stage(market, volume, small, board, proof)
        is_busy = (volume.prices > 0) | (volume.excess > (_BUSY - 1) * market.supply)
        busy = int(np.flatnonzero(is_busy.any(axis=0)).max(initial=0)) + 1
        finer = grid_until(origin + ceil(_MARGIN * busy * grid.width), grid.width // 2)
        is_settled = volume.value - value < _SETTLED * max(volume.value, small)
        if (is_settled and grid.width <= typical) or finer.width >= grid.width:
            return
        grid, prices = finer, _regridded(market.whole(volume.prices), finer)


class Market:
    """What prices on one grid are worth. Each method yields between slices of its work."""

    def __init__(self, shop: Shop, chains: Chains, grid: Grid) -> None:
        self.grid, self.supply = grid, _supply(shop, grid)
        self._units = shop.capacity
        self._rough = Paths(chains, grid, shop.resources, _ROUGH)
        self._exact = Paths(chains, grid, shop.resources)
        latest = int(grid.lines[-1]) + grid.width - int(chains.on_time.min())
        highest_term = int(chains.weight.max()) * (1 if chains.counts_jobs else max(1, latest))
        self._most_scale = max(1, MOST_MONEY // highest_term)

    def whole(self, prices: Floats) -> Prices:
        """Rounded down to fractions with one denominator, and lowered if they would overflow."""
        scale, factor = self._most_scale, 0.0
        if highest := prices.max():
            affordable = MOST_MONEY / 2 / ((self._units @ prices).sum() * self.grid.width)
            scale = min(scale, max(1, int(min(_HIGHEST_PRICE / highest, affordable))))
            factor = min(scale, affordable)
        return Prices(scale, self.grid.origin, self.grid.width, (prices * factor).astype(np.int64))

    def bound(self, prices: Prices) -> Generator[None, None, int]:
        """No schedule costs less."""
        return -(-(yield from self._value(self._exact, prices)) // prices.scale)

    def estimate(self, prices: Floats) -> Generator[None, None, tuple[float, Floats]]:
        """About the bound, and by how much the demand for each span exceeds its supply."""
        whole = self.whole(prices)
        value = yield from self._value(self._rough, whole)
        return value / whole.scale, (self._rough.demand - self.supply).astype(float)

    def _value(self, paths: Paths, prices: Prices) -> Generator[None, None, int]:
        cost = yield from paths.cost(prices.table, prices.scale)
        return cost - int((prices.table * self.supply).sum())


def _stage(
    market: Market, volume: Volume, small: float, board: Board, proof: Proof
) -> Iterator[None]:
    """Improve the prices until they stall."""
    while True:
        before = volume.value
        for _ in range(_ROUND):
            trial = volume.trial()
            volume.record(trial, *(yield from market.estimate(trial)))
        if volume.value > board.lower_bound:
            whole = market.whole(volume.prices)
            if (bound := (yield from market.bound(whole))) > board.lower_bound:
                proof.add_prices(bound - 1, whole)
                board.raise_bound(bound, NAME)
        if max(volume.value - before, volume.gain) < _STALLED * max(volume.value, small):
            return


def _supply(shop: Shop, grid: Grid) -> Ints:
    """By resource and span: the time that it has to sell, on all its units."""
    times = np.tile(grid.lines, shop.resources)
    if shop.downtime.size:
        times = uptime_until(shop, np.arange(shop.resources).repeat(grid.spans + 1), times)
    return np.diff(times.reshape(shop.resources, -1)) * shop.capacity[:, None]


def _most_spans(shop: Shop, chains: Chains) -> int:
    """Within the checker's allowance, and within ours of time and memory."""
    first, end = chains.option_offsets[[chains.first, chains.end]]
    per_line = chains.end - chains.first + end - first  # a start, and an end for each option
    work = per_line * (chains.use_offsets[end] - chains.use_offsets[first])
    lines = min(MOST_BREAKPOINTS // per_line.max(), _MOST_PATH_WORK // work.max())
    return min(int(lines) - 1, max(_FIRST_SPANS, _MOST_PRICES // shop.resources))


def _busy_until(shop: Shop, chains: Chains) -> int:
    """A guess: the fullest resource's work, after the last chain could have ended."""
    options = np.diff(chains.option_offsets)[owners_of(chains.option_offsets)]
    work = (chains.duration / options)[owners_of(chains.use_offsets)]
    load = np.bincount(chains.use, work / shop.capacity[chains.use], shop.resources)
    np.add.at(load, shop.downtime_resource, np.diff(shop.downtime).ravel())
    ends = (chains.earliest + chains.lead + shop.duration)[chains.end - 1]
    return int(ends.max()) + ceil(load.max())


def _regridded(old: Prices, grid: Grid) -> Floats:
    """Each span of the grid has the mean of the old prices over its time."""
    before = np.pad((old.table / old.scale).cumsum(axis=1), ((0, 0), (1, 0)))
    lines = (grid.lines - old.origin) / old.width  # counted in old spans
    sums = np.diff([np.interp(lines, np.arange(row.size), row) for row in before])
    return np.maximum(sums * (old.width / grid.width), 0.0)
