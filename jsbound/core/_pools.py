"""Identical machines that are stated as options are one resource with a capacity.

That form has no choice to make, and so none of its symmetry. A schedule of it becomes one of the
shop by giving each operation a machine that is free.
"""

import copy
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from jsbound.core._plans import Plan, turns_of
from jsbound.core._shop import Shop
from jsbound.core._times import MAX_TOTAL_TICKS, Ints, offsets_of, owners_of


class Pooled(NamedTuple):
    shop: Shop  # in which the lowest machine of each pool has all its units and its work
    pool: Ints  # by resource: that machine, or else the resource itself
    options: Ints  # by option of `shop`: the one that it is in the stated shop

    def stated_plan(self, stated: Shop, plan: Plan) -> Plan:
        turns, options = turns_of(self.shop, plan), self.options[plan.options]
        machines = np.argsort(self.pool, kind="stable")
        units = offsets_of(stated.capacity[machines])
        unit = units[self.pool[machines].searchsorted(turns.resource)] + turns.unit
        wanted = np.full(stated.size, -1)
        is_pooled = np.bincount(self.pool)[turns.resource] > 1
        wanted[turns.holder[is_pooled]] = machines[units.searchsorted(unit[is_pooled], "right") - 1]
        owner = owners_of(stated.option_offsets)
        taken = np.flatnonzero(stated.option_machine == wanted[owner])
        options[owner[taken]] = taken
        return Plan(plan.starts, options)


_known = WeakKeyDictionary[Shop, Pooled | None]()


def pooled(shop: Shop) -> Pooled | None:
    """None if the shop has no pool."""
    if shop not in _known:
        _known[shop] = _pool(shop) if shop.has_choice else None
    return _known[shop]


def _pool(shop: Shop) -> Pooled | None:
    pool = _pools(shop)
    stays = pool == np.arange(pool.size)
    if stays.all():
        return None
    options, down = np.flatnonzero(stays[shop.option_machine]), stays[shop.downtime_resource]
    form = copy.copy(shop)
    for derived in ("tasks", "downtime_offsets"):
        vars(form).pop(derived, None)
    form.features = (*shop.features, "capacities")
    form.option_offsets = options.searchsorted(shop.option_offsets)
    form.option_machine = shop.option_machine[options]
    form.option_duration = shop.option_duration[options]
    form.downtime, form.downtime_resource = shop.downtime[down], shop.downtime_resource[down]
    form.capacity = np.bincount(pool, shop.capacity, pool.size).astype(np.int64).clip(1, shop.size)
    return Pooled(form, pool, options)


def _pools(shop: Shop) -> Ints:
    """Machines form a pool if whatever may use one may use just these, for one duration.

    They must also have the same downtime, no set-ups, and no place in any `with`.
    """
    pool, machine = np.arange(shop.resources), shop.option_machine
    firsts, owner = shop.option_offsets[:-1], owners_of(shop.option_offsets)
    lowest, count = np.minimum.reduceat(machine, firsts)[owner], np.diff(shop.option_offsets)[owner]
    pool[machine] = lowest
    fits = (lowest == pool[machine]) & (count == np.bincount(pool, minlength=pool.size)[lowest])
    fits &= (shop.duration == shop.longest)[owner]
    is_odd = np.zeros(pool.size, bool)
    for resources in (machine[~fits], shop.held, list(shop.changeovers)):
        is_odd[resources] = True
    if shop.downtime.size:
        spans = np.split(shop.downtime, shop.downtime_offsets[1:-1])
        is_odd |= [not np.array_equal(spans[r], spans[first]) for r, first in enumerate(pool)]
    is_odd |= np.bincount(pool, shop.capacity, pool.size) * shop.last_end > MAX_TOTAL_TICKS
    spoilt = np.concatenate((pool[is_odd], lowest[is_odd[machine]]))
    return np.where(np.isin(pool, spoilt), np.arange(pool.size), pool)
