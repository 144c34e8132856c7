"""Check a plain proof of a shop's lower bound:  python plain_check_real.py SHOP PROOF [N]

SHOP is JSON, a .fjs file, a job shop in the standard format, or the Nth in a file of Taillard's.
PROOF may be gzipped, or - for standard input. The exit status is 0 if the proof holds, 1 if it does
not, and 2 if a file cannot be read. The line `horizon U` claims that no schedule has a value of at
most U. Each `lemma` says that, in such a schedule, its conditions cannot all hold, and a tree of
cases shows it. The last has no conditions.
"""

import graphlib
import gzip
import json
import math
import re
import sys
import zlib
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from itertools import accumulate, pairwise, permutations, product
from math import inf
from typing import Any, NamedTuple

Windows = list[tuple[Any, Any]]  # each option's earliest and latest start, if it is chosen
# An operation uses one of these options, and starts between these two times, one or both infinite.
Condition = tuple[int, Sequence[int], Any, Any]
IMPOSSIBLE: Windows = []  # an operation has no option left, so every leaf holds
WHOLE, DECIMAL = re.compile(rb"-?[0-9]+"), re.compile(r"[0-9]+(\.[0-9]+)?")
TITLE = ["Nb", "of", "jobs,"]
# A comment such as `# open shop` or `# due dates: 7 9` makes it another problem.
MORE_THAN_A_REMARK = re.compile(rb"(?i)\W*(open\W*shop|[a-z]\D*(-?\d[-\d.]*[\s,;\])]+){2,}$)")
LEAVES = ("overload", "workload", "clash", "cycle", "cost", "prices", "empty", "use")
IDLE = -1  # stands for time 0, as an operation and as its family
MOST_TOURED = 10  # families

SUMS = ("completion", "tardiness", "late-jobs")
BELOW = {
    "makespan": "is shorter than",
    "lateness": "has a lateness below",
    "completion": "has a total completion time below",
    "tardiness": "has a total tardiness below",
    "late-jobs": "has a count of late jobs below",
}

# All that a shop's JSON may have. A tuple gives a value's types, and the key `str` is any name.
NAME, TIME = (str, int), (int, Fraction)
OPTION = {"machine": NAME, "duration": TIME}
EITHER = {"name": NAME, "release": TIME, "deadline": TIME, "family": NAME}
STEP = EITHER | OPTION | {"options": [OPTION], "with": [NAME], "after": [[NAME]]}
STEP |= {"wait": TIME, "max_wait": TIME, "start": TIME, "blocking": (bool,)}
JOB = EITHER | {"due": TIME, "weight": TIME, "order": (str,), "operations": [STEP]}
TABLES: dict[str, Any] = {"downtime": [[TIME]], "capacity": TIME}  # each by the name of a resource
TABLES |= {"setups": {str: {str: TIME}}, "first_setups": {str: TIME}}
SHOP = {"name": NAME, "objective": (str,), "jobs": [JOB]} | {k: {str: TABLES[k]} for k in TABLES}


class Option(NamedTuple):
    operation: int
    p: int  # the duration
    holds: set[int]  # resources
    stays: int | None  # the one that it keeps until the next operation starts


class Operation(NamedTuple):
    options: range
    release: int
    deadline: Any  # or inf
    due: Any  # or inf, as under any sum; 0 if the objective is the makespan
    wait: int
    max_wait: Any  # or inf
    last_start: Any  # its fixed start, which is in `release` too; or inf
    family: str | None
    names: list[int]  # its machines and the resources that it holds


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)


