"""A solution of the LP as the cut families see it."""

import functools

import numpy as np

from jsbound.core import Ints, operations_on
from jsbound.cuts._rows import Columns, Windows
from jsbound.cuts.families import Floats, Machine, Point
from jsbound.models import poll
from jsbound.runtime import Stop


def points(
    columns: Columns, windows: Windows, values: Floats, tolerance: float, stop: Stop
) -> list[Point]:
    """The columns' `values`, times in ticks, as a point of the shop and of its mirror image."""
    shop, makespan = columns.shop, float(values[columns.makespan])
    groups = [operations_on(shop, machine) for machine in range(shop.machine_offsets.size - 1)]
    orders, first = [], columns.makespan + 1
    for group in groups:
        before = np.zeros((group.size, group.size) if columns.ordered else (0, 0))
        i, j = _upper(len(before))
        before[i, j] = values[first : first + i.size]
        before[j, i] = 1 - before[i, j]
        orders.append(before)
        first += i.size

    def point(starts: Floats, heads: Ints, tails: Ints, reverse: bool) -> Point:
        machines = tuple(
            Machine(
                operations=group.copy(),
                durations=shop.duration[group],
                heads=heads[group],
                starts=starts[group],
                before=before.T if reverse else before,
            )
            for group, before in zip(groups, orders, strict=True)
        )
        # Copies, so that a user's family cannot change the shop.
        return Point(
            durations=shop.duration.copy(),
            jobs=shop.job.copy(),
            heads=heads.copy(),
            tails=tails.copy(),
            starts=starts.copy(),
            makespan=makespan,
            machines=machines,
            reverse=reverse,
            tolerance=tolerance,
            _machine=shop.machine,
            _job_heads=shop.tail if reverse else shop.head,
            _horizon=windows.horizon,
            _pause=functools.partial(poll, stop),
        )

    starts = values[: columns.makespan]
    return [
        point(starts, windows.heads, windows.tails, False),
        point(makespan - starts - shop.duration, windows.tails, windows.heads, True),
    ]


@functools.cache
def _upper(size: int) -> tuple[Ints, ...]:
    return np.triu_indices(size, 1)
