"""What the tests of the papers' heuristics share."""

import random

from truth import makespan_of

from jsbound import heuristic


def run(instance, method, **options):
    result = heuristic(instance, method=method, workers=1, **options)
    assert makespan_of(instance.jobs, result.starts) == result.makespan
    return result


def revisiting_jobs(seed):
    """Long jobs on few machines, so that a machine's operations are linked by many paths."""
    rng = random.Random(seed)
    return [[(rng.randrange(3), rng.randint(1, 30)) for _ in range(7)] for _ in range(4)]