class Shop:
    """Operations, options and resources are numbered as the file names them. Times are ticks."""

    def __init__(self, document: dict[str, Any], ticks_per_unit: int) -> None:
        self.unit, jobs = ticks_per_unit, document["jobs"]
        weights = [Fraction(job.get("weight", 1)) for job in jobs]
        known: tuple[str, ...] = ("makespan", "completion")
        if any("due" in job for job in jobs):
            known = ("lateness", "tardiness", "late-jobs", *known)
        self.objective = document.get("objective", known[0 if set(weights) == {1} else 1])
        require(self.objective in known, f"expected one of the objectives {', '.join(known)}")
        require(min(weights) >= 0, "a weight is negative")
        scale = math.lcm(*(weight.denominator for weight in weights))
        self.value_unit = self.unit  # a value counts in this part of the user's unit
        if self.objective in SUMS:
            self.value_unit = scale * (1 if self.objective == "late-jobs" else self.unit)
        self.terms: list[tuple[range, int, Any]] = []  # of a sum: operations, weight, due date
        self.numbers: dict[object, int] = {}
        self.options: list[Option] = []
        self.operations: list[Operation] = []
        self.arcs: list[tuple[int, int]] = []
        # `after` may count from 0 only where there is no name for which a number could be taken.
        named_jobs = any("name" in job for job in jobs)
        named_steps = any("name" in step for job in jobs for step in job["operations"])
        places: dict[tuple[object, object], list[int]] = {}
        after = []
        for j, job in enumerate(jobs):
            require(job.setdefault("order", "chain") in ("chain", "any", "none"), "unknown order")
            job_keys = [str(job.get("name", j))] if named_jobs else [str(j), j]
            own = range(len(self.operations), len(self.operations) + len(job["operations"]))
            due = 0 if self.objective == "completion" else self.time(job.get("due", inf), True)
            self.terms.append((own, int(weights[j] * scale), due))
            for k, step in enumerate(job["operations"]):
                i = len(self.operations)
                self.add_operation(job, step, j, is_last=i == own[-1])
                self.arcs += [(i - 1, i)] * (k > 0 and job["order"] == "chain")
                after += [(tuple(place), i) for place in step.get("after", [])]
                if "name" in step or not named_steps:
                    for place in product(job_keys, [str(step["name"]) if named_steps else k]):
                        places.setdefault(place, []).append(i)
        for place, i in after:
            require(len(places.get(place, [])) == 1, f"{place} does not name one operation")
            self.arcs.append((places[place][0], i))
        self.earlier: list[list[int]] = [[] for _ in self.operations]
        self.later: list[list[int]] = [[] for _ in self.operations]
        for i, j in dict.fromkeys(self.arcs):
            self.later[i].append(j)
            self.earlier[j].append(i)
        self.order = [*graphlib.TopologicalSorter(dict(enumerate(self.earlier))).static_order()]
        # For each resource that an operation names: the options that hold it, and their operations.
        self.users: list[dict[int, int]] = [{} for _ in self.numbers]
        for o, option in enumerate(self.options):
            for r in option.holds:
                self.users[r][o] = option.operation
        self.add_downtime(document)
        self.add_capacities(document)
        self.add_setups(document)
        # Shifting a schedule to the left keeps it feasible and no worse, and then it ends by this.
        dates = [until for spans in self.downtime.values() for _, until in spans]
        self.last_end = max(dates + [each.release for each in self.operations])
        for each in self.operations:
            self.last_end += max(self.options[o].p for o in each.options) + each.wait
            into = (self.setups[r].get(each.family, {}).values() for r in each.names)
            self.last_end += max(max(times, default=0) for times in into)

    def time(self, value: Any, signed: bool = False) -> Any:
        require(signed or value >= 0, "a time is negative")
        return inf if value is inf else int(value * self.unit)

    def value(self, ends: Sequence[int]) -> int:
        """Of a schedule with these ends. It never falls when one of them grows."""
        if self.objective not in SUMS:
            return int(max(end - each.due for end, each in zip(ends, self.operations, strict=True)))
        most: Any = 1 if self.objective == "late-jobs" else inf
        return sum(
            weight * min(most, max([0, *(ends[i] - due for i in own)]))
            for own, weight, due in self.terms
        )

    def resource(self, name: object) -> int:
        return self.numbers.setdefault(name, len(self.numbers))

    def add_operation(self, job: Any, step: Any, j: int, is_last: bool) -> None:
        single = {key: step[key] for key in ("machine", "duration") if key in step}
        require(bool(single) != ("options" in step), "expected a machine, or else options")
        options, first = step.get("options", [single]), len(self.options)
        machines = [self.resource(str(option["machine"])) for option in options]
        require(0 < len(machines) == len(set(machines)), "expected options on different machines")
        own = [j] if job["order"] == "any" else []  # such a job is a resource
        held = [*map(self.resource, [*map(str, step.get("with", [])), *own])]
        require(job["order"] == "chain" or not step.get("blocking"), "blocking needs a chain")
        blocks = step.get("blocking") and not is_last
        require(not (blocks and {*machines} & {*held}), "a blocked machine is also in `with`")
        for option, machine in zip(options, machines, strict=True):
            p = self.time(option["duration"])
            holds, stays = {machine, *held} if p else set(), machine if p and blocks else None
            self.options.append(Option(len(self.operations), p, holds, stays))
        dates = step.get("start", 0), step.get("release", 0), job.get("release", 0)
        due = 0 if self.objective == "makespan" else inf
        if self.objective == "lateness":
            due = self.time(job.get("due", inf), True)
        family = step.get("family", job.get("family"))
        operation = Operation(
            options=range(first, len(self.options)),
            release=max(map(self.time, dates)),
            deadline=min(self.time(each.get("deadline", inf)) for each in (job, step)),
            due=due,
            wait=self.time(step.get("wait", 0)),
            max_wait=self.time(step.get("max_wait", inf)),
            last_start=self.time(step.get("start", inf)),
            family=None if family is None else str(family),
            names=machines + held,
        )
        require(operation.wait <= operation.max_wait, "a max_wait is below the wait")
        self.operations.append(operation)

    def table(self, document: dict[str, Any], key: str) -> list[tuple[int, Any]]:
        """Its entries, but for those of machines that an instance has and does not use."""
        entries = document.get(key, {}).items()
        return [(self.numbers[name], entry) for name, entry in entries if name in self.numbers]

    def add_downtime(self, document: dict[str, Any]) -> None:
        self.downtime: dict[int, list[list[int]]] = {}  # spans that overlap are merged
        for name, spans in document.get("downtime", {}).items():
            merged = self.downtime[self.resource(name)] = []
            for since, until in sorted([*map(self.time, span)] for span in spans):
                require(since <= until, "a downtime ends before it begins")
                if merged and since <= merged[-1][1]:
                    merged[-1][1] = max(merged[-1][1], until)
                elif since < until:
                    merged.append([since, until])

    def add_capacities(self, document: dict[str, Any]) -> None:
        self.capacity = [1] * len(self.numbers)
        for r, units in self.table(document, "capacity"):
            require(units >= 1 and units % 1 == 0, "a capacity is not a whole number from 1")
            self.capacity[r] = int(units)
            once = all(each.names.count(r) <= 1 for each in self.operations)
            require(units == 1 or once, "an operation needs several units of one resource")
        self.units = [min(units, len(self.operations)) for units in self.capacity]

    def add_setups(self, document: dict[str, Any]) -> None:
        """Those above 0: by resource, the family after, and the family before or IDLE."""
        self.setups: list[dict[Any, dict[Any, int]]] = [{} for _ in self.numbers]
        families = {IDLE, *(each.family for each in self.operations)}
        rows: list[Any] = [(r, IDLE, row) for r, row in self.table(document, "first_setups")]
        rows += [(r, *row) for r, table in self.table(document, "setups") for row in table.items()]
        for r, before, row in rows:
            for after, time in row.items():
                require({before, after} <= families, "a set-up has a family that no operation has")
                if self.time(time):
                    require(self.capacity[r] == 1, "a resource has both set-ups and a capacity")
                    self.setups[r].setdefault(after, {})[before] = self.time(time)

    def exclusive(self, options: list[int]) -> set[int]:
        """The resources of one unit that all these options hold."""
        common = set.intersection(*(self.options[o].holds for o in options))
        return {r for r in common if self.units[r] == 1}

    def family(self, i: int) -> Any:
        return IDLE if i == IDLE else self.operations[i].family

    def setup(self, r: int, before: Any, after: Any) -> int:
        return self.setups[r].get(after, {}).get(before, 0)


