"""Prices of each resource's time, and the *value* of each operation: what it will still cost.

Time is cut into spans. Each job goes its cheapest way as if it were alone, and pays for the time
that it uses. Prices rise where the jobs want more than there is, and fall elsewhere. This is the
Lagrangian relaxation of the resources, but for one thing: a job does not take the cheapest start
alone, but spreads itself over those that are nearly as cheap. Such *softness* spoils the bound,
which is not wanted here. But a job never gets just the start that it would like, so soft values say
much better which of two states has the cheaper future. They also settle in far fewer steps.

With u(t) for the cost of starting an operation at t, and ~min for the soft minimum:

    value(t) = ~min(u(t), value(t + 1 span))
    u(t)     = the price of its time + its own cost + its successors' values at its end

An operation with k predecessors passes 1/k of its value to each, as if it started at the mean of
their ends, and not at the last.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from jsbound.core import NO_DATE, Ints, Shop
from jsbound.heuristics.dispatching import usable_units
from jsbound.heuristics.sums._network import (
    DONE,
    Network,
    cost_at,
    soonest_start,
    state_in,
    uses_of,
)
from jsbound.runtime import inline, kernel, routine

_SPAN = 0.4  # in mean durations, unless that makes too many
_MOST_SPANS = 200
_MOST_CELLS = 1_000_000  # of options and resources times spans
_LEAST_SPANS = 8
_MARGIN = 1.2  # the time that has prices, over the length of a fair schedule
_STEP = 0.4  # of a price, in softness per mean duration, if twice the capacity is wanted
_MOMENTUM = 0.7  # the weight of earlier steps in the trend of the excess demand
_NEGLIGIBLE = 1e-4  # of an operation
_SLICE = 300_000  # cells; some milliseconds


class Values(NamedTuple):
    """Tables with a column for the beginning of each span, to be read by `at`."""

    origin: int  # when the first span begins
    spans_per_tick: float
    operation: np.ndarray
    resource: np.ndarray  # the price of all its time from then on
    overrun: float  # the cost of each tick by which a deadline is missed


class _Market(NamedTuple):
    """Rows by resource, operation or option, and a column for each span."""

    price: np.ndarray  # by resource, of the whole span
    trend: np.ndarray
    supply: np.ndarray  # the share of the span that is no downtime
    units: np.ndarray  # by resource; prices and supply are for one
    demand: np.ndarray  # first as the change from the span before
    earliest: Ints  # by operation: its start, or DONE if it is placed
    arrival: np.ndarray  # the share of it that becomes ready in this span
    taken: np.ndarray  # by option: the share of what waits that starts
    scratch: np.ndarray  # one row


class Prices:
    """They are kept from one call of `settle` to the next, which then has little to do."""

    def __init__(self, shop: Shop, network: Network, end: int) -> None:
        """`end` is that of a fair schedule."""
        self._network, size, options = network, network.order.size, network.owner.size
        self.duration = max(1.0, float(shop.duration.mean()))
        origin = int(shop.head.min())
        length = _MARGIN * max(end - origin, 1)
        most = min(_MOST_SPANS, _MOST_CELLS // (options + shop.resources))
        spans = max(_LEAST_SPANS, min(most, int(length / (_SPAN * self.duration))))
        span = length / spans
        by_resource = (shop.resources, spans)
        self.values = Values(origin, 1 / span, np.zeros((size, spans)), np.zeros(by_resource), 0.0)
        self._market = _Market(
            price=np.zeros(by_resource),
            trend=np.zeros(by_resource),
            supply=_supply(shop, origin + span * np.arange(spans + 1)),
            units=usable_units(shop).astype(float),
            demand=np.zeros(by_resource),
            earliest=np.zeros(size, np.int64),
            arrival=np.zeros((size, spans), np.float32),
            taken=np.zeros((options, spans), np.float32),
            scratch=np.zeros(spans),
        )

    def save(self) -> np.ndarray:
        return self._market.price.copy()

    def restore(self, saved: np.ndarray) -> None:
        self._market.price[:] = saved

    def settle(
        self, row: Ints, softness: np.ndarray, load: float, overrun: float
    ) -> Iterator[None]:
        """Price what is left to do in this state, with a step for each softness.

        The prices aim to have the share `load` of each resource's time in use.
        """
        network, market = self._network, self._market
        self.values = values = self.values._replace(overrun=overrun)
        _find_earliest(network, row, market.earliest)
        steps_per_slice = max(1, _SLICE // market.taken.size)
        step = _STEP / (self.duration * values.spans_per_tick)
        for first in range(0, softness.size, steps_per_slice):
            _trade(network, values, market, softness[first : first + steps_per_slice], step, load)
            yield


def _supply(shop: Shop, borders: np.ndarray) -> np.ndarray:
    supply = np.ones((shop.resources, borders.size - 1))
    for resource in np.unique(shop.downtime_resource).tolist():
        stops = shop.downtime[slice(*shop.downtime_offsets[resource : resource + 2])]
        lengths = stops[:, 1] - stops[:, 0]
        lost = np.column_stack((np.cumsum(lengths) - lengths, np.cumsum(lengths)))
        lost_by = np.interp(borders, stops.ravel(), lost.ravel())
        supply[resource] -= np.diff(lost_by) / np.diff(borders)
    return supply


@inline
def at(values: Values, table: np.ndarray, row: int, time: int) -> float:
    """Read a table between its columns, or beyond them."""
    spans = _in_spans(values, time)
    left = min(int(spans), table.shape[1] - 2)
    low = table[np.uint64(row), np.uint64(left)]
    return low + (spans - left) * (table[np.uint64(row), np.uint64(left + 1)] - low)


@inline
def _in_spans(values: Values, time: int) -> float:
    return max(time - values.origin, 0) * values.spans_per_tick


@inline
def penalty_at(network: Network, values: Values, operation: int, end: float) -> float:
    """An operation's own cost, and that of missing its deadline."""
    overrun = max(end - network.deadline[operation], 0.0)
    return cost_at(network, operation, end) + values.overrun * overrun


