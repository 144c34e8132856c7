"""Two-job, two-machine cuts, class 4 of Applegate and Cook (1991).

These are clique cuts on four operations, of two jobs on two machines. The earliest starts for each
order also keep the time that a job needs between its two operations.
"""

from collections.abc import Iterator

import numpy as np

from jsbound.cuts.families._enumeration import deepest_cuts, enumerated_cut
from jsbound.cuts.families._protocol import Cut, Point

_MAX_SETS = 100_000
_PER_MACHINE = 3


class TwoMachine:
    """Exact up to 100,000 candidates: sets in which one machine's pair overlaps at the point."""

    name = "two-machine"

    def separate(self, point: Point) -> Iterator[Cut]:
        pairs = np.concatenate(
            [
                machine.operations[np.argwhere(machine.operations[:, None] < machine.operations)]
                for machine in point.machines
            ]
        )
        i, j = pairs.T
        ends = point.starts + point.durations
        overlap = np.minimum(ends[i] - point.starts[j], ends[j] - point.starts[i])
        jobs = point.jobs[i] * point.jobs.size + point.jobs[j]
        by_jobs = np.argsort(jobs, kind="stable")

        clashes = np.flatnonzero((overlap > point.tolerance) & (point.jobs[i] != point.jobs[j]))
        clashes = clashes[np.argsort(-overlap[clashes])]
        first, end = np.searchsorted(jobs[by_jobs], [jobs[clashes], jobs[clashes] + 1])
        counts = np.where((end - first).cumsum() <= _MAX_SETS, end - first, 0)
        clash = np.repeat(clashes, counts)
        other = by_jobs[np.repeat(first - counts.cumsum() + counts, counts) + np.arange(clash.size)]
        apart = point._machine[i[clash]] != point._machine[i[other]]
        sets = np.sort(np.hstack((pairs[clash], pairs[other]))[apart], axis=1)

        depths, weights = deepest_cuts(point, sets)
        # Sets that share their clash tend to give the same cut, so each clash gives its deepest.
        deepest = np.argsort(-depths)
        deepest = deepest[np.sort(np.unique(clash[apart][deepest], return_index=True)[1])]
        for index in deepest[: _PER_MACHINE * len(point.machines)]:
            if depths[index] > point.tolerance:
                yield enumerated_cut(point, sets[index], weights[index])