def conforming(value: Any, form: Any, where: str) -> Any:
    """The value without the keys that are null, if it has this form all the way down."""
    types = form if type(form) is tuple else (type(form),)
    require(type(value) in types, f"{where} may not be a {type(value).__name__}")
    if type(form) is list:
        return [conforming(each, form[0], f"{where}[{k}]") for k, each in enumerate(value)]
    if type(form) is dict:
        forms = dict.fromkeys(value, form[str]) if str in form else form
        for key in value:
            require(key in forms, f"{where} may not have the key {key!r}")
        given = {key: each for key, each in value.items() if each is not None}
        return {key: conforming(each, forms[key], f"{where}.{key}") for key, each in given.items()}
    return value


def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entry: dict[str, Any] = {}
    for key, value in pairs:
        require(key not in entry, f"the key {key!r} is repeated")
        entry[key] = value
    return entry


def read_shop(text: bytes) -> Shop:
    """A tick is the unit divided by the least number that makes every time whole."""
    fractions: list[Fraction] = []

    def exactly(number: str) -> Fraction:
        fractions.append(Fraction(number))
        return fractions[-1]

    parsed = json.loads(text, parse_float=exactly, object_pairs_hook=without_repeats)
    document = conforming(parsed, SHOP, "shop")
    jobs = document["jobs"]
    require(jobs and all(job["operations"] for job in jobs), "expected operations in each job")
    names = {str(job.get("name", j)) for j, job in enumerate(jobs)}
    require(len(names) == len(jobs), "two jobs have one name")
    for job in jobs:  # a weight is no time
        if type(job.get("weight")) is Fraction:
            fractions.remove(job["weight"])
    shop = Shop(document, math.lcm(*(fraction.denominator for fraction in fractions)))
    used = [*shop.numbers][: len(shop.users)]
    for key in TABLES:
        for name in document.get(key, {}):
            require(name in used, f"no operation uses {name!r}, which has {key}")
    return shop


def words_of(line: bytes) -> list[Any]:
    words = [int(w) if WHOLE.fullmatch(w) else w.decode("latin-1") for w in line.split()]
    return [] if words and str(words[0]).startswith("#") else words


def from_taillard(rows: list[list[Any]], place: Any) -> list[list[Any]]:
    """One of the file's instances, as rows of the standard format."""
    cuts = [k for k, row in enumerate(rows) if row[:3] == TITLE]
    require(place or len(cuts) == 1, f"it has {len(cuts)} instances: say which, from 1")
    parts = {str(k): rows[a + 1 : b] for k, (a, b) in enumerate(pairwise([*cuts, None]), 1)}
    match parts.get(place or "1"):
        case [int(n), int(m), *_], ["Times"], *rest if rest[n:][:1] == [["Machines"]]:
            times, machines = rest[:n], rest[n + 1 :]
            is_whole = [[*map(type, row)] for row in machines] == [[int] * m] * n
            require(is_whole and {*map(len, times)} == {m}, f"expected two tables of {n} by {m}")
            jobs = map(zip, machines, times)
            return [[n, m], *([x for k, time in job for x in (k - 1, time)] for job in jobs)]
    raise ValueError("expected such an instance, with `n m`, Times and Machines")


