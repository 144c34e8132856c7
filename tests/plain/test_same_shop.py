"""A stand-alone checker reads the shop that jsbound reads, or refuses the file."""

import json
import random
import subprocess
from fractions import Fraction
from math import inf
from pathlib import Path

import pytest
from plain_proofs import LEAN, json_text, run_alone
from real_shops import tiny_shop, tiny_sum_shop
from rich_shops import tiny_rich_shop

from jsbound import InputError, Instance, Job, Operation, read, write
from jsbound.plain import plain_check, plain_check_real

HERE = Path(__file__).parent
SEEDS = range(90)
KEYS = [
    *("name", "objective", "downtime", "jobs", "machines", "machine_names", "capacity", "setup"),
    *("release", "deadline", "due", "weight", "order", "operations", "id"),
    *("machine", "duration", "options", "with", "wait", "after", "M0", "m0"),
    *("setups", "first_setups", "family", "max_wait", "blocking", "start", "a", "b"),
]
VALUES = [
    *(None, True, 0, 1, 2, -1, 1.0, 2.5, inf, "", "0", "1", "2", "M0", "Crane", "any", "makespan"),
    *("tardiness", "completion", "late-jobs", False, "a", {"a": 1}, {"M0": {"a": 1}}),
    *([], {}, ["M0", "M1"], [1, 2], [[0, 0]], [[1, 1]], [["0", "1"]], [["1", 0]], {"M1": 3}),
    *([{"name": "M0", "capacity": 2}], [{"machine": "M1", "duration": 2}], {"M0": [[0, 9]]}),
]


def as_checked(file):
    """A row per operation, the arcs, tables by resource, the objective and its terms; or None."""
    try:
        shop = plain_check_real.read_shop(file.read_bytes())
    except Exception:  # and whichever it is, the program must answer it with a refusal
        assert run_alone(plain_check_real, file, file)[0] == 2
        return None

    def time(ticks):
        return ticks if ticks == inf else Fraction(ticks, shop.unit)

    names = list(shop.numbers)
    rows = [
        (
            [
                (time(p), {names[r] for r in holds}, stays is not None)
                for _, p, holds, stays in options
            ],
            *map(time, (each.release, each.deadline, each.due, each.wait)),
            *(time(each.max_wait), time(each.last_start), each.family),
        )
        for each in shop.operations
        for options in [[shop.options[o] for o in each.options]]
    ]
    spans = {names[r]: [[*map(time, span)] for span in each] for r, each in shop.downtime.items()}
    terms = []
    if shop.objective in plain_check_real.SUMS:
        scale = shop.value_unit // (1 if shop.objective == "late-jobs" else shop.unit)
        terms = [(len(own), Fraction(w, scale), time(due)) for own, w, due in shop.terms]
    capacity = {names[r]: units for r, units in enumerate(shop.capacity) if units > 1}
    setups = {
        (names[r], None if before == plain_check_real.IDLE else before, after): time(ticks)
        for r, table in enumerate(shop.setups)
        for after, column in table.items()
        for before, ticks in column.items()
    }
    return rows, set(shop.arcs), half_units(spans), capacity, setups, shop.objective, terms


