"""The shop as the expansion sees it. A job shop is the case of one option per operation.

Each option has two *sides*. Side 2o bounds its start from below, and side 2o + 1 bounds minus its
end from below. The second is the first with time running backwards, so each rule is written once,
and `side ^ 1` is the mirror of `side`. A *row* is one resource in one direction of time.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.core import NONE, Instance, Ints, Shop, job_shop_of, owners_of, pooled, shop_of


class Model(NamedTuple):
    """Numbered as in a plain proof. An array `x_start` delimits the lists in `x`.

    After the operations and their options, each span of downtime is one more of both.
    """

    tick: int  # in the ticks of the certificate
    operations: int  # without the downtime
    duration: Ints  # of each option
    machine: Ints
    operation: Ints
    option_start: Ints  # an operation's options have consecutive numbers
    variable: Ints  # rows: an operation, and NONE for its start or else one of its options
    arc_start: Ints  # list 2i has what follows operation i, and 2i + 1 what precedes it
    arc: Ints  # rows: the other operation, and the lag
    held_start: Ints  # the resources that each option holds
    held: Ints
    member_start: Ints  # row 2r has the forward sides on resource r, and 2r + 1 their mirrors
    member: Ints  # only on resources of one unit; the rules keep each row nearly sorted


class Setting(NamedTuple):
    """What a replay and the tables of its rules are made from. Resources are a plain proof's.

    If no tree chooses among identical machines, the model has the *pooled* form of the shop, in
    which one of them stands for all. Then an operation's options need no lines of their own.
    """

    shop: Shop  # in the form that the model has
    model: Model
    bounds: Ints  # that each side begins with
    horizon: int
    number: Ints  # of each of the shop's resources, or NONE
    units: Ints
    weights: Ints  # a row for each record, with a weight per resource
    pools: list[Ints]  # the machines of each
    options: Ints | None = None  # in the pooled form: the stated number of each
    operations: Ints | None = None  # likewise, for a job shop's model skips those of duration 0

    @property
    def features(self) -> set[str]:
        return {*self.shop.features, *(["capacities"] if self.pools else [])}

    @property
    def is_pooled(self) -> bool:
        return self.options is not None

    def is_in_pooled(self, resource: int) -> bool:
        return self.is_pooled and any(resource in machines for machines in self.pools)


def job_shop_setting(instance: Instance, horizon: int, tick: int) -> Setting:
    shop = job_shop_of(instance)
    each, followed = np.arange(shop.job.size), np.flatnonzero(shop.job[:-1] == shop.job[1:])
    stated, kept = shop_of(instance), np.flatnonzero(instance._ticks)
    number = resource_numbers(stated)
    machine = number[instance._machines[kept]]
    arcs = np.column_stack((followed, followed + 1, np.zeros_like(followed)))
    bounds = np.column_stack((shop.head // tick, shop.tail // tick - horizon // tick)).ravel()
    holds = np.column_stack((each, machine))
    units = np.ones(number.max() + 1, np.int64)
    model = _model(shop.duration // tick, machine, each, arcs, holds, bounds, units == 1)
    model = model._replace(tick=tick)
    weights = np.zeros((0, units.size), np.int64)
    return Setting(stated, model, bounds, horizon, number, units, weights, [], operations=kept)


def shop_setting(stated: Shop, horizon: int, records: Sequence[Ints], is_pooled: bool) -> Setting:
    """Each of `records` has rows of an option and the weight of its machine."""
    number, form = resource_numbers(stated), pooled(stated)
    units = np.zeros(number.max() + 1, np.int64)
    units[number[number != NONE]] = stated.capacity[number != NONE]
    weights = np.zeros((len(records), units.size), np.int64)
    for row, pairs in zip(weights, records, strict=True):
        row[number[stated.option_machine[pairs[:, 0]]]] = pairs[:, 1]
    pools = []
    if form:
        pools = [number[form.pool == first] for first in np.flatnonzero(np.bincount(form.pool) > 1)]
    shop, options, is_single = stated, None, units == 1
    variable = _variables(owners_of(stated.option_offsets))
    if form and is_pooled:
        shop, options, machines = form.shop, form.options, np.concatenate(pools)
        is_single[machines], weights[:, machines] = False, 0  # the rule of energy is stronger
        variable[stated.size :, 1] = options.searchsorted(variable[stated.size :, 1])
    model, bounds = _shop_model(shop, horizon, number, is_single)
    model = model._replace(operations=shop.size, variable=variable)
    return Setting(shop, model, bounds, horizon, number, units, weights, pools, options)


def pooled_variables(shop: Shop) -> NDArray[np.bool_]:
    """For each variable of a certificate, whether it is a choice among identical machines."""
    if not (form := pooled(shop)):
        return np.zeros(0, bool)
    operation, option = _variables(owners_of(shop.option_offsets)).T
    return np.asarray((option != NONE) & (np.diff(form.shop.option_offsets)[operation] == 1))


def _variables(operation: Ints) -> Ints:
    """From the operation of each option."""
    sizes = np.bincount(operation)
    starts = np.column_stack((np.arange(sizes.size), np.full(sizes.size, NONE)))
    open_options = np.flatnonzero(sizes[operation] > 1)
    return np.concatenate((starts, np.column_stack((operation[open_options], open_options))))


def _shop_model(
    shop: Shop, horizon: int, number: Ints, is_single: NDArray[np.bool_]
) -> tuple[Model, Ints]:
    size, owner = shop.job.size, owners_of(shop.option_offsets)
    down = np.column_stack((number[shop.downtime_resource], shop.downtime))
    down = down[down[:, 0] != NONE]
    duration = np.concatenate((shop.option_duration, down[:, 2] - down[:, 1]))
    machine = np.concatenate((number[shop.option_machine], down[:, 0]))
    operation = np.concatenate((owner, size + np.arange(len(down))))

    holder = owners_of(shop.held_offsets)
    repeats = np.diff(shop.option_offsets)[holder]
    further = np.arange(repeats.sum()) + np.repeat(
        shop.option_offsets[holder + 1] - np.cumsum(repeats), repeats
    )
    options = np.concatenate((np.arange(duration.size), further))
    resources = np.concatenate((machine, np.repeat(number[shop.held], repeats)))
    holds = np.unique(np.column_stack((options, resources))[duration[options] > 0], axis=0)

    windows = np.column_stack((shop.head, -shop.dated_ends(horizon)))
    bounds = np.concatenate((windows[owner], down[:, 1:] * (1, -1))).ravel()
    return _model(duration, machine, operation, shop.arcs, holds, bounds, is_single), bounds


def resource_numbers(shop: Shop) -> Ints:
    """A plain proof numbers resources as the operations name them, each its machines first."""
    owners = np.concatenate((owners_of(shop.option_offsets), owners_of(shop.held_offsets)))
    named = np.concatenate((shop.option_machine, shop.held))[np.argsort(owners, kind="stable")]
    used, first = np.unique(named, return_index=True)
    number = np.full(shop.resources, NONE)
    number[used[np.argsort(first)]] = np.arange(used.size)
    return number


def _model(
    duration: Ints,
    machine: Ints,
    operation: Ints,
    arcs: Ints,
    holds: Ints,
    bounds: Ints,
    is_single: NDArray[np.bool_],
) -> Model:
    """`arcs` has rows (earlier, later, lag) of operations, and `holds` rows (option, resource)."""
    sizes, (option, resource) = np.bincount(operation), holds[is_single[holds[:, 1]]].T
    sides = np.concatenate((2 * option, 2 * option + 1))
    rows, rising = 2 * np.tile(resource, 2) + sides % 2, np.argsort(bounds[sides], kind="stable")
    return Model(
        1,
        sizes.size,
        np.array(duration),
        machine,
        operation,
        np.concatenate(([0], np.cumsum(sizes))),
        _variables(operation),
        *_lists(
            np.concatenate((2 * arcs[:, 0], 2 * arcs[:, 1] + 1)),
            np.concatenate((arcs[:, [1, 2]], arcs[:, [0, 2]])),
            2 * sizes.size,
        ),
        *_lists(holds[:, 0], holds[:, 1], duration.size),
        *_lists(rows[rising], sides[rising], 2 * is_single.size),
    )


def _lists(owner: Ints, items: Ints, owners: int) -> tuple[Ints, Ints]:
    starts = np.concatenate(([0], np.cumsum(np.bincount(owner, minlength=owners))))
    return starts, np.ascontiguousarray(items[np.argsort(owner, kind="stable")])
