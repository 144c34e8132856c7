"""The rules as the textbooks state them, in plain Python: the reference for the compiled ones."""


def ect(heads, durations, members):
    """The largest min head + total duration over the subsets of `members`."""
    return max(
        (heads[i] + sum(durations[j] for j in members if heads[j] >= heads[i]) for i in members),
        default=0,
    )


def fixpoint(jobs, horizon, heads=None, tails=None):
    """Heads and tails of the operations, job by job, or None if the rules fail."""
    operations = [(job, *operation) for job, chain in enumerate(jobs) for operation in chain]
    job, machine, duration = zip(*operations, strict=True)
    everything = range(len(operations))
    heads, tails = list(heads or [0] * len(job)), list(tails or [0] * len(job))
    chains = [(i, i + 1) for i in everything[:-1] if job[i] == job[i + 1]]
    machines = [[i for i in everything if machine[i] == m] for m in set(machine)]
    while True:
        before = heads + tails
        for r, q, arcs in ((heads, tails, chains), (tails, heads, [a[::-1] for a in chains[::-1]])):
            for i, j in arcs:
                r[j] = max(r[j], r[i] + duration[i])
            if not all(_filter(r, duration, q, members, horizon) for members in machines):
                return None
        if heads + tails == before:
            return heads, tails


def _filter(r, p, q, members, horizon):
    for k in members:
        due = [j for j in members if q[j] >= q[k]]
        if ect(r, p, due) + q[k] > horizon:  # overload
            return False
        for i in set(members) - set(due):  # edge finding
            if ect(r, p, [*due, i]) + q[k] > horizon:
                r[i] = max(r[i], ect(r, p, due))
        detected = [j for j in members if j != k and r[k] + p[k] + p[j] + q[j] > horizon]
        r[k] = max(r[k], ect(r, p, detected))
    return True
