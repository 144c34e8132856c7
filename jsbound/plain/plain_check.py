"""Check a plain proof of a job shop's lower bound:  python plain_check.py INSTANCE PROOF [N]

INSTANCE is in the standard format, or the Nth in a file of Taillard's. PROOF may be gzipped, or -
for standard input. The exit status is 0 if the proof holds, 1 if it does not, and 2 if a file
cannot be read. The line `horizon U` claims that no schedule ends by U. Each `lemma` says that, in
such a schedule, its conditions cannot all hold, and a tree of cases shows it. The last has none.
"""

import gzip
import math
import re
import sys
import zlib
from collections.abc import Iterable, Iterator
from fractions import Fraction
from itertools import pairwise
from typing import Any

Shop = list[tuple[int, int, int]]  # each operation's job, machine and duration (in ticks)
Windows = tuple[list[int], list[int]]  # each operation's earliest and latest start
OPPOSITE = {"from": "before", "before": "from"}
TITLE = ["Nb", "of", "jobs,"]
WHOLE, DECIMAL = re.compile(rb"-?[0-9]+"), re.compile(r"[0-9]+(\.[0-9]+)?")
# A comment such as `# open shop` or `# due dates: 7 9` makes it another problem.
MORE_THAN_A_REMARK = re.compile(rb"(?i)\W*(open\W*shop|[a-z]\D*(-?\d[-\d.]*[\s,;\])]+){2,}$)")


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise ValueError(otherwise)


def lines_of(file: Iterable[bytes]) -> Iterator[tuple[int, list[Any]]]:
    """The number and the words of each line that is neither blank nor a comment."""
    for number, line in enumerate(file, 1):
        if (words := line.split()) and not words[0].startswith(b"#"):
            yield number, [int(w) if WHOLE.fullmatch(w) else w.decode("latin-1") for w in words]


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


def read_instance(file: Iterable[bytes], place: str | None = None) -> tuple[Shop, int]:
    """The shop, and the ticks per unit: the fewest that make every duration whole."""
    lines = list(file)
    for number, line in enumerate(lines, 1):
        is_more = MORE_THAN_A_REMARK.match(line + b" ")
        require(not is_more, f"expected only a job shop, but line {number} says more")
    rows = [words for _, words in lines_of(lines)] or [[]]
    require(rows[0][:3] == TITLE or place in (None, "1"), "there is no such instance")
    header, *jobs = from_taillard(rows, place) if rows[0][:3] == TITLE else rows
    is_standard = [*map(type, header)] == [int, int] and header[0] == len(jobs)
    require(is_standard, "expected the standard format: a line `n m`, then a line for each job")
    found = [(j, *job[k : k + 2]) for j, job in enumerate(jobs) for k in range(0, len(job), 2)]
    for _, machine, *time in found:
        require(type(machine) is int and 0 <= machine < header[1], "expected one of the m machines")
        require(time and DECIMAL.fullmatch(str(time[0])), "expected a duration after each machine")
    unit = math.lcm(*(Fraction(time).denominator for _, _, time in found))
    return [(j, m, int(Fraction(time) * unit)) for j, m, time in found], unit


def makespan_of(shop: Shop, starts: list[int]) -> int:
    require([*map(type, starts)] == [int] * len(shop), "expected a start per operation")
    job_free, machine_free = dict[int, int](), dict[int, int]()
    for start, (job, _, duration) in zip(starts, shop, strict=True):
        require(start >= job_free.get(job, 0), "the schedule starts an operation too early")
        job_free[job] = start + duration
    for start, (_, machine, duration) in sorted(zip(starts, shop, strict=True)):
        if duration:
            require(start >= machine_free.get(machine, 0), "the schedule overlaps on a machine")
            machine_free[machine] = start + duration
    return max(job_free.values(), default=0)


def first_windows(shop: Shop, horizon: int) -> Windows:
    early, late = [0] * len(shop), [horizon - duration for _, _, duration in shop]
    followed = [i for i in range(len(shop) - 1) if shop[i][0] == shop[i + 1][0]]
    for i in followed:
        early[i + 1] = early[i] + shop[i][2]
    for i in reversed(followed):
        late[i] = late[i + 1] - shop[i][2]
    return early, late


