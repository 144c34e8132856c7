"""Basic cuts plus epsilon, (14) of Applegate and Cook (1991).

For a set S and an operation k on one machine:
    sum p_j x_j >= sum of p_i p_j over the pairs of S + (E_k - sum Y_jk (E_k - E_j)+) p_S.
"""

from collections.abc import Iterable, Iterator

import numpy as np

from jsbound.cuts.families._protocol import (
    Claim,
    Cut,
    Floats,
    Machine,
    Point,
    members,
    pair_products,
)
from jsbound.runtime import kernel

_FREE = 10
_PER_MACHINE = 4


class Epsilon:
    """For each k, tries all subsets of 10 operations: exact up to 10 per machine.

    On a longer machine those are the 10 around the end of the best prefix by start, and the rest of
    that prefix stays in.
    """

    name = "epsilon"
    uses_orders = True

    def separate(self, point: Point) -> Iterator[Cut]:
        for machine in point.machines:
            order = np.argsort(machine.starts)
            heads = machine.heads.astype(float)
            penalty = machine.before.T * (heads[:, None] - heads).clip(min=0)
            inside, depths = np.zeros(penalty.shape), np.zeros(order.size)
            durations = machine.durations[order].astype(float)
            lateness = machine.starts[order] - heads[:, None]
            _best_sets(durations, lateness.copy(), penalty[:, order].copy(), inside, depths)
            for k in np.argsort(-depths)[:_PER_MACHINE]:
                if depths[k] > point.tolerance:
                    yield epsilon_cut(machine, k, np.sort(order[inside[k] > 0]))


def epsilon_cut(machine: Machine, anchor: int, chosen: Iterable[int]) -> Cut:
    (k, *operations), (_, *durations), (e_k, *heads) = members(machine, (anchor, *chosen))
    load = sum(durations)
    return Cut(
        starts=dict(zip(operations, durations, strict=True)),
        orders={
            (j, k): (e_k - e) * load for j, e in zip(operations, heads, strict=True) if e < e_k
        },
        at_least=e_k * load + pair_products(durations),
        _claim=Claim("epsilon", [k, *operations], [e_k, *heads], []),
    )


@kernel
def _best_sets(
    durations: Floats, lateness: Floats, penalty: Floats, inside: Floats, depths: Floats
) -> None:
    """Mark in `inside[k]` the set with the greatest violation per unit of p_S, `depths[k]`.

    `lateness[k, j]` is x_j - E_k, and `penalty[k, j]` is Y_jk (E_k - E_j)+.
    """
    count = durations.size
    free = min(count, _FREE)
    for k in range(count):
        # The violation is p_S (p_S / 2 - penalties) - cost. Operations too costly to help stay out.
        load = penalties = cost = 0.0
        best, end = -np.inf, 0
        for j in range(count):
            if penalty[k, j] < durations[j]:
                load += durations[j]
                penalties += penalty[k, j]
                cost += durations[j] * (lateness[k, j] + durations[j] / 2)
                if load / 2 - penalties - cost / load > best:
                    best, end = load / 2 - penalties - cost / load, j
        first = max(0, min(end - free // 2, count - free))
        load = penalties = cost = 0.0
        for j in range(first):
            if penalty[k, j] < durations[j]:
                inside[k, j] = 1.0
                load += durations[j]
                penalties += penalty[k, j]
                cost += durations[j] * (lateness[k, j] + durations[j] / 2)
        subset = best_subset = 0
        for step in range(1, 1 << free):  # a Gray code, so one operation enters or leaves
            bit = 0
            while not step >> bit & 1:
                bit += 1
            subset ^= 1 << bit
            j, sign = first + bit, 1.0 if subset >> bit & 1 else -1.0
            load += sign * durations[j]
            penalties += sign * penalty[k, j]
            cost += sign * durations[j] * (lateness[k, j] + durations[j] / 2)
            if load * (load / 2 - penalties - depths[k]) > cost:
                depths[k], best_subset = load / 2 - penalties - cost / load, subset
        for bit in range(free):
            inside[k, first + bit] = best_subset >> bit & 1
