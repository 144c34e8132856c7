"""Basic cuts, (10) and (11) of Applegate and Cook (1991), after Dyer and Wolsey, and McGee.

For a set S on one machine:   sum p_j x_j >= E_S p_S + sum of p_i p_j over the pairs of S.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from jsbound.cuts.families._protocol import Claim, Cut, Machine, Point, members, pair_products

_PER_MACHINE = 10


class Basic:
    """Exact: given E_S, the most violated S is a prefix, by start, of the heads >= E_S."""

    name = "basic"

    def separate(self, point: Point) -> Iterator[Cut]:
        for machine in point.machines:
            order = np.argsort(machine.starts)
            least = np.unique(machine.heads)[:, None]
            inside = machine.heads[order] >= least
            duration = np.where(inside, machine.durations[order], 0.0)
            load = duration.cumsum(axis=1)
            violation = (duration * (least + load - duration - machine.starts[order])).cumsum(
                axis=1
            )
            rows, ends = np.arange(least.size), violation.argmax(axis=1)
            depth = violation[rows, ends] / np.maximum(load[rows, ends], 1)
            for row in np.argsort(-depth)[:_PER_MACHINE]:
                if depth[row] > point.tolerance:
                    end = ends[row] + 1
                    yield basic_cut(machine, np.sort(order[:end][inside[row, :end]]))


def basic_cut(machine: Machine, chosen: Iterable[int]) -> Cut:
    operations, durations, heads = members(machine, chosen)
    return Cut(
        starts=dict(zip(operations, durations, strict=True)),
        at_least=min(heads) * sum(durations) + pair_products(durations),
        _claim=Claim("basic", operations, heads, []),
    )
