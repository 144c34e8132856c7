"""Certificate version 2, slowly and by docs/specifications/certificate-features.md alone.

A shop is as in real_shops.py. `Reference.tree` is a tiny solver, so that the checker can be tested
without the real one.
"""

import copy
import hashlib
import struct
from math import inf

import numpy as np
from forgery import CLOSED, OPEN

NONE = 2**63 - 1


class Failed(Exception):
    pass


class Reference:
    def __init__(self, shop):
        jobs = shop["jobs"]
        places = [(j, k) for j, job in enumerate(jobs) for k in range(len(job.operations))]
        lateness = shop.get("objective") != "makespan" and any(j.due is not None for j in jobs)
        self.dates, self.options, self.arcs, held = [], [], set(), []
        for i, (j, k) in enumerate(places):
            job, operation = jobs[j], jobs[j].operations[k]
            release = max(job.release or 0, operation.release or 0)
            deadline = min(NONE if d is None else d for d in (job.deadline, operation.deadline))
            due = (NONE if job.due is None else job.due) if lateness else 0
            self.dates.append((release, deadline, due, operation.wait))
            self.options += [(i, machine, p) for machine, p in operation.options]
            held += [(i, name) for name in operation.with_]
            before = [*operation.after, *[(j, k - 1)] * (k > 0 and job.order == "chain")]
            self.arcs |= {(places.index(tuple(each)), i) for each in before}
        held += [(i, j) for i, (j, _) in enumerate(places) if jobs[j].order == "any"]
        self.resources = list(dict.fromkeys(row[1] for row in self.options + held))
        self.options = [(i, self.resources.index(m), p) for i, m, p in self.options]
        self.holds = sorted({(i, self.resources.index(name)) for i, name in held})
        self.downtime = []
        for number, name in enumerate(self.resources):
            down = {t for span in shop["downtime"].get(name, ()) for t in range(*span)}
            edges = sorted(down ^ {t + 1 for t in down})
            self.downtime += [(number, *edges[k : k + 2]) for k in range(0, len(edges), 2)]
        self.size = len(places)
        self.of = [[o for o, x in enumerate(self.options) if x[0] == i] for i in range(self.size)]
        self.choices = [o for own in self.of if len(own) > 1 for o in own]
        self.earliest_due = min(row[2] for row in self.dates)
        self.last_end = max([row[0] for row in self.dates] + [row[2] for row in self.downtime])
        self.last_end += sum(row[3] for row in self.dates)
        self.last_end += sum(max(self.options[o][2] for o in own) for own in self.of)

    def header(self):
        numbers = [self.last_end]
        for table in (self.dates, self.options, self.holds, sorted(self.arcs), self.downtime):
            numbers += [len(table), *(number for row in table for number in row)]
        digest = hashlib.sha256(struct.pack(f"<{len(numbers)}q", *numbers)).digest()
        return b"\x89JSBOUND\x02\x00\x00\x00" + digest

    def root(self, horizon):
        """A node has the window [r, d] of each option that is not absent."""
        node = {}
        for o, (i, _, _) in enumerate(self.options):
            release, deadline, due, _ = self.dates[i]
            node[o] = [release, min(deadline, self.last_end, horizon + due - self.earliest_due)]
        return node

    def entered(self, node, code, time):
        node, (variable, below) = copy.deepcopy(node), divmod(code, 2)
        if variable < self.size:
            for o in self.left(node, variable):
                if below:
                    node[o][1] = min(node[o][1], time - 1 + self.options[o][2])
                else:
                    node[o][0] = max(node[o][0], time)
            return node
        option = self.choices[variable - self.size]
        siblings = self.of[self.options[option][0]]
        return {
            o: w for o, w in node.items() if o not in siblings or ((o == option) < time) == below
        }

    def left(self, node, i):
        return [o for o in self.of[i] if o in node]

    def narrowed(self, node, weights, idle=False):
        """The fixpoint, or None if the node fails. The rule of idle time is slow here."""
        node, before = copy.deepcopy(node), None
        try:
            while node != before:
                before = copy.deepcopy(node)
                for mirrored in (False, True):
                    self._drop_empty(node)
                    self._arcs(node, mirrored)
                    for resource in range(len(self.resources)):
                        self._resource(node, resource, mirrored)
                    node = {o: [-d, -r] for o, (r, d) in node.items()}
                for pairs in weights:
                    self._drop_empty(node)
                    weight = {self.options[o][1]: weight for o, weight in pairs}
                    self._workload(node, weight)
                    if idle and len(weight) > 1:
                        self._drop_empty(node)
                        self._idle_time(node, weight)
        except Failed:
            return None
        return node

    def _drop_empty(self, node):
        for o in [o for o, (r, d) in node.items() if r + self.options[o][2] > d]:
            del node[o]
        if not all(self.left(node, i) for i in range(self.size)):
            raise Failed

    def _arcs(self, node, mirrored):
        for arc in self.arcs:
            i, j = arc[::-1] if mirrored else arc
            end = min(node[o][0] + self.options[o][2] for o in self.left(node, i))
            for o in self.left(node, j):
                node[o][0] = max(node[o][0], end + self.dates[arc[0]][3])

    def _resource(self, node, resource, mirrored):
        slots = []  # r, p, d, whether it is present, and the options that it stands for
        for i in range(self.size):
            left = self.left(node, i)
            if (i, resource) in self.holds:
                r, d = min(node[o][0] for o in left), max(node[o][1] for o in left)
                slots.append((r, min(self.options[o][2] for o in left), d, True, left))
            else:
                for o in (o for o in left if self.options[o][1] == resource):
                    slots.append((node[o][0], self.options[o][2], node[o][1], len(left) == 1, [o]))
        for _, a, b in (span for span in self.downtime if span[0] == resource):
            slots.append((-b, b - a, -a, True, []) if mirrored else (a, b - a, b, True, []))
        slots = [slot for slot in slots if slot[1]]
        present = [slot for slot in slots if slot[3]]
        for i in slots:
            head = ect([j for j in present if j is not i and i[0] + i[1] > j[2] - j[1]])
            for k in present:
                due = [j for j in present if j[2] <= k[2]]
                if ect(due) > k[2]:
                    raise Failed
                if not any(j is i for j in due) and ect([*due, i]) > k[2]:
                    head = max(head, ect(due))
            if head > i[0] and not i[4]:
                raise Failed
            for o in i[4]:
                node[o][0] = max(node[o][0], head)

    def _workload(self, node, weight):
        slack = 0
        for machine in weight:
            own = [node[o] for o in node if self.options[o][1] == machine and self.options[o][2]]
            a, b = min((r for r, _ in own), default=0), max((d for _, d in own), default=0)
            down = [max(0, min(b, to) - max(a, t)) for m, t, to in self.downtime if m == machine]
            slack += weight[machine] * (b - a - sum(down))
        cost = [weight.get(machine, 0) * p for _, machine, p in self.options]
        least = [min(cost[o] for o in self.left(node, i)) for i in range(self.size)]
        for o in [o for o in node if cost[o] - least[self.options[o][0]] > slack - sum(least)]:
            del node[o]

    def _idle_time(self, node, weight):
        cost = [weight.get(machine, 0) * p for _, machine, p in self.options]
        extra = {o: cost[o] - min(cost[k] for k in self.of[self.options[o][0]]) for o in node}
        present = {o for o in node if len(self.left(node, self.options[o][0])) == 1}

        def slack(present):
            total = -sum(min(cost[o] for o in own) for own in self.of)
            for machine, w in weight.items():
                own = [o for o in node if self.options[o][1] == machine and self.options[o][2]]
                excess = {o: 0 if o in present else extra[o] // w for o in own}
                total += w * self._supply(node, excess)
            return total - sum(extra[o] for o in present)

        if (spare := slack(present)) < 0:
            raise Failed
        for o in [o for o in node if extra[o] > spare and slack(present | {o}) < 0]:
            del node[o]

    def _supply(self, node, excess):
        """By trying every span."""
        if not excess:
            return 0
        longest = max(self.options[o][2] for o in excess)
        times = np.arange(-longest, max(node[o][1] for o in excess) + longest + 1)
        before, after = -times, times
        for o, x in excess.items():
            p = self.options[o][2]
            before = before + np.maximum(np.minimum(p, times - node[o][0]) - x, 0)
            after = after + np.maximum(np.minimum(p, node[o][1] - times) - x, 0)
        return (np.minimum.accumulate(before)[:-longest] + after[longest:]).min()

    def tree(self, node, weights, rng):
        """A closed tree, or one with an open leaf at a schedule, which it returns too."""
        if (node := self.narrowed(node, weights)) is None:
            return [CLOSED], None
        splits = [
            (self.size + k, 1)
            for k, o in enumerate(self.choices)
            if o in node and len(self.left(node, self.options[o][0])) > 1
        ]
        for i in range(self.size):
            windows = [(node[o][0], node[o][1] - self.options[o][2]) for o in self.left(node, i)]
            first, last = min(r for r, _ in windows), max(s for _, s in windows)
            splits += [(i, (first + last + 1) // 2)] * (first < last)
        if not splits:
            return [OPEN], [node[o][0] for o in sorted(node)] + sorted(node)
        variable, time = rng.choice(splits)
        code = 2 * variable + rng.randrange(2)
        nodes, schedule = [(code, time)], None
        for side in (code, code ^ 1):
            branch = (
                ([OPEN], schedule)
                if schedule
                else self.tree(self.entered(node, side, time), weights, rng)
            )
            nodes, schedule = nodes + branch[0], branch[1]
        return nodes, schedule

    def random_weights(self, rng):
        named = {machine: o for o, (_, machine, _) in enumerate(self.options)}.values()
        sets = [rng.sample(list(named), rng.randint(1, len(named))) for _ in range(2)]
        return [[(o, rng.choice([1, 1, 1, 2, 5])) for o in each] for each in [named, *sets]]


def ect(slots):
    return max((r + sum(j[1] for j in slots if j[0] >= r) for r, *_ in slots), default=-inf)


def packed(numbers):
    return struct.pack(f"<{len(numbers)}q", *numbers)