def as_meant(instance):
    """The same, from what an instance says of itself."""
    jobs, rows, arcs, terms = instance.details, [], set(), []
    firsts = [sum(len(job.operations) for job in jobs[:j]) for j in range(len(jobs))]
    for j, job in enumerate(jobs):
        due = inf if job.due is None else job.due
        if instance.objective in plain_check_real.SUMS:
            since = 0 if instance.objective == "completion" else due
            terms.append((len(job.operations), job.weight, since))
        for k, each in enumerate(job.operations):
            held = {*each.with_, *([j] if job.order == "any" else [])}
            options = each.options or [(each.machine, each.duration)]
            earlier = [*each.after, *([(j, k - 1)] if k and job.order == "chain" else [])]
            arcs |= {(firsts[other] + step, len(rows)) for other, step in earlier}
            blocks = each.blocking and k + 1 < len(job.operations)
            rows.append(
                (
                    [(p, {m, *held} if p else set(), blocks and p > 0) for m, p in options],
                    max(job.release or 0, each.release or 0, each.start or 0),
                    min(date for date in (job.deadline, each.deadline, inf) if date is not None),
                    {"lateness": due, "makespan": 0}.get(instance.objective, inf),
                    each.wait,
                    *(inf if time is None else time for time in (each.max_wait, each.start)),
                    job.family if each.family is None else each.family,
                )
            )
    tables = [(name, None, row) for name, row in instance.first_setups.items()]
    tables += [(name, *row) for name, table in instance.setups.items() for row in table.items()]
    setups = {(name, a, b): time for name, a, row in tables for b, time in row.items()}
    downtime = half_units(instance.downtime)
    return rows, arcs, downtime, instance.capacity, setups, instance.objective, terms


def half_units(downtime):
    """So that spans compare alike, whether they were merged or not."""
    return {
        (name, half)
        for name, spans in downtime.items()
        for since, until in spans
        for half in range(int(2 * since), int(2 * until))
    }


