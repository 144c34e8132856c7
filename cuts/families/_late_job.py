"""Late-job cuts, (16) of Applegate and Cook (1991), after Dyer and Wolsey.

For a set S, k in S, and any l, all on one machine:
    x_k >= E_l + sum of Y_jk p_j over the other j in S - sum of Y_jl (E_l - E_j)+ over S.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from jsbound.cuts.families._protocol import Claim, Cut, Machine, Point, members


class LateJob:
    """Exact: given k and l, each other operation belongs in S if its two terms gain."""

    name = "late-job"
    uses_orders = True

    def separate(self, point: Point) -> Iterator[Cut]:
        for machine in point.machines:
            heads = machine.heads
            work = machine.before * machine.durations[:, None]  # [j, k]
            penalty = machine.before * (heads - heads[:, None]).clip(min=0)  # [j, l]
            gain = work[:, :, None] - penalty[:, None, :]  # [j, k, l]
            depth = gain.clip(min=0).sum(axis=0) - penalty + heads - machine.starts[:, None]
            for k in np.flatnonzero(depth.max(axis=1) > point.tolerance).tolist():
                late = int(depth[k].argmax())
                # One that is released after l can never lose, so it strengthens the cut for free.
                others = np.flatnonzero((gain[:, k, late] > 0) | (heads >= heads[late]))
                yield late_job_cut(machine, k, late, others[others != k])


def late_job_cut(machine: Machine, subject: int, late: int, others: Iterable[int]) -> Cut:
    operations, durations, heads = members(machine, (late, subject, *others))
    anchor, k = operations[:2]
    orders = {(j, k): -p for j, p in zip(operations[2:], durations[2:], strict=True)}
    for j, head in zip(operations[1:], heads[1:], strict=True):
        if head < heads[0]:
            orders[j, anchor] = orders.get((j, anchor), 0) + heads[0] - head
    return Cut(
        starts={k: 1},
        orders=orders,
        at_least=heads[0],
        _claim=Claim("late-job", operations, heads, []),
    )
