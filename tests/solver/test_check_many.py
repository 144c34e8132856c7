"""`check_many` has the verdicts of `check`, and both take what a policy emits."""

import json
import random
from dataclasses import replace
from itertools import chain, count, islice

import numpy as np
import pytest
from rich_shops import tiny_rich_shop, value_of

import jsbound
from jsbound import InputError, Instance, Job, Operation, check, check_many
from jsbound.instances import flexible, taillard
from jsbound.solver import Scorer

# As in an .fjs file, the machine called "1" has the index 0.
TWO = [Operation(options=[("1", 2), ("2", 30), ("3", 400)])] * 2
NUMERALS = Instance.from_jobs([Job(TWO, name="a"), Job(TWO, name="b")])


def dispatched(shop, jobs, choose=lambda options: options[0]):
    """The starts and the machines' names, when each job in turn gets its next operation placed."""
    steps, free = [iter(job.operations) for job in shop.details], {}
    starts, machines = [[] for _ in steps], [[] for _ in steps]
    for job in jobs:
        step = next(steps[job])
        machine, duration = choose(step.options or [(step.machine, step.duration)])
        starts[job].append(max(free.get(job, 0), free.get(machine, 0)))
        machines[job].append(machine)
        free[job] = free[machine] = starts[job][-1] + duration
    return starts, machines, max(free.values())


def random_sequence(shop, rng):
    jobs = [job for job, steps in enumerate(shop.jobs) for _ in steps]
    return rng.sample(jobs, len(jobs))


def as_operations(shop, jobs):
    numbers = [count(sum(map(len, shop.jobs[:job]))) for job in range(shop.num_jobs)]
    return [next(numbers[job]) for job in jobs]


def small_shop(rng):
    """Short times and odd names are where one list has two readings."""
    size, longest, least = rng.randint(1, 4), rng.choice([1, 3, 50]), rng.choice([0, 1, 1, 1])
    steps = [rng.randint(1, 3)] * size if rng.random() < 0.6 else rng.choices([1, 2, 3], k=size)
    jobs = [[(rng.randrange(3), rng.randint(least, longest)) for _ in range(n)] for n in steps]
    names = rng.choice([None, None, None, rng.sample("0123"[:size], size), list("abcd"[:size])])
    return Instance.from_jobs(jobs, job_names=names)


def forms(shop, rng):
    jobs = random_sequence(shop, rng)
    starts, _, _ = dispatched(shop, jobs)
    wrong = [[start + rng.choice([0, 0, 0, -1, 1]) for start in row] for row in starts]
    machines = [[machine for machine, _ in job] for job in shop.jobs]
    operations = as_operations(shop, jobs)
    yield from (starts, wrong, jobs, operations, operations[::-1], jobs[1:], [*chain(*starts)])
    yield from ({"sequence": jobs}, [job + 1 for job in jobs], np.array(jobs, np.float32))
    yield from ([np.array(row) / rng.choice([1, 2]) for row in starts], [*map(np.int64, jobs)])
    yield from ({"starts": starts, "machines": each} for each in (machines, machines[::-1]))
    yield {"starts": starts, "machines": machines, "machine_names": shop.machine_names[::-1]}
    yield from ({"starts": starts, "makespan": 7}, {"starts": jobs}, {"sequence": starts}, [], {})


def outcome(call):
    try:
        return replace(call(), seconds=0)
    except InputError as error:
        return str(error).rpartition("for instance: ")[2]


def agree_on(seed):
    """How many of the forms took the short way."""
    rng, short = random.Random(seed), 0
    shop = small_shop(rng)
    for given in forms(shop, rng):
        one = outcome(lambda given=given: check(shop, given))
        assert outcome(lambda given=given: next(check_many([shop], [given]))) == one, (seed, given)
        short += Scorer(shop).verdict(given) is not None
    return short


def test_the_verdicts_are_those_of_check():
    assert sum(map(agree_on, range(50))) > 100


def test_arrays_of_starts_and_of_sequences_are_scored_the_short_way(monkeypatch):
    rng = random.Random(0)
    shops = [jsbound.load("ft06"), *(taillard(6, 6, time_seed=n, machine_seed=n) for n in (7, 8))]
    sequences = [random_sequence(shop, rng) for shop in shops]
    starts, _, makespans = zip(*map(dispatched, shops, sequences), strict=True)
    monkeypatch.setattr("jsbound.solver._check_many.check", None)
    for schedules in (starts, np.array(starts), sequences, np.array(sequences)):
        verdicts = list(check_many(shops, schedules))
        assert tuple(verdict.makespan for verdict in verdicts) == makespans
        assert [verdict.catalogue for verdict in verdicts] == ["ft06", None, None]


def test_one_instance_serves_an_endless_stream_that_reuses_its_list():
    def stream(starts=[[0], [0]]):  # noqa: B006
        for starts[1][0] in count():
            yield starts

    verdicts = check_many(Instance.from_jobs([[(0, 2)], [(0, 3)]]), stream())
    assert [verdict.makespan for verdict in islice(verdicts, 4)] == [None, None, 5, 6]


