"""Triangle cuts, (13) of Applegate and Cook (1991). They are their own reverse.

For i, j and k on one machine:   Y_ij + Y_jk + Y_ki <= 2.
"""

from collections.abc import Iterator

import numpy as np

from jsbound.cuts.families._protocol import Claim, Cut, Point

_TOLERANCE = 1e-4
_PER_MACHINE = 10


class Triangle:
    """Exact, by enumeration."""

    name = "triangle"
    uses_orders = True

    def separate(self, point: Point) -> Iterator[Cut]:
        if point.reverse:
            return
        for machine in point.machines:
            before, index = machine.before, np.arange(machine.operations.size)
            cycle = before[:, :, None] + before + before.T[:, None, :]
            lowest_first = (index[:, None, None] < index[:, None]) & (index[:, None, None] < index)
            violated = np.argwhere((cycle > 2 + _TOLERANCE) & lowest_first)
            for triple in violated[np.argsort(-cycle[tuple(violated.T)])[:_PER_MACHINE]]:
                yield triangle_cut(*machine.operations[triple].tolist())


def triangle_cut(i: int, j: int, k: int) -> Cut:
    return Cut(
        orders={(i, j): -1, (j, k): -1, (k, i): -1},
        at_least=-2,
        _claim=Claim("triangle", [i, j, k], [], []),
    )