def assume(shop: Shop, windows: Windows, kind: str, i: int, t: int) -> Windows:
    """The windows if operation i starts "from" time t on, or "before" it."""
    require(kind in OPPOSITE and type(i) is type(t) is int and 0 <= i < len(shop), "bad condition")
    (early, late), job = windows, shop[i][0]
    if kind == "from":
        early = early.copy()
        while i < len(shop) and shop[i][0] == job and early[i] < t:
            early[i], i, t = t, i + 1, t + shop[i][2]
    else:
        late = late.copy()
        while i >= 0 and shop[i][0] == job and late[i] >= t:
            late[i], i, t = t - 1, i - 1, t - shop[i - 1][2]
    return early, late


def check(stated: Shop, file: Iterable[bytes]) -> tuple[int, int | None]:
    """The lower bound and the schedule's makespan, in ticks. Raises ValueError on any flaw."""
    shop = [each for each in stated if each[2]]  # as a proof without a version numbers it
    on_machine: dict[int, list[tuple[int, int]]] = {}
    version = makespan = horizon = None
    name: Any = None  # of the lemma that is being proved
    conditions: Any = None
    lemmas: dict[int, Any] = {}  # the conditions of each lemma that is proved
    cases: list[Windows] = []  # what the present tree has yet to refute, the next case last
    for number, words in lines_of(file):
        early, late = windows = cases.pop() if (in_tree := bool(cases)) else ([], [])
        match in_tree, *words:
            case True, "from" | "before" as kind, i, t:
                cases += [assume(shop, windows, k, i, t) for k in (OPPOSITE[kind], kind)]
            case True, "overload", int(machine), int(a), int(b):
                on = on_machine.get(machine, [])
                work = sum(max(0, min(p, b - a, early[i] + p - a, b - late[i])) for i, p in on)
                require(0 <= b - a < work, f"line {number}: the machine is not overloaded")
            case True, "empty", int(i) if 0 <= i < len(shop):
                require(early[i] > late[i], f"line {number}: the window is not empty")
            case True, "use", int(used) if used in lemmas:
                hold = (early[i] >= t if k == "from" else late[i] < t for k, i, t in lemmas[used])
                require(all(hold), f"line {number}: a condition of the lemma does not hold")
            case False, "version", 2 if (version, makespan, horizon) == (None, None, None):
                version, numbers = 2, dict[int, int]()
                shop = [(job, numbers.setdefault(m, len(numbers)), p) for job, m, p in stated]
            case False, "schedule", *starts if makespan is None and horizon is None:
                makespan = makespan_of(shop, starts)
            case False, "horizon", int(time) if horizon is None:
                horizon, root = time, first_windows(shop, time)
                for i, (_, machine, duration) in enumerate(shop):
                    on_machine.setdefault(machine, []).append((i, duration))
            case False, "lemma", int(name), *rest if horizon is not None and len(rest) % 3 == 0:
                require(name not in lemmas, f"line {number}: an earlier lemma has this number")
                conditions, cases = [rest[k : k + 3] for k in range(0, len(rest), 3)], [root]
                for condition in conditions:
                    cases = [assume(shop, cases[0], *condition)]
            case _:
                raise ValueError(f"line {number}: it is malformed, out of range or out of place")
        if in_tree and not cases:
            lemmas[name] = conditions
    if horizon is None or cases or conditions != []:
        raise ValueError("the proof ends before a lemma with no conditions is proved")
    return horizon + 1, makespan


def main(arguments: list[str]) -> int:
    try:
        require(len(arguments) in (2, 3), "usage: python plain_check.py INSTANCE PROOF [N]")
        require(not arguments[0].lower().endswith(".fjs"), "a .fjs file needs plain_check_real.py")
        with open(arguments[0], "rb") as instance:
            shop, unit = read_instance(instance, *arguments[2:])
        file = open(0 if arguments[1] == "-" else arguments[1], "rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    try:
        with file, gzip.open(file) if file.peek(1)[:1] == b"\x1f" else file as text:
            bound, makespan = check(shop, text)
    except (ValueError, OSError, EOFError, zlib.error) as error:
        print(f"rejected: {error}")
        return 1
    found = (
        "one" if makespan == bound else f"a schedule of makespan {Fraction(makespan or 0, unit)}"
    )
    claim = f"verified: no schedule is shorter than {Fraction(bound, unit)}"
    print(claim if makespan is None else f"{claim}, and here is {found}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
