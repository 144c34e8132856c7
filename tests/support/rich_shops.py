"""Random shops with capacities, set-ups, lags, blocking and fixed starts, and their optima.

They are the shops of real_shops.py with more fields. The answers owe nothing to jsbound.
"""

import random
from dataclasses import replace
from itertools import pairwise, permutations, product

import real_shops
from real_shops import SUMS, objective_of, random_shop

FEATURES = ("capacity", "twins", "setups", "max_wait", "no_wait", "blocking", "start")
"""`twins` makes two or three identical machines of one, as options."""


def tiny_rich_shop(seed, features=None, operations=6):
    """These features, or some by the seed; and some of the others. It may be infeasible."""
    rng = random.Random(seed)
    if features is None:
        features = rng.sample(FEATURES, rng.choice([1, 1, 2, 3, 5]))
    share = rng.choice([0, 0.15, 0.4])
    others = [name for name in real_shops.FEATURES if rng.random() < share]
    others += [rng.choice(SUMS)] * (rng.random() < 0.3)
    jobs = rng.randint(2, max(2, operations * 2 // 3))
    longest = rng.choice([4, 9, 9, 40])
    return rich_shop(rng, [*features, *others], jobs, operations, rng.randint(2, 3), longest)


def rich_shop(rng, features, jobs, operations, machines, longest=20):
    """`features` may name those of real_shops.py too."""
    shop = random_shop(rng, features, jobs, operations, machines, longest)

    def change(function):
        shop["jobs"] = [
            replace(
                job, operations=[replace(step, **function(job, step)) for step in job.operations]
            )
            for job in shop["jobs"]
        ]

    def has(feature, chance):
        return feature in features and rng.random() < chance

    steps = [step for job in shop["jobs"] for step in job.operations]
    shared = {name for step in steps for name in step.with_}
    shared |= {name for step in steps if len(step.options) > 1 for name, _ in step.options}
    lone = sorted({step.options[0][0] for step in steps} - shared)
    if "twins" in features and lone:
        one = rng.choice(lone)
        twins = [one, *(one + letter for letter in "bc"[: rng.randint(1, 2)])]
        shop["downtime"] |= dict.fromkeys(twins, shop["downtime"].get(one, []))
        change(
            lambda _, step: (
                {"options": [(name, step.options[0][1]) for name in twins]}
                if step.options[0][0] == one
                else {}
            )
        )
    used = sorted({name for job in shop["jobs"] for s in job.operations for name in _names(s)})
    if "capacity" in features:
        names = rng.sample(used, rng.randint(1, len(used)))
        shop["capacity"] = {name: rng.choice([2, 2, 3]) for name in names}
    if {"capacity", "blocking"} & {*features}:
        change(lambda _, s: {"with_": sorted({*s.with_} - {*dict(s.options)})})
    rigid = has("no_wait", 0.6)
    change(
        lambda job, step: {
            "max_wait": step.wait
            if rigid or has("no_wait", 0.6)
            else step.wait + rng.randint(0, longest // 2)
            if has("max_wait", 0.7)
            else None,
            "blocking": job.order == "chain" and has("blocking", 0.8),
            "start": rng.randint(0, 3 * longest) if has("start", 1.2 / operations) else None,
        }
    )
    if "setups" in features:
        labels = "abcdefghijklmnop"[: rng.choice([2, 3, 4, min(operations, 16)])]
        gaps = rng.choice([0, 0, 0.2])  # the share of what has no family, or no entry
        change(lambda *_: {"family": rng.choice(labels) if rng.random() >= gaps else None})
        families = sorted({s.family for job in shop["jobs"] for s in job.operations} - {None})
        least = rng.choice([0, longest // 2])

        def row():
            most = rng.choice([longest, longest, 4 * longest])
            return {name: rng.randint(least, most) for name in families if rng.random() >= gaps}

        names = [name for name in used if name not in shop.get("capacity", ())]
        names = rng.sample(names, rng.randint(min(1, len(names)), len(names)))
        shop["setups"] = {name: {before: row() for before in families} for name in names}
        shop["first_setups"] = {name: row() for name in names if rng.random() < 0.5}
    return shop


def best_value(shop):
    """The optimum, or None: each choice of options, each order where there are set-ups, and for
    any other resource each way to part operations that are too many at once."""
    best = None

    def search(case, arcs, least):
        nonlocal best
        starts = case.earliest(arcs, least)
        if starts is None or (best is not None and case.value(starts) >= best):
            return
        if crowd := case.crowd(starts):
            resource, members = crowd
            for a, b in permutations(members, 2):
                search(case, [*arcs, (resource, a, b, 0)], starts)
        else:
            case.verify(starts)
            best = case.value(starts)

    for options in product(*(step.options for job in shop["jobs"] for step in job.operations)):
        case = _Case(shop, options)
        names = sorted({*shop.get("setups", ()), *shop.get("first_setups", ())})
        for orders in product(*(permutations(case.users.get(name, ())) for name in names)):
            pairs = zip(names, orders, strict=True)
            search(case, [arc for name, order in pairs for arc in case.chain(name, order)], None)
    return best


def value_of(shop, instance, starts, machines):
    """Assert that these lists per job are a schedule of the shop. Return its objective's value."""
    steps = [step for job in shop["jobs"] for step in job.operations]
    names = [instance.machine_names[machine] for row in machines for machine in row]
    case = _Case(shop, [(m, dict(step.options)[m]) for step, m in zip(steps, names, strict=True)])
    starts = dict(zip(case.steps, (start for row in starts for start in row), strict=True))
    case.verify(starts)
    return case.value(starts)


def _names(step):
    return [*dict(step.options), *step.with_]


class _Case:
    """A shop whose options are chosen. An operation is (job, index)."""

    def __init__(self, shop, options):
        self.shop, self.jobs = shop, shop["jobs"]
        self.steps = {
            (j, k): step for j, job in enumerate(self.jobs) for k, step in enumerate(job.operations)
        }
        self.machine, self.length = (
            dict(zip(self.steps, column, strict=True)) for column in zip(*options, strict=True)
        )
        self.users, self.follows = {}, []
        for (j, k), step in self.steps.items():
            own = [j] * (self.jobs[j].order == "any")
            for name in {self.machine[j, k], *step.with_, *own} if self.length[j, k] else ():
                self.users.setdefault(name, []).append((j, k))
            chained = [(j, k - 1)] * (k > 0 and self.jobs[j].order == "chain")
            self.follows += [(tuple(before), (j, k)) for before in (*step.after, *chained)]

    def leaves(self, starts, name, i):
        end, following = starts[i] + self.length[i], (i[0], i[1] + 1)
        if self.steps[i].blocking and name == self.machine[i] and following in starts:
            return max(end, starts[following])
        return end

    def chain(self, name, order):
        """Arcs: a resource, who leaves it or None for time 0, who is next, and the set-up."""
        family = {i: self.steps[i].family or self.jobs[i[0]].family for i in order}
        rows = {i: self.shop.get("setups", {}).get(name, {}).get(family[i], {}) for i in order}
        rows[None] = self.shop.get("first_setups", {}).get(name, {})
        return [(name, a, b, rows[a].get(family[b], 0)) for a, b in pairwise([None, *order])]

    def demands(self, starts, arcs):
        """Each operation with a time that it may not start before, if all start as given."""
        for i, step in self.steps.items():
            yield i, max(step.release or 0, self.jobs[i[0]].release or 0, step.start or 0)
        for a, b in self.follows:
            yield b, starts[a] + self.length[a] + self.steps[a].wait
            if self.steps[a].max_wait is not None:
                yield a, starts[b] - self.steps[a].max_wait - self.length[a]
        for name, a, b, setup in arcs:
            yield b, setup + (0 if a is None else self.leaves(starts, name, a))
        for name, spans in self.shop["downtime"].items():
            for i, (since, until) in product(self.users.get(name, ()), spans):
                if since < self.leaves(starts, name, i):
                    yield i, until

    def in_time(self, starts):
        return all(
            all(d is None or starts[i] + self.length[i] <= d for d in (s.deadline, job.deadline))
            and s.start in (None, starts[i])
            for i, s in self.steps.items()
            for job in [self.jobs[i[0]]]
        )

    def earliest(self, arcs, least):
        starts = dict(least or dict.fromkeys(self.steps, 0))
        spans = sum(map(len, self.shop["downtime"].values()))
        for _ in range((len(starts) + 2) * (spans + 1)):  # only a cycle rises for longer
            before = dict(starts)
            for i, time in self.demands(starts, arcs):
                starts[i] = max(starts[i], time)
            if starts == before:
                return starts if self.in_time(starts) else None
        return None

    def crowd(self, starts):
        for name, users in self.users.items():
            units = self.shop.get("capacity", {}).get(name, 1)
            for time in (starts[i] for i in users):
                at_once = [i for i in users if starts[i] <= time < self.leaves(starts, name, i)]
                if len(at_once) > units:
                    return name, at_once[: units + 1]
        return None

    def verify(self, starts):
        orders = {name: sorted(users, key=starts.get) for name, users in self.users.items()}
        alone = [name for name in orders if name not in self.shop.get("capacity", ())]
        arcs = [arc for name in alone for arc in self.chain(name, orders[name])]
        assert all(starts[i] >= time for i, time in self.demands(starts, arcs))
        assert self.in_time(starts) and not self.crowd(starts)

    def value(self, starts):
        return objective_of(self.shop, {i: (t, t + self.length[i], ()) for i, t in starts.items()})
