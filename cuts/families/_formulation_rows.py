"""Rows of the formulation itself, which the loop adds only once they are violated."""

from collections.abc import Iterator

import numpy as np

from jsbound.cuts.families._protocol import Claim, Cut, Point


class BigM:
    """(6) of Applegate and Cook (1991):   x_j >= x_i + p_i - M Y_ji, with M = U - F_i - E_j."""

    name = "big-m"
    uses_orders = True

    def separate(self, point: Point) -> Iterator[Cut]:
        if point.reverse:
            return
        for machine in point.machines:
            big_m = point._horizon - point.tails[machine.operations][:, None] - machine.heads
            ends = machine.starts + machine.durations
            depth = ends[:, None] - machine.starts - big_m * machine.before.T
            np.fill_diagonal(depth, 0)
            for a in np.flatnonzero(depth.max(axis=1) > point.tolerance):
                b = depth[a].argmax()
                i, j = machine.operations[[a, b]].tolist()
                yield Cut(
                    starts={j: 1, i: -1},
                    orders={(j, i): int(big_m[a, b])},
                    at_least=int(machine.durations[a]),
                    _claim=Claim("big-m", [i, j], [], []),
                )


class Heads:
    """x_i >= E_i. Its reverse ties a tightened tail to the makespan, which no column bound can."""

    name = "window"

    def separate(self, point: Point) -> Iterator[Cut]:
        for i in np.flatnonzero(point.heads - point.starts > point.tolerance).tolist():
            head = int(point.heads[i])
            yield Cut(starts={i: 1}, at_least=head, _claim=Claim("enumerated", [i], [head], [1]))
