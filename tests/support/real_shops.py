"""Random real shops, and answers for them that owe nothing to jsbound's algorithms.

A shop here is the keyword arguments of `Instance.from_jobs`, with every operation in one form:
a list of options, and `after` by indices.
"""

import random
from dataclasses import replace
from decimal import Decimal
from itertools import combinations

from jsbound import Job, Operation

FEATURES = (
    *("release", "deadline", "due", "wait", "after"),
    *("any", "none", "with", "downtime", "options", "zero"),
)
SUMS = ("tardiness", "completion", "late-jobs")
"""Name one beside the features for a shop with that objective, and with weights."""


def tiny_shop(seed, features=None, operations=6):
    """Some of the features, by the seed, unless they are given. It may be infeasible."""
    rng = random.Random(seed)
    if features is None:
        share = rng.choice([0.15, 0.4, 0.8])
        features = [name for name in FEATURES if rng.random() < share] or [
            rng.choice(FEATURES[:-1])
        ]
    jobs = rng.randint(2, max(2, operations * 2 // 3))
    return random_shop(
        rng, features, jobs, operations, rng.randint(2, 3), rng.choice([4, 9, 9, 40])
    )


def random_shop(rng, features, jobs, operations, machines, longest=20):
    def has(feature, chance):
        return feature in features and rng.random() < chance

    def duration():
        return 0 if has("zero", 0.2) else rng.randint(1, longest)

    span = longest * max(operations // min(jobs, machines), 2) * 2 // 3  # about the makespan
    names = [f"M{index}" for index in range(machines)]
    owners = [*range(jobs), *rng.choices(range(jobs), k=operations - jobs)]
    rng.shuffle(owners)  # a topological order
    made, listed = [], [[] for _ in range(jobs)]
    for job in owners:
        chosen = rng.sample(names, rng.randint(2, min(3, machines)) if has("options", 0.6) else 1)
        operation = Operation(
            options=[(machine, duration()) for machine in chosen],
            with_=rng.sample(["Crane", "Crane", "Fitter", *names], 2)[: rng.randint(1, 2)]
            if has("with", 0.35)
            else (),
            release=rng.randint(0, span // 2) if has("release", 0.2) else None,
            deadline=rng.randint(span // 2, 2 * span) if has("deadline", 0.15) else None,
            after=rng.sample(made, 1) if made and has("after", 0.3) else (),
            wait=rng.randint(1, longest) if has("wait", 0.4) else 0,
        )
        made.append((job, len(listed[job])))
        listed[job].append(operation)
    used = sorted({name for job in listed for each in job for name in _may_hold(each)})
    downtime = {}
    for name in used if "downtime" in features else ():
        starts = [rng.randint(0, span) for _ in range(rng.randint(0, 2))]
        starts += [50 * span] * (rng.random() < 0.2)
        downtime[name] = [(start, start + rng.randint(1, longest)) for start in starts]
    shop = {
        "jobs": [
            Job(
                job,
                release=rng.randint(0, span // 2) if has("release", 0.5) else None,
                deadline=rng.randint(span // 2, 2 * span) if has("deadline", 0.4) else None,
                due=rng.randint(-2, 2 * span) if has("due", 0.7) else None,
                order="any" if has("any", 0.5) else "none" if has("none", 0.5) else "chain",
            )
            for job in listed
        ],
        "downtime": downtime,
    }
    for objective in set(SUMS).intersection(features):
        weights = rng.choice([[1], [0, 1, 2, 4], [1, Decimal("0.5"), Decimal("2.25")]])
        dues = [
            rng.randint(-2, span) if j == 0 or rng.random() < 0.8 else None for j in range(jobs)
        ]
        shop["objective"] = objective
        shop["jobs"] = [
            replace(job, weight=rng.choice(weights), due=due)
            for job, due in zip(shop["jobs"], dues, strict=True)
        ]
    return shop


def tiny_sum_shop(seed, operations=6):
    """One of the sums, with some of the other features."""
    rng = random.Random(seed)
    share = rng.choice([0, 0.15, 0.4, 0.8])
    features = [SUMS[seed % 3], *(name for name in FEATURES if rng.random() < share)]
    return tiny_shop(seed, features, operations)


def best_value(shop):
    """The optimum, or None if no schedule meets the deadlines: every order, with every option."""
    count = sum(len(job.operations) for job in shop["jobs"])
    states = {frozenset()}
    for _ in range(count):
        states = {state | {step} for state in states for step in _steps(shop, dict(state))}
    return min((objective_of(shop, dict(state)) for state in states), default=None)


def value_of(shop, instance, starts, machines):
    """Assert that these lists per job are a schedule of the shop. Return its objective's value."""
    runs = {}
    for j, job in enumerate(shop["jobs"]):
        for k, operation in enumerate(job.operations):
            machine = instance.machine_names[machines[j][k]]
            end = starts[j][k] + dict(operation.options)[machine]
            runs[j, k] = starts[j][k], end, _holds(job, j, operation, machine, end > starts[j][k])
    for (j, k), (start, end, held) in runs.items():
        assert start >= _ready(shop, runs, j, k) and _in_time(shop["jobs"][j], k, end)
        assert not _stoppages(shop, held, start, end)
    for a, b in combinations(runs.values(), 2):
        assert not a[2] & b[2] or a[1] <= b[0] or b[1] <= a[0]
    return objective_of(shop, runs)


def _steps(shop, runs):
    for j, job in enumerate(shop["jobs"]):
        for k, operation in enumerate(job.operations):
            if (j, k) in runs or not all(each in runs for each in _before(job, j, k)):
                continue
            for machine, duration in operation.options:
                held = _holds(job, j, operation, machine, duration > 0)
                busy = [end for _, end, others in runs.values() if others & held]
                start = max([_ready(shop, runs, j, k), *busy])
                while stoppages := _stoppages(shop, held, start, start + duration):
                    start = max(stoppages)
                if _in_time(job, k, start + duration):
                    yield (j, k), (start, start + duration, held)


def _may_hold(operation):
    return [*dict(operation.options), *operation.with_]


def _holds(job, j, operation, machine, lasts):
    return frozenset([machine, *operation.with_, *[j] * (job.order == "any")] if lasts else [])


def _before(job, j, k):
    return [*job.operations[k].after, *[(j, k - 1)] * (k > 0 and job.order == "chain")]


def _ready(shop, runs, j, k):
    jobs = shop["jobs"]
    ends = [runs[i, h][1] + jobs[i].operations[h].wait for i, h in _before(jobs[j], j, k)]
    return max([jobs[j].release or 0, jobs[j].operations[k].release or 0, *ends])


def _in_time(job, k, end):
    return all(date is None or end <= date for date in (job.deadline, job.operations[k].deadline))


def _stoppages(shop, held, start, end):
    spans = [span for name in held for span in shop["downtime"].get(name, ())]
    return [to for since, to in spans if since < end and start < to]


def objective_of(shop, runs):
    if (objective := shop.get("objective")) in SUMS:
        total = 0
        for j, job in enumerate(shop["jobs"]):
            end = max(run[1] for (i, _), run in runs.items() if i == j)
            late = 0 if job.due is None else max(0, end - job.due)
            terms = {"completion": end, "tardiness": late, "late-jobs": min(late, 1)}
            total += job.weight * terms[objective]
        return total
    dues = [job.due for job in shop["jobs"]]
    if shop.get("objective") == "makespan" or all(due is None for due in dues):
        dues = [0] * len(dues)
    return max(end - dues[j] for (j, _), (_, end, _) in runs.items() if dues[j] is not None)
