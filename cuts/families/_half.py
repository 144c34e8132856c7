"""Half cuts, (15) of Applegate and Cook (1991).

For a set S on one machine and k in S:   x_k >= E_S + sum of Y_jk p_j over the other j in S.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from jsbound.cuts.families._protocol import Claim, Cut, Machine, Point, members


class Half:
    """Exact: given k and E_S, the most violated S has every head that is at least E_S."""

    name = "half"
    uses_orders = True

    def separate(self, point: Point) -> Iterator[Cut]:
        for machine in point.machines:
            inside = machine.heads >= machine.heads[:, None]  # a row for each choice of E_S
            work = machine.before * machine.durations[:, None]
            depth = np.where(inside, machine.heads[:, None] + inside @ work - machine.starts, 0)
            for k in np.flatnonzero(depth.max(axis=0) > point.tolerance).tolist():
                others = np.flatnonzero(inside[depth[:, k].argmax()])
                yield half_cut(machine, k, others[others != k])


def half_cut(machine: Machine, subject: int, others: Iterable[int]) -> Cut:
    (k, *operations), (_, *durations), heads = members(machine, (subject, *others))
    return Cut(
        starts={k: 1},
        orders={(j, k): -p for j, p in zip(operations, durations, strict=True)},
        at_least=min(heads),
        _claim=Claim("half", [k, *operations], heads, []),
    )
