"""Tiny instances, and answers for them that owe nothing to jsbound's algorithms."""

import random
from itertools import combinations


def tiny_jobs(seed, max_operations=9):
    """A seeded shop with odd shapes: ragged jobs, skips, revisits, zeros, huge durations."""
    rng = random.Random(seed)
    machines = rng.randint(1, 4)
    longest = rng.choice([3, 9, 9, 9, 30, 99, 5000, 10**6, 10**12])
    zeros = rng.choice([0, 0, 0.25])
    jobs = [[] for _ in range(rng.choice([1, 2, 3, 3, 3, 4, 4]))]
    count = rng.choice([rng.randint(1, max_operations), max_operations, max_operations])
    for index in range(max(count, len(jobs))):
        job = jobs[index] if index < len(jobs) else rng.choice(jobs)
        job.append(
            (rng.randrange(machines), 0 if rng.random() < zeros else rng.randint(1, longest))
        )
    return jobs


def random_jobs(seed, jobs, machines, longest=99):
    """A rectangular shop in which each job visits each machine once."""
    rng = random.Random(seed)
    return [
        [(machine, rng.randint(1, longest)) for machine in rng.sample(range(machines), machines)]
        for _ in range(jobs)
    ]


def all_schedules(jobs):
    """Every semi-active schedule, as a tuple of start times per job."""
    states = {tuple(() for _ in jobs)}
    for _ in range(sum(map(len, jobs))):
        states = {
            (*state[:j], (*state[j], _earliest(jobs, state, j)), *state[j + 1 :])
            for state in states
            for j in range(len(jobs))
            if len(state[j]) < len(jobs[j])
        }
    return sorted(states)


def _earliest(jobs, state, j):
    done = len(state[j])
    machine, duration = jobs[j][done]
    ends = [state[j][-1] + jobs[j][done - 1][1]] if done else [0]
    for job, starts in zip(jobs, state, strict=True):
        for (other, length), start in zip(job, starts, strict=False):
            if duration and length and other == machine:
                ends.append(start + length)
    return max(ends)


def optimum(jobs):
    return min(
        max(starts[-1] + job[-1][1] for job, starts in zip(jobs, schedule, strict=True))
        for schedule in all_schedules(jobs)
    )


def makespan_of(jobs, starts):
    """Assert that `starts`, a list per job, is a schedule of `jobs`. Return its makespan."""
    busy, makespan = {}, 0
    for job, times in zip(jobs, starts, strict=True):
        ready = 0
        for (machine, duration), start in zip(job, times, strict=True):
            assert start >= ready
            ready = start + duration
            if duration:
                busy.setdefault(machine, []).append((start, ready))
        makespan = max(makespan, ready)
    for spans in busy.values():
        assert all(a[1] <= b[0] or b[1] <= a[0] for a, b in combinations(spans, 2))
    return makespan