def flexible_steps(row: list[Any]) -> list[list[Any]]:
    """The row has a count of operations, and for each a count of pairs and the pairs."""
    count, *rest = row
    steps = []
    while rest and type(rest[0]) is int and 0 < 2 * rest[0] < len(rest):
        steps.append(rest[1 : 1 + 2 * rest[0]])
        del rest[: 1 + 2 * rest[0]]
    require(count == len(steps) and not rest, "a count does not fit its line")
    return steps


def read_published(text: bytes, is_flexible: bool, place: str | None = None) -> Shop:
    lines = text.split(b"\n")
    for number, line in enumerate(lines, 1):
        is_more = MORE_THAN_A_REMARK.match(line + b" ")
        require(not is_more, f"expected only a job shop, but line {number} says more")
    rows = [*filter(None, map(words_of, lines))] or [[]]
    require(rows[0][:3] == TITLE or place in (None, "1"), "there is no such instance")
    if rows[0][:3] == TITLE:
        rows, is_flexible = from_taillard(rows, place), False
    header, *rows = rows
    first, most = (1, 3) if is_flexible else (0, 2)
    is_header = [*map(type, header[:2])] == [int, int] and len(header) <= most
    require(is_header and 0 < header[0] == len(rows), "expected `n m`, then a line for each job")
    jobs, unit = [], 1
    for row in rows:
        pairs = [row[k : k + 2] for k in range(0, len(row), 2)]
        steps = []
        for step in flexible_steps(row) if is_flexible else pairs:
            require(len(step) % 2 == 0, "expected a duration after each machine")
            options = []
            for machine, time in zip(step[::2], map(str, step[1::2]), strict=True):
                is_known = type(machine) is int and 0 <= machine - first < header[1]
                require(is_known and DECIMAL.fullmatch(time), "expected a machine and a duration")
                options.append({"machine": machine, "duration": Fraction(time)})
                unit = math.lcm(unit, Fraction(time).denominator)
            steps.append({"options": options})
        require(steps, "expected operations in each job")
        jobs.append({"operations": steps})
    return Shop({"jobs": jobs}, unit)


def measure(shop: Shop, chosen: list[int], starts: list[int]) -> tuple[int, int]:
    """A schedule's makespan, and the value of the objective."""
    size = len(shop.operations)
    require([*map(type, chosen)] == [*map(type, starts)] == [int] * size, "bad schedule")
    ends = []
    for each, o, start in zip(shop.operations, chosen, starts, strict=True):
        require(o in each.options, "the schedule gives an operation the option of another")
        ends.append(start + shop.options[o].p)
        require(each.release <= start and ends[-1] <= each.deadline, "the schedule breaks a date")
        require(start <= each.last_start, "the schedule moves a fixed start")
    for i, j in shop.arcs:
        each = shop.operations[i]
        require(each.wait <= starts[j] - ends[i], "the schedule breaks an order")
        require(starts[j] - ends[i] <= each.max_wait, "the schedule breaks a maximal wait")
    for r, users in enumerate(shop.users):
        turns = sorted(
            (starts[i], starts[i + 1] if shop.options[o].stays == r else ends[i], i)
            for o, i in users.items()
            if chosen[i] == o
        )
        # With c units, the kth to leave does so before the (k + c)th starts.
        freed = zip(sorted(left for _, left, _ in turns), turns[shop.units[r] :], strict=False)
        require(all(left <= turn[0] for left, turn in freed), "the schedule overlaps")
        for (start, left, _), (since, until) in product(turns, shop.downtime.get(r, [])):
            require(left <= since or until <= start, "the schedule overlaps a downtime")
        for (_, left, i), (start, _, j) in pairwise([(0, 0, IDLE), *turns]):
            setup = shop.setup(r, shop.family(i), shop.family(j))
            require(not setup or left + setup <= start, "the schedule breaks a set-up")
    return max(ends), shop.value(ends)


