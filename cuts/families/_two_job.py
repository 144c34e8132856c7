"""Two-job cuts, (12) of Applegate and Cook (1991), after Balas.

For i and j on one machine, if both coefficients are positive:
    (p_i + E_i - E_j) x_i + (p_j + E_j - E_i) x_j >= p_i p_j + E_i p_j + E_j p_i.
"""

from collections.abc import Iterator

import numpy as np

from jsbound.cuts.families._protocol import Claim, Cut, Machine, Point, members


class TwoJob:
    """Exact: for each operation, its most violated pair."""

    name = "two-job"

    def separate(self, point: Point) -> Iterator[Cut]:
        for machine in point.machines:
            # delay[i, j] is how far j starts after its head if i goes first; it is i's coefficient.
            delay = ((machine.heads + machine.durations)[:, None] - machine.heads).astype(float)
            weighted = delay * (machine.starts - machine.heads)[:, None]
            depth = (delay * delay.T - weighted - weighted.T) / (delay + delay.T).clip(min=1)
            depth[(delay <= 0) | (delay.T <= 0)] = 0
            np.fill_diagonal(depth, 0)
            violated = np.flatnonzero(depth.max(axis=1) > point.tolerance).tolist()
            for i, j in sorted({tuple(sorted((i, int(depth[i].argmax())))) for i in violated}):
                yield two_job_cut(machine, i, j)


def two_job_cut(machine: Machine, first: int, second: int) -> Cut:
    (i, j), (p_i, p_j), (e_i, e_j) = members(machine, (first, second))
    weights = [p_i + e_i - e_j, p_j + e_j - e_i]
    return Cut(
        starts={i: weights[0], j: weights[1]},
        at_least=p_i * p_j + e_i * p_j + e_j * p_i,
        _claim=Claim("enumerated", [i, j], [e_i, e_j], weights),
    )