@kernel
def _find_earliest(network: Network, row: Ints, earliest: Ints) -> None:
    state, tasks = state_in(network, row), network.tasks
    for operation in range(earliest.size):
        earliest[operation] = DONE
    for chain in range(network.first.size):
        position = state.position[chain]
        if position != DONE:
            earliest[network.first[chain] if position < 0 else position] = state.ready[chain]
    for operation in network.order:
        if earliest[operation] == DONE:
            continue
        ready = max(earliest[operation], tasks.release[operation])
        earliest[operation] = soonest_start(network, state.free, operation, ready)
        shortest = DONE
        for option in range(tasks.option_offsets[operation], tasks.option_offsets[operation + 1]):
            shortest = min(shortest, tasks.option_duration[option])
        offsets, later, lag = tasks.successors
        for arc in range(offsets[operation], offsets[operation + 1]):
            ready, known = earliest[operation] + shortest + lag[arc], earliest[later[arc]]
            earliest[later[arc]] = ready if known == DONE else max(known, ready)


@kernel
def _trade(
    network: Network,
    values: Values,
    market: _Market,
    softness: np.ndarray,
    step: float,
    load: float,
) -> None:
    for soft in softness:
        _add_up(values, market)
        for index in range(network.order.size - 1, -1, -1):
            if market.earliest[network.order[index]] != DONE:
                _value(network, values, market, network.order[index], soft)
        for operation in network.order:
            if market.earliest[operation] != DONE:
                _spread(network, values, market, operation)
        _adjust(market, step * soft, load)


@inline
def _add_up(values: Values, market: _Market) -> None:
    for resource in range(market.price.shape[0]):
        price, total = market.price[resource], 0.0
        for span in range(price.size - 1, -1, -1):
            total += price[span]
            values.resource[resource, span] = total


@inline
def _first_span(values: Values, market: _Market, operation: int) -> int:
    return min(int(_in_spans(values, market.earliest[operation])), market.price.shape[1] - 2)


@routine
def _value(network: Network, values: Values, market: _Market, operation: int, soft: float) -> None:
    """Fill an operation's row of values, and its options' rows of `taken`."""
    first, offsets = _first_span(values, market, operation), network.tasks.option_offsets
    options = range(offsets[operation], offsets[operation + 1])
    value, cost = values.operation[operation, first:], market.scratch[first:]
    # The cost of starting in each span, and each option's share against those before it.
    for option in options:
        _cost_of_starts(network, values, option, first, cost)
        taken = market.taken[option, first:]
        if option == options.start:
            for span in range(cost.size):
                value[span], taken[span] = cost[span], 1.0
        else:
            for span in range(cost.size):
                value[span], taken[span] = _soft_min(cost[span], value[span], soft)
    # Starting against waiting.
    starting = market.scratch[first:]
    least, starting[-1] = value[-1], 1.0
    for span in range(value.size - 2, -1, -1):
        least, starting[np.uint64(span)] = _soft_min(value[np.uint64(span)], least, soft)
        value[np.uint64(span)] = least
    for span in range(first):
        values.operation[operation, span] = least
    # The options divide what starts.
    for option in range(options.stop - 1, options.start - 1, -1):
        taken = market.taken[option, first:]
        for span in range(taken.size):
            taken[span] *= starting[span]
            starting[span] -= taken[span]