class Rules:
    """What follows from a condition, and when a leaf holds. An empty window rules an option out."""

    def __init__(self, shop: Shop, horizon: int) -> None:
        self.shop, self.horizon = shop, horizon
        self.options_of = [each.options for each in shop.operations]
        self.gaps = cache(lambda r: Gaps(shop, r))
        self.root: Windows = []
        for i, p, _, _ in shop.options:
            each = shop.operations[i]
            end = min(each.deadline, horizon + each.due, shop.last_end)
            self.root.append((each.release, min(end - p, each.last_start)))
        self.root = self.push(self.root, shop.order + shop.order[::-1])

    def left(self, windows: Windows, i: int) -> list[int]:
        return [o for o in self.options_of[i] if windows[o][0] <= windows[o][1]]

    def push(self, windows: Windows, changed: list[int]) -> Windows:
        """Along the arcs, from the options that are left, until nothing changes.

        A maximal wait counts only before a sole successor. Otherwise windows could shrink round a
        cycle, by a tick a lap.
        """
        options, operations, later = self.shop.options, self.shop.operations, self.shop.later

        def narrow(j: int, since: Any, until: Any, is_end: bool) -> None:
            for o in self.left(windows, j):
                (early, late), p = windows[o], options[o].p if is_end else 0
                if early + p < since or late + p > until:
                    windows[o] = max(early, since - p), min(late, until - p)
                    changed.extend([j] * (changed[-1] != j))

        for i in changed:
            if not (left := self.left(windows, i)):
                return IMPOSSIBLE
            ready, until = min(windows[o][0] + options[o].p for o in left), inf
            if operations[i].max_wait != inf and len(later[i]) == 1:
                until = max(windows[o][1] + options[o].p for o in left) + operations[i].max_wait
            for j in later[i]:
                narrow(j, ready + operations[i].wait, until, is_end=False)
            latest = max(windows[o][1] for o in left)
            for j in self.shop.earlier[i]:
                since = -inf
                if operations[j].max_wait != inf and len(later[j]) == 1:
                    since = min(windows[o][0] for o in left) - operations[j].max_wait
                narrow(j, since, latest - operations[j].wait, is_end=True)
        return windows

    def are_operations(self, words: list[Any]) -> bool:
        return bool(words) and all(word in range(len(self.options_of)) for word in words)

    def condition(self, words: list[Any]) -> Condition:
        match words:
            case "from" | "before" as kind, int(i), int(t) if 0 <= i < len(self.options_of):
                named = self.options_of[i]
                return (i, named, t, inf) if kind == "from" else (i, named, -inf, t - 1)
            case "late" | "early" as kind, int(o), int(t) if 0 <= o < len(self.shop.options):
                i = self.shop.options[o].operation
                return (i, [o], t, inf) if kind == "late" else (i, [o], -inf, t - 1)
            case "on" | "off" as kind, int(o) if 0 <= o < len(self.shop.options):
                i = self.shop.options[o].operation
                return i, [x for x in self.options_of[i] if (x == o) == (kind == "on")], -inf, inf
        raise ValueError("it is malformed, out of range or out of place")

    def narrowed(self, windows: Windows, condition: Condition, true: bool) -> Windows:
        """The windows of the condition's operation, if the condition is true, or if it is false."""
        i, named, since, until = condition
        new = []
        for o in self.options_of[i]:
            e, l = windows[o]  # noqa: E741
            if true:
                new.append((max(e, since), min(l, until)) if o in named else (inf, -inf))
            elif o in named:
                new.append((max(e, until + 1), l) if since == -inf else (e, min(l, since - 1)))
            else:
                new.append((e, l))
        return new

    def assume(self, windows: Windows, condition: Condition, true: bool) -> Windows:
        if windows is IMPOSSIBLE:
            return windows
        new, options = windows.copy(), self.options_of[condition[0]]
        new[options.start : options.stop] = self.narrowed(windows, condition, true)
        return self.push(new, [condition[0]])

    def holds(self, windows: Windows, condition: Condition) -> bool:
        return all(early > late for early, late in self.narrowed(windows, condition, False))

    def earliest_ends(self, windows: Windows) -> list[int]:
        left = (self.left(windows, i) for i in range(len(self.options_of)))
        return [min(windows[o][0] + self.shop.options[o].p for o in options) for options in left]

    def earliest(self, windows: Windows, i: int) -> int:
        return int(min(windows[o][0] for o in self.left(windows, i)))

    def latest(self, windows: Windows, i: int) -> int:
        return int(max(windows[o][1] for o in self.left(windows, i)))

    def durations(self, windows: Windows, i: int) -> list[int]:
        return [self.shop.options[o].p for o in self.left(windows, i)]

    def leaving(self, windows: Windows, o: int, r: int) -> int:
        """The earliest time at which an option can leave a resource."""
        i, p, _, stays = self.shop.options[o]
        return int(max(windows[o][0] + p, self.earliest(windows, i + 1) if stays == r else 0))

    def overloaded(self, windows: Windows, terms: list[list[int]]) -> bool:
        """Each term is a resource, its weight, and a span. The operations need more than it has."""
        spans, room, shop = {r: (weight, a, b) for r, weight, a, b in terms}, 0, self.shop
        for r, (weight, a, b) in spans.items():
            require(weight > 0 and a <= b and len(spans) == len(terms), "a term is not allowed")
            down = sum(max(0, min(b, y) - max(a, x)) for x, y in shop.downtime.get(r, []))
            room += weight * (b - a - down) * (shop.units[r] if 0 <= r < len(shop.units) else 1)

        def need(o: int) -> int:
            total, (early, late), (_, p, holds, stays) = 0, windows[o], shop.options[o]
            for r in holds:
                if r in spans:
                    (w, a, b), left = (
                        spans[r],
                        self.leaving(windows, o, r) if stays == r else early + p,
                    )
                    total += w * max(0, min(max(p, left - late), b - a, left - a, b - late))
            return total

        users = {i for r in spans if 0 <= r < len(shop.users) for i in shop.users[r].values()}
        return sum(min(map(need, self.left(windows, i))) for i in users) > room


def shortest_paths(lengths: dict[Any, int], through: dict[Any, int]) -> dict[Any, int]:
    """By Floyd and Warshall's method. `through` has the cost of passing each node."""
    for via, cost in through.items():
        lengths = {
            (f, g): min(length, lengths[f, via] + cost + lengths[via, g])
            for (f, g), length in lengths.items()
        }
    return lengths


