"""Applying a shop's `rules/` to its windows until nothing changes.

Assume a schedule within the horizon. A rule returns False if that assumption has failed.

To deduce less is always sound. So at most nodes the rules leave out what is dear and seldom needed,
and give up where windows creep. Only a closed leaf that has not failed then gets all of them.
"""

from typing import Any

import numpy as np

from jsbound.checker._inline import inline
from jsbound.checker._jit import each_by_type
from jsbound.checker._shop_windows import IS_THOROUGH, SETTLED, ShopWindows
from jsbound.checker.rules import RULES, push, resource, settle, wake_resources

_REPLAYED = [rule.replayed for rule in RULES if rule.replayed]
_further_rules = each_by_type({each.table: each.narrow for each in _REPLAYED})
_row_rules = each_by_type({each.table: each.on_row for each in _REPLAYED})
_operation_rules = each_by_type({each.table: each.on_operation for each in _REPLAYED})
_PATIENCE = 100  # times that each operation may be settled, unless the replay is thorough


@inline
def narrow_shop(w: ShopWindows) -> bool:
    """Each call passes all of `w`, and takes that much longer to compile. So the tables leave."""
    return _narrow(ShopWindows(*w[:-1], ()), w.further)


@inline
def _narrow(w: ShopWindows, further: tuple[Any, ...]) -> bool:
    """The rules of linear cost come first, for large shops.

    The further rules often fail soonest, but with a choice of machines they are dear, and wait.
    """
    first, has_choices = True, w.option_start[-1] > w.order.size
    w.effort[SETTLED] = 0
    while w.effort[IS_THOROUGH] or w.effort[SETTLED] < _PATIENCE * w.order.size:
        if not _settle_all(w, further):
            return False
        changed = False
        for row in range(0 if first else w.row_start.size - 1):
            if w.stale[row]:
                w.stale[row], changed = 0, True
                is_spared = w.spared[row] and not w.effort[IS_THOROUGH]
                if not (is_spared or (_row_rules(further, (w, row)) and resource(w, row))):
                    return False
        if not (changed and has_choices):
            if not _further_rules(further, (w,)):
                return False
            if not w.stale.any():
                return True
        first = False
    for index in range(w.stale.size):
        w.stale[index] = 0
    return True


@inline
def set_thorough(w: ShopWindows, is_thorough: bool) -> bool:
    """Return whether that changes anything. If it turns on, each rule looks at everything again."""
    changes = w.effort[IS_THOROUGH] != is_thorough
    w.effort[IS_THOROUGH] = is_thorough
    for index in range(w.stale.size if is_thorough else 0):
        w.stale[index] = 1
    return bool(changes)


@inline
def _settle_all(w: ShopWindows, further: tuple[Any, ...]) -> bool:
    """Sweep along the arcs and against them in turn, until a sweep finds nothing to do."""
    stale, last = w.stale[w.row_start.size - 1 :], w.order.size - 1
    forwards = changed = True
    while changed:
        changed = False
        for step in range(last + 1):
            operation = w.order[np.uint32(step if forwards else last - step)]
            if stale[operation]:
                if not settle(w, int(operation)):
                    return False
                wake_resources(w, int(operation))
                push(w, int(operation))
                stale[operation], changed = 0, True
                w.effort[SETTLED] += 1
                if not _operation_rules(further, (w, int(operation))):
                    return False
        forwards = not forwards
    return True
