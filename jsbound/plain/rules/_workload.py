"""The workload bound: the machines' weighted time must cover each operation's cheapest option."""

from typing import NamedTuple

import numpy as np

from jsbound.core import NONE, Ints
from jsbound.plain._draft import Draft, put, want
from jsbound.plain._lines import PAIR
from jsbound.plain._model import Model, Setting
from jsbound.plain._state import ABSENT, UNBOUNDED, State, fail, raise_bound, require_room
from jsbound.plain.rules._rule import Deduction, Rule
from jsbound.runtime import inline, routine


class Weights(NamedTuple):
    records: Ints  # a row each, with a weight per resource
    spans: Ints  # by machine: the time in which its options lie, as scratch, and its units


def _new_table(setting: Setting) -> Weights:
    return Weights(setting.weights, new_spans(setting))


def new_spans(setting: Setting) -> Ints:
    return np.pad(setting.units[:, None], ((0, 0), (2, 0)))


@inline
def _replay(table: Weights, model: Model, state: State, kind: int) -> bool:
    """An option is absent if it costs more than its operation's cheapest by more than the slack."""
    for index in range(len(table.records)):
        weights = table.records[index]
        slack = _slack(model, state.low, weights, table.spans)
        if slack < 0:
            return fail(state, (kind, index, 0))
        for owner in range(model.operations):
            if state.left[owner] > 1:
                most = _least_cost(model, state.low, weights, owner) + slack
                require_room(state, state.left[owner])
                for option in range(model.option_start[owner], model.option_start[owner + 1]):
                    if _cost(model, weights, option) > most:
                        raise_bound(model, state, 2 * option, ABSENT, (kind, index, 0))
    return True


@inline
def _cost(model: Model, weights: Ints, option: int) -> int:
    return int(weights[model.machine[option]] * model.duration[option])


@inline
def _least_cost(model: Model, low: Ints, weights: Ints, owner: int) -> int:
    least = ABSENT
    for option in range(model.option_start[owner], model.option_start[owner + 1]):
        if low[2 * option] != ABSENT:
            least = min(least, _cost(model, weights, option))
    return least


@routine
def _slack(model: Model, low: Ints, weights: Ints, spans: Ints) -> int:
    """Also fill `spans`."""
    for machine in range(weights.size):
        spans[machine, 0], spans[machine, 1] = ABSENT, UNBOUNDED
    for option in range(model.option_start[model.operations]):
        if low[2 * option] != ABSENT and model.duration[option]:
            span = spans[model.machine[option]]
            span[0], span[1] = min(span[0], low[2 * option]), max(span[1], -low[2 * option + 1])
    for machine in range(weights.size):
        if spans[machine, 0] == ABSENT:
            spans[machine, 0] = spans[machine, 1] = 0
    slack = _uptime(model, low, weights, spans)
    for owner in range(model.operations):
        slack -= _least_cost(model, low, weights, owner)
    return slack


@inline
def _uptime(model: Model, low: Ints, weights: Ints, spans: Ints) -> int:
    time = 0
    for machine in range(weights.size):
        time += weights[machine] * spans[machine, 2] * (spans[machine, 1] - spans[machine, 0])
    for down in range(model.option_start[model.operations], model.duration.size):
        span = spans[model.machine[down]]
        overlap = min(span[1], -low[2 * down + 1]) - max(span[0], low[2 * down])
        time -= weights[model.machine[down]] * span[2] * max(0, overlap)
    return time


@inline
def _explain(
    table: Weights, model: Model, state: State, draft: Draft, deduction: Deduction
) -> None:
    side, _, (kind, index, _) = deduction
    chosen = NONE if side == NONE else side >> 1
    _slack(model, state.low, table.records[index], table.spans)
    write_workload(model, state, draft, table.records[index], table.spans, chosen, kind)


@inline
def _cost_within(model: Model, low: Ints, weights: Ints, spans: Ints, option: int) -> int:
    """Of what it must do in its machine's span. For one that is absent, that is all of it."""
    machine, length = model.machine[option], model.duration[option]
    if low[2 * option] == ABSENT:
        return _cost(model, weights, option)
    a, b = spans[machine, 0], spans[machine, 1]
    work = min(length, b - a, low[2 * option] + length - a, b + low[2 * option + 1] + length)
    return int(weights[machine] * max(0, work))


@routine
def _need(model: Model, low: Ints, left: Ints, weights: Ints, spans: Ints, owner: int) -> int:
    """The least cost within the spans, among the options that the bounds `left` leave."""
    least = ABSENT
    for option in range(model.option_start[owner], model.option_start[owner + 1]):
        if left[2 * option] != ABSENT:
            least = min(least, _cost_within(model, low, weights, spans, option))
    return least


@routine
def write_workload(
    model: Model, state: State, draft: Draft, weights: Ints, spans: Ints, chosen: int, kind: int
) -> None:
    """Write the leaf for a node, or for taking the option `chosen` if that is not NONE.

    The excess goes to counting an operation at a cheaper option, which then need not be absent.
    """
    low, special = state.low, NONE if chosen == NONE else model.operation[chosen]
    excess = -_uptime(model, low, weights, spans) - 1
    if chosen != NONE:
        cost = _cost_within(model, low, weights, spans, chosen)
        excess += cost
        _want_cost(model, spans, draft, weights, chosen, cost)
    for owner in range(model.operations):
        excess += 0 if owner == special else _need(model, low, low, weights, spans, owner)
    assert excess >= 0
    for owner in range(model.operations):
        if owner != special:
            cost = _need(model, low, low, weights, spans, owner)
            free = _need(model, low, draft.want, weights, spans, owner)
            if cost - free <= excess:
                cost, excess = free, excess - (cost - free)
            for option in range(model.option_start[owner], model.option_start[owner + 1]):
                _want_cost(model, spans, draft, weights, option, cost)
    for machine in range(weights.size - 1, -1, -1):
        if weights[machine]:
            put(draft, PAIR, spans[machine, 0], spans[machine, 1], 0)
            put(draft, PAIR, machine, weights[machine], 0)
    put(draft, kind, 0, 0, 0)


@inline
def _want_cost(
    model: Model, spans: Ints, draft: Draft, weights: Ints, option: int, cost: int
) -> None:
    """Want the option to be absent, or to cost this much within its machine's span."""
    if cost:
        weight, length = weights[model.machine[option]], model.duration[option]
        a, b = spans[model.machine[option], 0], spans[model.machine[option], 1]
        if weight * min(length, b - a) < cost:
            want(draft, 2 * option, ABSENT)
        else:
            work = -(-cost // weight)
            want(draft, 2 * option, a + work - length)
            want(draft, 2 * option + 1, work - b - length)


WORKLOAD = Rule(_new_table, _replay, _explain, leaf=("workload", 0))