class Gaps:
    """What must lie between operations on a resource of one unit, whatever their windows."""

    def __init__(self, shop: Shop, r: int) -> None:
        self.shop, users = shop, shop.users[r]
        named = {*shop.setups[r]}.union(*shop.setups[r].values())
        self.kind = {i: shop.family(i) if shop.family(i) in named else None for i in users.values()}
        least: dict[Any, int] = {}  # duration, by kind
        for o, i in users.items():
            least[self.kind[i]] = min(shop.options[o].p, least.get(self.kind[i], shop.last_end))
        direct = {(f, g): shop.setup(r, f, g) for f in (IDLE, *least) for g in least}
        self.shortest = shortest_paths(direct, least)
        self.pad: dict[Any, int] = {}  # by kind: the least set-up after another operation
        for g, j in {g: j for j, g in self.kind.items()}.items():
            self.pad[g] = min((direct[f, g] for i, f in self.kind.items() if i != j), default=0)
        steps = {(f, g): max(0, setup - self.pad[g]) for (f, g), setup in direct.items()}
        self.steps = shortest_paths(steps, dict.fromkeys(least, 0))
        self.gap, self.walk = cache(self.least_gap), cache(self.shortest_walk)

    def least_gap(self, i: int, j: int) -> int:
        """From the leaving of i to the start of j, if that comes later."""
        gap = self.shortest[self.kind.get(i, IDLE), self.kind[j]]
        if not (self.is_fixed(i) and self.is_fixed(j)):
            return gap
        operations = self.shop.operations
        overlaps = sorted(  # open intervals of the time from the start of i to that of j
            (x - y - self.p(b), x - y + self.p(a))
            for (a, x), (b, y) in product(self.train(i), self.train(j))
            if a != b and self.shop.exclusive([*operations[a].options, *operations[b].options])
        )
        distance = self.p(i)
        for since, until in overlaps:
            distance = until if since < distance < until else distance
        return max(gap, distance - self.p(i))

    def p(self, i: int) -> int:
        return self.shop.options[self.shop.operations[i].options[0]].p

    def is_fixed(self, i: int) -> bool:
        options = (self.shop.options[o] for o in self.shop.operations[i].options)
        return i != IDLE and all(each.p == self.p(i) and each.stays is None for each in options)

    def is_coupled(self, i: int) -> bool:
        """Whether the next operation starts at a fixed distance after this one."""
        each = self.shop.operations[i]
        is_rigid = each.wait == each.max_wait and i + 1 in self.shop.later[i]
        return is_rigid and self.is_fixed(i) and self.is_fixed(i + 1)

    def train(self, i: int) -> list[tuple[int, int]]:
        """Those that are coupled with i, each with its start less that of i."""
        first = last = i
        while first > 0 and self.is_coupled(first - 1):
            first -= 1
        while self.is_coupled(last):
            last += 1
        steps = (self.p(k) + self.shop.operations[k].wait for k in range(first, last))
        starts = [*accumulate(steps, initial=0)]
        return [(first + k, t - starts[i - first]) for k, t in enumerate(starts)]

    def shortest_walk(self, f: Any, rest: frozenset[Any]) -> int:
        return min((self.steps[f, g] + self.walk(g, rest - {g}) for g in rest), default=0)

    def tour(self, members: list[int]) -> int:
        kinds = frozenset(self.kind[i] for i in members)
        return 0 if len(kinds) > MOST_TOURED else min(self.walk(f, kinds - {f}) for f in kinds)


