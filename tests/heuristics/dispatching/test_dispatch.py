import pytest
from truth import makespan_of, random_jobs, tiny_jobs

from jsbound import Instance, heuristic

# The key of operation k of a job that has been ready since some time. The lowest goes first.
RULES = {
    "spt": lambda job, k, ready: job[k][1],
    "lpt": lambda job, k, ready: -job[k][1],
    "mwkr": lambda job, k, ready: -sum(duration for _, duration in job[k:]),
    "lwkr": lambda job, k, ready: sum(duration for _, duration in job[k:]),
    "tail": lambda job, k, ready: -sum(duration for _, duration in job[k + 1 :]),
    "mopnr": lambda job, k, ready: k - len(job),
    "fifo": lambda job, k, ready: ready,
    "random": lambda job, k, ready: 0,
}


def dispatched(jobs, rule):
    instance = Instance.from_jobs(jobs)
    return heuristic(instance, method="dispatch", workers=1, parameters={"rule": rule})


@pytest.mark.parametrize("rule", RULES)
def test_no_machine_idles_or_passes_over_a_more_urgent_operation(rule):
    for seed in range(30):
        jobs = random_jobs(seed, 9, 3, 9) if seed % 2 else tiny_jobs(seed, 20)
        jobs = [[(machine, duration + 1) for machine, duration in job] for job in jobs]
        starts = dispatched(jobs, rule).starts
        makespan_of(jobs, starts)
        lines = {}
        for job, times in zip(jobs, starts, strict=True):
            for k, (machine, duration) in enumerate(job):
                ready = times[k - 1] + job[k - 1][1] if k else 0
                key = RULES[rule](job, k, ready)
                lines.setdefault(machine, []).append((times[k], duration, ready, key))
        for line in map(sorted, lines.values()):
            free = 0
            for index, (start, duration, _, key) in enumerate(line):
                assert start == max(free, min(ready for _, _, ready, _ in line[index:]))
                assert key == min(other for _, _, ready, other in line[index:] if ready <= start)
                free = start + duration


def test_all_is_the_best_of_the_rules():
    jobs = random_jobs(3, 10, 10)
    assert dispatched(jobs, "all").makespan == min(dispatched(jobs, r).makespan for r in RULES)
