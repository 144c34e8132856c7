"""Maximal waits and fixed starts: the limits on how late an operation may start.

The checker pushes a maximal wait before a sole successor itself. Any other takes a `cycle` of the
two operations.
"""

from typing import NamedTuple

import numpy as np

from jsbound.core import NO_DATE, NONE, Ints, owners_of
from jsbound.plain._draft import Draft, put, want
from jsbound.plain._lines import EMPTY, ON, PAIR
from jsbound.plain._model import Model, Setting
from jsbound.plain._state import ABSENT, LAGGED, State, deduce
from jsbound.plain.rules._rule import Deduction, Rule
from jsbound.runtime import inline, routine


class Limits(NamedTuple):
    # Rows, in an order that takes a bound along a whole chain: an operation, the one that it holds
    # up, the direction of time, the maximal wait, and whether the checker pushes it.
    lags: Ints
    fixed: Ints  # rows: a mirrored side, and its bound


def _new_table(setting: Setting) -> Limits:
    shop = setting.shop
    arcs = shop.arcs[shop.max_wait[shop.arcs[:, 0]] < NO_DATE]
    earlier, later, _ = arcs[np.argsort(np.argsort(shop.order)[arcs[:, 0]])].T
    limit = shop.max_wait[earlier], np.diff(shop.successors.offsets)[earlier] == 1
    heads = np.column_stack((later, earlier, np.zeros_like(later), *limit))
    tails = np.column_stack((earlier, later, np.ones_like(later), *limit))
    start = shop.fixed_start[owners_of(shop.option_offsets)]
    fixed = np.column_stack((2 * np.arange(start.size) + 1, -start - shop.option_duration))
    return Limits(np.concatenate((heads[::-1], tails)), fixed[start < NO_DATE])


@routine
def _replay(table: Limits, model: Model, state: State, kind: int) -> bool:
    for at in range(len(table.fixed)):
        if not deduce(model, state, table.fixed[at, 0], table.fixed[at, 1], (kind, NONE, 0)):
            return False
    for at in range(len(table.lags)):
        source, target, mirror = table.lags[at, 0], table.lags[at, 1], table.lags[at, 2]
        least = ABSENT
        for option in range(model.option_start[source], model.option_start[source + 1]):
            least = min(least, state.low[2 * option + mirror])
        for option in range(model.option_start[target], model.option_start[target + 1]):
            reach = table.lags[at, 3] + model.duration[option]
            reason = (LAGGED if table.lags[at, 4] else kind, source, reach)
            if not deduce(model, state, 2 * option + mirror, least - reach, reason):
                return False
    return True


@inline
def want_before_lag(model: Model, draft: Draft, operation: int, mirror: int, bound: int) -> None:
    for option in range(model.option_start[operation], model.option_start[operation + 1]):
        want(draft, 2 * option + mirror, bound)


@routine
def _explain(table: Limits, model: Model, state: State, draft: Draft, deduction: Deduction) -> None:
    """A cycle knows only the longest duration of the earlier operation, so each option gets one."""
    side, bound, (kind, source, reach) = deduction
    target = model.operation[side >> 1]
    if source == NONE:
        put(draft, EMPTY, target, 0, 0)
        return
    want_before_lag(model, draft, source, side & 1, bound + reach)
    first = model.option_start[source]
    for option in range(first, model.option_start[source + 1] if side & 1 else first + 1):
        put(draft, PAIR, source, target, 0)
        put(draft, kind, 0, 0, 0)
        if option > first:
            put(draft, ON, option, 0, 0)


LAGS = Rule(
    _new_table, _replay, _explain, ("cycle", 0), ("maximal waits", "fixed starts"), is_rare=True
)