class Orders:
    """Which operation can come before which, in these windows, on a resource r of one unit."""

    def __init__(self, rules: Rules, windows: Windows) -> None:
        self.rules, self.shop, self.windows = rules, rules.shop, windows

    def sure(self, i: int) -> set[int]:
        return self.shop.exclusive(self.rules.left(self.windows, i))

    def leaving(self, r: int, i: int) -> int:
        rules, windows = self.rules, self.windows
        return 0 if i == IDLE else min(rules.leaving(windows, o, r) for o in rules.left(windows, i))

    def separation(self, r: int, i: int, j: int) -> int:
        """The gap; or the direct set-up, if that is longer and no other operation fits between."""
        rules, windows, gap = self.rules, self.windows, self.rules.gaps(r).gap
        direct = self.shop.setup(r, self.shop.family(i), self.shop.family(j))
        if direct <= gap(i, j):
            return gap(i, j)
        left, latest = self.leaving(r, i), rules.latest(windows, j)
        for o, k in self.shop.users[r].items():
            is_after = k not in (i, j) and max(windows[o][0], left + gap(i, k)) <= windows[o][1]
            if is_after and rules.leaving(windows, o, r) + gap(k, j) <= latest:
                return gap(i, j)
        return direct

    def can_precede(self, r: int, i: int, j: int) -> bool:
        return self.leaving(r, i) + self.separation(r, i, j) <= self.rules.latest(self.windows, j)

    def clash(self, r: int, members: list[int]) -> bool:
        """Whichever comes first and whichever last, there is too little time between."""
        require(len({*members}) == len(members), "an operation is repeated")
        require(all(r in self.sure(i) for i in members), "an operation may avoid the resource")
        rules, windows, gaps = self.rules, self.windows, self.rules.gaps(r)
        if not all(self.can_precede(r, IDLE, i) for i in members):
            return True
        firsts, lasts = {*members}, {*members}
        for i, j in permutations(members, 2):
            if (i in firsts or j in lasts) and not self.can_precede(r, i, j):
                firsts, lasts = firsts - {i}, lasts - {j}
        if not (firsts and lasts):
            return True
        p = {i: min(rules.durations(windows, i)) for i in members}
        pad = {i: gaps.pad[gaps.kind[i]] for i in members}
        since = min(rules.earliest(windows, i) - pad[i] for i in firsts)
        until = max(rules.latest(windows, i) + p[i] for i in lasts)
        slack = until - since - sum(p.values()) - sum(pad.values())
        return slack < 0 or slack < gaps.tour(members)

    def distance(self, i: int, j: int) -> int:
        """The least that the start of j, less that of i, is known to be."""
        rules, windows, shop = self.rules, self.windows, self.shop
        p = min(rules.durations(windows, i))
        known = [rules.earliest(windows, j) - rules.latest(windows, i)]
        if j in shop.later[i]:
            known.append(p + shop.operations[i].wait)
        if i in shop.later[j]:
            known.append(-max(rules.durations(windows, j)) - shop.operations[j].max_wait)
        for r in self.sure(j):
            if i != j and r in self.sure(i) and not self.can_precede(r, j, i):
                known.append(p + self.separation(r, i, j))
            stays = i > 0 and all(shop.options[o].stays == r for o in rules.left(windows, i - 1))
            if stays and i - 1 != j and not self.can_precede(r, j, i - 1):
                known.append(self.separation(r, i - 1, j))
        return max(known)