@inline
def _cost_of_starts(
    network: Network, values: Values, option: int, first: int, cost: np.ndarray
) -> None:
    """Fill in u(t) for the spans from `first` on."""
    operation, scale = network.owner[option], values.spans_per_tick
    duration = network.tasks.option_duration[option]
    for span in range(cost.size):
        cost[span] = 0.0
    if network.weight[operation] or network.deadline[operation] < NO_DATE:
        for span in range(cost.size):
            end = values.origin + (first + span) / scale + duration
            cost[span] = penalty_at(network, values, operation, end)
    for use in uses_of(network, option):
        resource = network.used[use]
        _add_later(cost, values.resource[resource, first:], 0.0, 1.0)
        _add_later(cost, values.resource[resource, first:], duration * scale, -1.0)
    offsets, later, lag = network.tasks.successors
    for arc in range(offsets[operation], offsets[operation + 1]):
        delay, share = (duration + lag[arc]) * scale, network.share[later[arc]]
        _add_later(cost, values.operation[later[arc], first:], delay, share)


@inline
def _soft_min(one: float, other: float, soft: float) -> tuple[float, float]:
    """Also return the share that goes to the first. Beyond a difference of `soft`, it is exact."""
    if one <= other - soft:
        return one, 1.0
    if one >= other + soft:
        return other, 0.0
    share = (other - one + soft) * (0.5 / soft)
    return other - soft * share * share, share


@inline
def _add_later(sums: np.ndarray, row: np.ndarray, delay: float, factor: float) -> None:
    """Add a multiple of what the row has `delay` spans later."""
    whole = min(int(delay), row.size - 1)
    part, near, far = delay - whole, row[whole:], row[whole + 1 :]
    for span in range(far.size):
        sums[span] += factor * (near[span] + part * (far[span] - near[span]))
    for span in range(far.size, sums.size):
        sums[span] += factor * (row[-1] + (span + delay - (row.size - 1)) * (row[-1] - row[-2]))


@routine
def _spread(network: Network, values: Values, market: _Market, operation: int) -> None:
    """Start what has arrived of an operation, and pass it on to its resources and successors."""
    tasks, scale = network.tasks, values.spans_per_tick
    first = _first_span(values, market, operation)
    options = range(tasks.option_offsets[operation], tasks.option_offsets[operation + 1])
    # What does not arrive later is there from the first span on.
    arrival, waiting = market.arrival[operation], 1.0
    for span in range(first + 1, arrival.size):
        waiting -= arrival[np.uint64(span)]
    arrival[first] = 0.0
    for span in range(first, arrival.size):
        waiting += arrival[np.uint64(span)]
        if waiting < _NEGLIGIBLE:
            continue
        here = waiting
        for option in options:
            share = here * market.taken[np.uint64(option), np.uint64(span)]
            if not share:
                continue
            waiting -= share
            end = span + tasks.option_duration[option] * scale
            for use in uses_of(network, option):
                resource = network.used[use]
                market.demand[resource, span] += share
                _add_at(market.demand[resource], end, -share)
            offsets, later, lag = tasks.successors
            for arc in range(offsets[operation], offsets[operation + 1]):
                time = end + lag[arc] * scale
                _add_at(market.arrival[later[arc]], time, share * network.share[later[arc]])
    for span in range(arrival.size):
        arrival[span] = 0.0


@inline
def _add_at(row: np.ndarray, spans: float, amount: float) -> None:
    """Share an amount between the two columns beside a time. The last takes all that is later."""
    left = min(int(spans), row.size - 2)
    part = min(spans - left, 1.0)
    row[np.uint64(left)] += amount * (1 - part)
    row[np.uint64(left + 1)] += amount * part


@inline
def _adjust(market: _Market, step: float, load: float) -> None:
    """Move the prices towards the demand. The last two spans stay free, like all later time."""
    spans = market.price.shape[1]
    for resource in range(market.price.shape[0]):
        price, trend, demand = market.price[resource], market.trend[resource], 0.0
        for span in range(spans - 2):
            demand += market.demand[resource, span]
            market.demand[resource, span] = 0.0
            excess = demand / market.units[resource] - load * market.supply[resource, span]
            trend[span] = _MOMENTUM * trend[span] + (1 - _MOMENTUM) * excess
            change = step * (trend[span] + excess) / (2 + 2 * abs(trend[span]))
            price[span] = max(price[span] + change, 0.0)