@pytest.mark.parametrize(
    ("schedules", "cause"),
    [
        ([[[0]]], "more instances than the 1 schedule"),
        ([[[0]]] * 3, "more schedules than the 2 instances"),
        ([[[0]], 5], r"schedules\[1\], for instance: a schedule is"),
    ],
)
def test_an_error_comes_after_the_verdicts_before_it(schedules, cause):
    verdicts = check_many([Instance.from_jobs([[(0, 2)]])] * 2, schedules)
    assert next(verdicts)
    with pytest.raises(InputError, match=cause):
        list(verdicts)


@pytest.mark.parametrize("arguments", [("ft06", []), ([], "plans.json"), ([], {"starts": []})])
def test_a_path_is_no_batch(arguments):
    with pytest.raises(InputError, match="check_many takes"):
        check_many(*arguments)


@pytest.mark.parametrize("seed", range(8))
def test_a_sequence_with_machines_is_dispatched_in_its_order(seed, tmp_path):
    rng, shop = random.Random(seed), flexible(4, 3, seed=seed, operations=(1, 3), options=(2, 3))
    jobs = random_sequence(shop, rng)
    _, machines, makespan = dispatched(shop, jobs, rng.choice)
    coming = [iter(row) for row in machines]
    pairs = [(job, next(coming[job])) for job in jobs]
    of_operations = [*zip(as_operations(shop, jobs), (name for _, name in pairs), strict=True)]
    (tmp_path / "plan.json").write_text(json.dumps({"sequence": pairs, "makespan": makespan}))
    schedules = [pairs, np.array(pairs, int), of_operations, tmp_path / "plan.json"]
    schedules.append({"sequence": np.array(jobs), "machines": machines})
    assert [verdict.makespan for verdict in check_many(shop, schedules)] == [makespan] * 5


def test_text_is_a_machines_name_and_a_number_its_index():
    by_name = check(NUMERALS, [("a", "1"), ("b", "1"), ("b", "2"), ("a", "1")])
    by_index = check(NUMERALS, [("a", 1), ("b", 1), ("b", 2), ("a", 1)])
    assert (by_name.makespan, by_index.makespan) == (34, 460)
    assert "by name" in by_name.notes[0] and "by index" in by_index.notes[0]
    starts = [[0, 40], [100, 140]]
    assert check(NUMERALS, {"starts": starts, "machines": [["1", "2"], ["2", "1"]]}).value == 142
    assert check(NUMERALS, {"starts": starts, "machines": [[0, 1], [1, 0]]}).value == 142
    listed = {"sequence": [0, 0, 1, 1], "machines": [[1, 1]] * 2, "machine_names": ["3", "1"]}
    assert check(NUMERALS, listed).value == 8


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ([(0, 3)] * 2 + [(1, 1)] * 2, "no machine 3: a number is an index from 0 to 2"),
        ([(0, "4")] * 2 + [(1, "1")] * 2, "no machine '4'"),
        ([("a", 0)] * 2 + [("c", 0)] * 2, "no job 'c'"),
        ([(0, 0)] * 3 + [(1, 0)], "job a has 2 operations, but the sequence lists it 3 times"),
        ([(1, 0), (0, 0), (2, 0), (3, 0)], "is listed before one that it must follow"),
        ({"sequence": [0, 0, 1, 1], "machines": [[0], [0]]}, "a list for each job"),
        ({"sequence": [(0, 0)] * 2 + [(1, 0)] * 2, "makespan": 7}, "the makespan is 8"),
        ([0, 0, 1, 1], "choice of machines"),
    ],
)
def test_a_wrong_sequence_is_rejected_with_its_cause(given, reason):
    assert reason in check(NUMERALS, given).reason


def test_a_machine_that_is_no_option_is_rejected_and_a_flat_list_of_machines_refused():
    shop = Instance.from_jobs([[("saw", 2), Operation(options=[("mill", 1), ("drill", 2)])]])
    assert "not among its options" in check(shop, [(0, "saw"), (0, "saw")]).reason
    with pytest.raises(InputError, match="a list for each job; or give"):
        check(shop, {"sequence": [0, 0], "machines": ["saw", "mill"]})


def test_what_is_verified_of_a_shop_with_any_features_is_feasible():
    verified = 0
    for seed in range(150):
        rng, stated = random.Random(seed), tiny_rich_shop(seed)
        shop = Instance.from_jobs(**stated)
        steps = [step for job in shop.details for step in job.operations]
        names = [rng.choice(step.options or [(step.machine, 0)])[0] for step in steps]
        order = as_operations(shop, random_sequence(shop, rng))
        pairs = [(operation, names[operation]) for operation in order]
        if verdict := check(shop, {"sequence": pairs}):
            result, verified = jsbound.read_result(shop, {"sequence": pairs}), verified + 1
            assert value_of(stated, shop, result.starts, result.machines) == verdict.value
    assert verified > 60