class Prices:
    """A tick of resource r costs rows[r][k] / scale in span k of an even grid, and else nothing."""

    def __init__(self, shop: Shop, numbers: list[int]) -> None:
        self.shop, (self.scale, origin, width, spans, *rest) = shop, numbers
        require(min(numbers) >= 0 and self.scale * width * spans > 0, "a number is too small")
        self.lines = range(origin, origin + spans * width + 1, width)
        self.rows = {rest[k]: rest[k + 1 : k + 1 + spans] for k in range(0, len(rest), spans + 1)}
        require(len(rest) == len(self.rows) * (spans + 1), "expected one whole row per resource")
        require(max(self.rows, default=0) < len(shop.users), "there is no such resource")
        self.before = {r: [0, *accumulate(row)] for r, row in self.rows.items()}

    def until(self, r: int, time: int) -> int:
        """The price of the resource's time before this."""
        k, rest = divmod(max(0, min(time, self.lines[-1]) - self.lines[0]), self.lines.step)
        return self.before[r][k] * self.lines.step + (self.rows[r][k] * rest if rest else 0)

    def of(self, resources: Iterable[int], a: int, b: int) -> int:
        return sum(self.until(r, b) - self.until(r, a) for r in resources if r in self.rows)

    def cheapest_path(self, chain: range, share: int, due: int) -> int:
        """An operation's position is its start less its lead. Positions never fall in a chain."""
        steps = [self.shop.operations[i] for i in chain]
        options = [[self.shop.options[o] for o in step.options] for step in steps]
        lengths = (min(o.p for o in own) + s.wait for s, own in zip(steps, options, strict=True))
        *leads, length = accumulate(lengths, initial=0)
        on_time = due - (length - steps[-1].wait)
        path = [*zip(steps, options, leads, strict=True)]
        # Each cost is concave between these positions, so some cheapest path has no others.
        shifts = {*leads, *(lead + o.p for _, own, lead in path for o in own)}
        dates = {on_time, *(step.release - lead for step, _, lead in path)}
        least = dict.fromkeys(sorted(dates | {t - s for t in self.lines for s in shifts}), 0)
        for step, own, lead in path:
            xs = [x for x in least if x + lead >= step.release]
            paid = (min(self.of(o.holds, x + lead, x + lead + o.p) for o in own) for x in xs)
            costs = (least[x] + amount for x, amount in zip(xs, paid, strict=True))
            least = dict(zip(xs, accumulate(costs, min), strict=True))
        most: Any = 1 if self.shop.objective == "late-jobs" else inf
        return int(min(cost + share * min(most, max(0, x - on_time)) for x, cost in least.items()))

    def refute(self, horizon: int) -> bool:
        """In a schedule the jobs pay at most the price of all uptime, and each at least a path."""
        shop, total = self.shop, 0
        for own, weight, due in shop.terms:
            cuts = [i for i in own if i == own.start or i - 1 not in shop.earlier[i]]
            for a, b in pairwise([*cuts, own.stop]) if weight and due != inf else ():
                total += self.cheapest_path(range(a, b), self.scale * weight // len(cuts), due)
        for r in self.rows:
            down = sum(self.of([r], a, b) for a, b in shop.downtime.get(r, []))
            total -= shop.units[r] * (self.until(r, self.lines[-1]) - down)
        return total > horizon * self.scale


def check_line(rules: Rules, windows: Windows, words: list[Any], lemmas: Any) -> list[Windows]:
    """Check a node of a tree. Return the cases that it leaves to refute, the next one last."""
    match words:
        case kind, *_ if windows is IMPOSSIBLE and kind in LEAVES:
            pass
        case "overload", int(r), int(a), int(b):
            require(rules.overloaded(windows, [[r, 1, a, b]]), "the resource is not overloaded")
        case "workload", *rest if len(rest) % 4 == 0 and {*map(type, rest)} == {int}:
            terms = [rest[k : k + 4] for k in range(0, len(rest), 4)]
            require(rules.overloaded(windows, terms), "the resources are not overloaded")
        case "clash", int(r), *members if rules.are_operations(members):
            require(Orders(rules, windows).clash(r, members), "the operations may fit")
        case "cycle", *ring if rules.are_operations(ring):
            distances = map(Orders(rules, windows).distance, ring, [*ring[1:], ring[0]])
            require(sum(distances) > 0, "the cycle is not too long")
        case ["cost"]:
            least = rules.shop.value(rules.earliest_ends(windows))
            require(least > rules.horizon, "the earliest ends are within the horizon")
        case "prices", *rest if rules.shop.objective in SUMS and {*map(type, rest)} == {int}:
            require(Prices(rules.shop, rest).refute(rules.horizon), "the prices prove too little")
        case "empty", *_:
            raise ValueError("every operation has an option left")
        case "use", int(name) if name in lemmas:
            require(all(rules.holds(windows, c) for c in lemmas[name]), "a condition does not hold")
        case _:
            return [rules.assume(windows, rules.condition(words), true) for true in (False, True)]
    return []


def check(shop: Shop, file: Iterable[bytes]) -> tuple[Any, tuple[int, int] | None]:
    """The lower bound, or inf if no schedule exists; and the `measure` of the proof's schedule."""
    version = chosen = measured = rules = conditions = None
    name: Any = None  # of the lemma that is being proved
    lemmas: dict[int, Any] = {}  # the conditions of each lemma that is proved
    cases: list[Windows] = []
    for number, line in enumerate(file, 1):
        if not (words := words_of(line)):
            continue
        try:
            match words:
                case _ if rules and cases:
                    cases += check_line(rules, cases.pop(), words, lemmas)
                    lemmas |= {} if cases else {name: conditions}
                case "version", 2 if not (version or chosen or measured or rules):
                    version = 2
                case "options", *rest if not (chosen or measured or rules):
                    chosen = rest
                case "schedule", *starts if not (measured or rules):
                    first = [each.options[0] for each in shop.operations]
                    measured = measure(shop, chosen or first, starts)
                case "horizon", int(horizon) if not rules:
                    rules = Rules(shop, horizon)
                case "lemma", int(name), *rest if rules and name not in lemmas:
                    cuts = [k for k, word in enumerate(rest) if k == 0 or type(word) is str]
                    conditions = [rules.condition(rest[a:b]) for a, b in pairwise([*cuts, None])]
                    cases = [rules.root]
                    for condition in conditions:
                        cases = [rules.assume(cases[0], condition, True)]
                case _:
                    raise ValueError("it is malformed or out of place, or repeats a lemma's number")
        except ValueError as error:
            raise ValueError(f"line {number}: {error}") from None
    require(conditions == [] and not cases, "the proof ends before a lemma with no conditions")
    binds = horizon < shop.value([shop.last_end] * len(shop.operations))
    return horizon + 1 if binds else inf, measured


def main(arguments: list[str]) -> int:
    try:
        require(len(arguments) in (2, 3), "usage: python plain_check_real.py SHOP PROOF [N]")
        with open(arguments[0], "rb") as document:
            stated = document.read()
        if stated.removeprefix(b"\xef\xbb\xbf").lstrip()[:1] == b"{" and not arguments[2:]:
            shop = read_shop(stated)
        else:
            shop = read_published(stated, arguments[0].lower().endswith(".fjs"), *arguments[2:])
        file = open(0 if arguments[1] == "-" else arguments[1], "rb")  # noqa: SIM115
    except (OSError, ValueError, KeyError, RecursionError) as error:
        missing = "the shop lacks the key " * isinstance(error, KeyError)
        print(f"error: {missing}{error}", file=sys.stderr)
        return 2
    try:
        with file, gzip.open(file) if file.peek(1)[:1] == b"\x1f" else file as text:
            bound, measured = check(shop, text)
    except (ValueError, OverflowError, OSError, EOFError, zlib.error) as error:
        print(f"rejected: {error}")
        return 1
    if bound == inf:
        print("verified: no schedule meets the deadlines")
        return 0
    claim = f"verified: no schedule {BELOW[shop.objective]} {Fraction(bound, shop.value_unit)}"
    if measured:
        other = f"a schedule of {shop.objective} {Fraction(measured[1], shop.value_unit)}"
        claim += f", and here is {'one' if measured[1] == bound else other}"
    print(claim)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
