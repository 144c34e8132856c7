"""The shop as the expansion sees it. A job shop is the case of one option per operation.

Each option has two *sides*. Side 2o bounds its start from below, and side 2o + 1 bounds minus its
end from below. The second is the first with time running backwards, so each rule is written once,
and `side ^ 1` is the mirror of `side`.
"""

from typing import NamedTuple

import numpy as np

from jsbound.core import Instance, Ints, shop_of


class Model(NamedTuple):
    """An array `x_start` delimits the lists in `x`."""

    duration: Ints  # of each option
    operation: Ints  # of each option
    option_start: Ints  # an operation's options have consecutive numbers
    arc_start: Ints  # list 2i has what follows operation i, and 2i + 1 what precedes it
    arc: Ints  # rows of the other operation and the lag
    held_start: Ints  # the machines that each option holds
    held: Ints
    member_start: Ints  # list 2m has machine m's forward sides, and 2m + 1 their mirrors
    member: Ints  # the rules keep each list nearly sorted


def job_shop_model(instance: Instance, horizon: int) -> tuple[Model, Ints]:
    """The model, and the bound of each side before the arcs are followed."""
    duration, job = (shop := shop_of(instance)).duration, shop.job
    each, followed = np.arange(duration.size), np.flatnonzero(job[:-1] == job[1:])
    arcs = np.column_stack((followed, followed + 1, np.zeros_like(followed)))
    holds = np.column_stack((each, instance._machines[instance._ticks > 0]))
    bounds = np.column_stack((shop.head, shop.tail - horizon)).ravel()
    return new_model(duration, each, arcs, holds), bounds


def new_model(duration: Ints, operation: Ints, arcs: Ints, holds: Ints) -> Model:
    """`arcs` has rows (earlier, later, lag) of operations, and `holds` rows (option, machine)."""
    operations, (option, machine) = int(operation[-1]) + 1, holds.T
    arc_start, arc = _lists(
        np.concatenate((2 * arcs[:, 0], 2 * arcs[:, 1] + 1)),
        np.concatenate((arcs[:, [1, 2]], arcs[:, [0, 2]])),
        2 * operations,
    )
    return Model(
        np.array(duration),
        np.array(operation),
        _lists(operation, operation, operations)[0],
        arc_start,
        arc,
        *_lists(option, machine, duration.size),
        *_lists(
            np.concatenate((2 * machine, 2 * machine + 1)),
            np.concatenate((2 * option, 2 * option + 1)),
            2 * int(machine.max(initial=0)) + 2,
        ),
    )


def _lists(owner: Ints, items: Ints, owners: int) -> tuple[Ints, Ints]:
    starts = np.concatenate(([0], np.cumsum(np.bincount(owner, minlength=owners))))
    return starts, np.ascontiguousarray(items[np.argsort(owner, kind="stable")])