def any_shop(seed):
    return (tiny_sum_shop, tiny_shop, tiny_rich_shop)[seed % 3](seed // 3)


def documents(seed, file):
    """A shop as jsbound writes it, with names, and as a program might, with indices."""
    shop = any_shop(seed)
    try:
        write(Instance.from_jobs(**shop), file, format="json")
    except InputError:  # a deadline before a release
        return []
    return [json.loads(file.read_text()), json.loads(json_text(shop))]


def containers(value):
    if isinstance(value, dict | list):
        yield value
        for each in value.values() if isinstance(value, dict) else value:
            yield from containers(each)


def damaged(document, rng):
    """The text after one change to any object or list."""
    document = json.loads(json.dumps(document))
    target = rng.choice([each for each in containers(document) if each])
    key = rng.choice(list(target) if isinstance(target, dict) else range(len(target)))
    match rng.choice(["replace", "replace", "add", "add", "delete", "wrap", "repeat"]), target:
        case "replace", _:
            target[key] = rng.choice(VALUES)
        case "add", dict():
            target[rng.choice(KEYS)] = rng.choice(VALUES)
        case "add", list():
            target.append(rng.choice(VALUES))
        case "delete", _:
            del target[key]
        case "wrap", _:
            target[key] = [target[key]]
        case "repeat", dict():
            target[f"again {key}"] = rng.choice(VALUES)
        case "repeat", list():
            target.append(target[key])
    return json.dumps(document).replace("again ", "")


def respelled(value, rng):
    """The same shop, with its keys in another order and its dates and durations as decimals."""
    if isinstance(value, list):
        return [respelled(each, rng) for each in value]
    if not isinstance(value, dict):
        return value
    return {
        key: float(each) if type(each) is int and rng.random() < 0.3 else respelled(each, rng)
        for key, each in rng.sample(list(value.items()), len(value))
    }


def test_a_damaged_file_is_refused_or_is_the_same_shop(tmp_path):
    file, tried, compared = tmp_path / "shop.json", 0, 0
    for seed in SEEDS:
        rng = random.Random(seed)
        for document in documents(seed, file) * 10:
            file.write_text(text := damaged(document, rng))
            tried += 1
            if checked := as_checked(file):
                try:
                    instance = read(file)
                except InputError:  # jsbound also refuses what has a meaning, but looks like a slip
                    continue
                assert checked == as_meant(instance), text
                compared += 1
    assert compared > tried / 10


def test_a_file_is_read_however_it_is_spelled(tmp_path):
    file, compared = tmp_path / "shop.json", 0
    for seed in SEEDS:
        rng = random.Random(seed)
        for document in documents(seed, file):
            for each in (document, respelled(document, rng)):
                file.write_text(json.dumps(each, indent=rng.choice([None, 2, "\t"])))
                assert as_checked(file) == as_meant(Instance.from_jobs(**any_shop(seed)))
                compared += 1
    assert compared > 3 * len(SEEDS)


@pytest.mark.parametrize("names", [("1", "0"), ("Säge", "a, b"), ("none", "-"), ("1.0", "1")])
@pytest.mark.parametrize("objective", ["makespan", "lateness"])
def test_whatever_jsbound_writes_is_read(names, objective, tmp_path):
    a, b = names
    first = Job([Operation(a, 1.25, name=a), Operation(b, 0, name=a, with_=[a])], name=a, due=-2)
    second = Job([Operation(options=[(a, 2), (b, 1e-9)], name=b, after=[(0, 1)])], name=b)
    shop = Instance.from_jobs([first, second], downtime={b: [(1, 2.5)]}, objective=objective)
    write(shop, tmp_path / "shop.json")
    assert as_checked(tmp_path / "shop.json") == as_meant(shop)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('"Saw", "duration"', '["Saw", "Mill"], "duration"', "machine may not be a list"),
        ('"Saw", "duration"', 'true, "duration"', "machine may not be a bool"),
        ('"wait": 1', '"with": [["Crane"]]', "with[0] may not be a list"),
        ('"wait": 1', '"after": [[1, 0]]', "(1, 0) does not name one operation"),
        ('"wait": 1', '"wait": 1, "wait": 2', "'wait' is repeated"),
        ('"wait": 1', '"options": []', "a machine, or else options"),
        ('"Mill"', '"Drill"', "different machines"),
        ('"Gate"', '"Frame"', "two jobs have one name"),
        ('"downtime"', '"machines": [{"name": "Saw", "capacity": 2}], "downtime"', "'machines'"),
        ('"downtime"', '"machine_names": ["Saw"], "downtime"', "'machine_names'"),
        ('{"Saw"', '{"saw"', "no operation uses 'saw'"),
        ('"due": 6', '"due": Infinity', "due may not be a float"),
        ('"wait": 1', '"wait": 1, "max_wait": 0', "max_wait is below the wait"),
        ('"wait": 1', '"blocking": 1', "blocking may not be a int"),
        ('"wait": 1', '"blocking": true, "with": ["Saw"]', "also in `with`"),
        ('"downtime"', '"capacity": {"Saw": 1.5}, "downtime"', "not a whole number"),
        ('"downtime"', '"capacity": {"Saw": 0}, "downtime"', "not a whole number"),
        ('"downtime"', '"capacity": {"saw": 2}, "downtime"', "no operation uses 'saw'"),
        ('"downtime"', '"first_setups": {"Saw": {"red": 1}}, "downtime"', "no operation has"),
    ],
)
def test_a_refusal_names_its_cause(old, new, cause, tmp_path):
    (tmp_path / "shop").write_text((HERE / "example.json").read_text().replace(old, new))
    status, said = run_alone(plain_check_real, tmp_path / "shop", HERE / "example-real.plain")
    assert status == 2 and cause in said


@pytest.mark.parametrize(
    ("comment", "status"),
    [
        ("# release 1 2 3", 2),
        ("# Due dates: [7, -9, 2.5]", 2),
        ("#Open-shop", 2),
        ("# Lawrence 10x5 instance (Table 3, instance 1)", 0),
        ("# Number of jobs: 3", 0),
        ("# made on 2026-01-05", 0),
        ("# 0 4  1 4", 0),
        ('# job_names: ["1", "2", "open shop"]', 0),
    ],
)
def test_a_comment_may_not_change_a_job_shop(comment, status, tmp_path):
    (shop := tmp_path / "shop").write_text((HERE / "example.txt").read_text() + comment)
    assert run_alone(plain_check, shop, HERE / "example.plain")[0] == status
    if LEAN:
        assert subprocess.run([LEAN, shop, HERE / "example.plain"]).returncode == status
