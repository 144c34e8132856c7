"""Idle time: the workload within a span for each machine, which leaves out its first and last gaps.

An option *escapes* from the span by the part of it that fits outside. That counts only beyond its
*excess*, the ticks that it costs above its operation's cheapest. The leaf is the workload's, with
those spans. The rule is dear, so a record waits for a thorough replay until it has found something.
"""

from typing import NamedTuple

import numpy as np

from jsbound.core import NONE, Ints, offsets_of
from jsbound.plain._draft import Draft
from jsbound.plain._model import Model, Setting
from jsbound.plain._state import ABSENT, THOROUGH, UNBOUNDED, State, deduce, fail
from jsbound.plain.rules._rule import Deduction, Rule
from jsbound.plain.rules._workload import WORKLOAD, new_spans, write_workload
from jsbound.runtime import inline, routine

_MOST_OPTIONS = 512  # that take time, on one machine
_RUN, _IDLE = 2, 3  # rows of `escapes`, after those of the two sides; the last once for each


class Idleness(NamedTuple):
    records: Ints  # a row each, with a weight per resource
    has_paid: Ints  # by record
    user_start: Ints  # by resource
    users: Ints  # its options that take time
    # Scratch:
    spans: Ints
    supply: Ints  # by machine
    surcharge: Ints  # by option
    escapes: Ints  # for each option that one machine has left: when they begin, and their length


def _new_table(setting: Setting) -> Idleness:
    model, weights = setting.model, setting.weights
    users = np.flatnonzero(model.duration[: model.option_start[model.operations]])
    counts = np.bincount(model.machine[users], minlength=setting.units.size)
    is_unfit = (setting.units > 1) | (counts > _MOST_OPTIONS)
    records = weights[((weights > 0).sum(axis=1) > 1) & ~weights[:, is_unfit].any(axis=1)]
    return Idleness(
        records=np.ascontiguousarray(records),
        has_paid=np.zeros(len(records), np.int64),
        user_start=offsets_of(counts),
        users=users[np.argsort(model.machine[users], kind="stable")],
        spans=new_spans(setting),
        supply=np.zeros_like(counts),
        surcharge=np.zeros_like(model.duration),
        escapes=np.zeros((_IDLE + 2, _MOST_OPTIONS), np.int64),
    )


@inline
def _replay(table: Idleness, model: Model, state: State, kind: int) -> bool:
    for index in range(len(table.records)):
        if not (table.has_paid[index] or state.at[THOROUGH]):
            continue
        weights, reason = table.records[index], (kind, index, 0)
        slack = _slack(table, model, state, weights, NONE)
        if slack < 0:
            table.has_paid[index] = 1
            return fail(state, reason)
        for option in table.users:
            owner, machine = model.operation[option], model.machine[option]
            is_open = state.left[owner] > 1 and state.low[2 * option] != ABSENT
            if not (is_open and table.surcharge[option] > slack):
                continue
            gain = _supply(table, model, state, weights, machine, option) - table.supply[machine]
            if table.surcharge[option] - weights[machine] * gain > slack:
                table.has_paid[index] = 1
                deduce(model, state, 2 * option, ABSENT, reason)
                # An explanation finds the slack anew, and a present option may have raised it.
                if state.left[owner] == 1:
                    break
    return True


@routine
def _slack(table: Idleness, model: Model, state: State, weights: Ints, chosen: int) -> int:
    """If the option `chosen` counts as present. Also fill the scratch."""
    surcharge, slack = table.surcharge, 0
    for owner in range(model.operations):
        options, cheapest = range(model.option_start[owner], model.option_start[owner + 1]), ABSENT
        for option in options:
            surcharge[option] = weights[model.machine[option]] * model.duration[option]
            cheapest = min(cheapest, surcharge[option])
        slack -= cheapest
        for option in options:
            surcharge[option] -= cheapest
            if option == chosen or (state.left[owner] == 1 and state.low[2 * option] != ABSENT):
                slack -= surcharge[option]
    for machine in range(weights.size):
        if weights[machine]:
            table.supply[machine] = _supply(table, model, state, weights, machine, chosen)
            slack += weights[machine] * table.supply[machine]
    return slack


@routine
def _supply(
    table: Idleness, model: Model, state: State, weights: Ints, machine: int, chosen: int
) -> int:
    """The least that a span and the escapes from it come to. Also note that span.

    Idle time can only peak where an escape begins. So one end of the best span is at such a time,
    and the other is too, unless the span is as short as it may be.
    """
    escapes, low, span, count, longest = table.escapes, state.low, table.spans[machine], 0, 0
    for option in table.users[table.user_start[machine] : table.user_start[machine + 1]]:
        if low[2 * option] != ABSENT:
            is_open = option != chosen and state.left[model.operation[option]] > 1
            excess = table.surcharge[option] // weights[machine] if is_open else 0
            for side in range(2):
                escapes[side, count] = low[2 * option + side] + excess
            escapes[_RUN, count] = model.duration[option] - excess
            count, longest = count + 1, max(longest, model.duration[option])
    for side in range(2):
        for j in range(count):
            escapes[_IDLE + side, j] = _idle(escapes, count, side, escapes[side, j])
    most, span[0], span[1] = UNBOUNDED if count else 0, 0, 0
    for side in range(2):
        for j in range(count):
            other, limit = 1 - side, -longest - escapes[side, j]
            best, time = _idle(escapes, count, other, limit), limit
            for k in range(count):
                if escapes[other, k] <= limit and escapes[_IDLE + other, k] >= best:
                    best, time = escapes[_IDLE + other, k], escapes[other, k]
            if escapes[_IDLE + side, j] + best > most:
                most = escapes[_IDLE + side, j] + best
                span[side], span[other] = escapes[side, j], time
    span[1] = -span[1]
    return -most


@inline
def _idle(escapes: Ints, count: int, side: int, time: int) -> int:
    idle = time
    for j in range(count):
        idle -= min(max(time - escapes[side, j], 0), escapes[_RUN, j])
    return idle


@inline
def _explain(
    table: Idleness, model: Model, state: State, draft: Draft, deduction: Deduction
) -> None:
    side, _, (kind, index, _) = deduction
    chosen = NONE if side == NONE else side >> 1
    _slack(table, model, state, table.records[index], chosen)
    write_workload(model, state, draft, table.records[index], table.spans, chosen, kind)


IDLENESS = Rule(_new_table, _replay, _explain, leaf=WORKLOAD.leaf)
