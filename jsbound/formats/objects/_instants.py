"""Operations of duration 0.

In jsbound one holds nothing. In both libraries it takes its turn on a machine, so it cannot lie
inside another operation there. The optimum is the same only if there is no such other, or if any
schedule stays as good when the operation is moved to time 0 or to the very end.
"""

from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from jsbound.core import NO_DATE, Instance, Shop, owners_of, shop_of
from jsbound.formats.source import Source


def refuse_instants(source: Source, instance: Instance, machines: Collection[str]) -> None:
    if instance._options[1].all():
        return
    shop, names = shop_of(instance), instance.machine_names
    instants, busy = [], set()
    for option, operation in enumerate(owners_of(shop.option_offsets).tolist()):
        further = shop.held[shop.held_offsets[operation] : shop.held_offsets[operation + 1]]
        held = [names[each] for each in (shop.option_machine[option], *further)]
        if shop.option_duration[option]:
            busy.update(held)
        else:
            instants += [(operation, name) for name in held if name in machines]
    is_movable = _can_be_first(shop) | (_can_be_last(shop) & (instance.objective == "makespan"))
    for operation, name in instants:
        if name in busy and not is_movable[operation]:
            cause = f"it has the duration 0, but must wait its turn on machine {name}. In jsbound"
            cause += " it would hold nothing; if that is meant, keep it off the others' machines"
            raise source.error(shop.terms.place(operation), cause)


def _can_be_first(shop: Shop) -> NDArray[np.bool_]:
    can = (shop.release == 0) & (shop.max_wait == NO_DATE)
    rank = np.argsort(shop.order)
    for earlier, later, lag in sorted(shop.arcs.tolist(), key=lambda arc: rank[arc[0]]):
        can[later] &= can[earlier] and not (lag or shop.longest[earlier])
    return can


def _can_be_last(shop: Shop) -> NDArray[np.bool_]:
    can, earlier, later = shop.deadline == NO_DATE, shop.arcs[:, 0], shop.arcs[:, 1]
    can[later[shop.blocks[earlier] | (shop.max_wait[earlier] < NO_DATE)]] = False
    rank = np.argsort(shop.order)
    for first, second, lag in sorted(shop.arcs.tolist(), key=lambda arc: -rank[arc[1]]):
        can[first] &= can[second] and not (lag or shop.longest[second])
    return can
