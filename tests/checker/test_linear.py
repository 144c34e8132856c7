import copy
import json
import random
from pathlib import Path

import pytest
from truth import optimum, random_jobs, tiny_jobs

from jsbound import Instance, check, load
from jsbound.checker._linear import refute_linear
from jsbound.checker._linear_rows import RULES
from jsbound.checker._problem import Rejected, problem_of
from jsbound.core._board import Board
from jsbound.core._stop import Stop
from jsbound.cuts._bound import Ledger
from jsbound.cuts._pools import pool_of
from jsbound.solver._linear import run_pool


def proof_of(instance, pool):
    records = []
    run_pool(Ledger(Board(instance, Stop(60)), pool_of(pool), lambda *r: records.append(r)))
    horizon, body = records[-1]
    return horizon, json.loads(body)


def confirms(instance, horizon, record):
    try:
        refute_linear(problem_of(instance), horizon, json.dumps(record).encode())
    except Rejected:
        return False
    return True


def record_of(rows=(), probes=(), propagate=False):
    return {"version": 1, "propagate": propagate, "probes": list(probes), "rows": list(rows)}


def test_the_stored_certificate_of_version_1_still_checks():
    verdict = check(load("ft10"), Path(__file__).with_name("ft10-cuts3-v1.proof"))
    assert (verdict.verified, verdict.lower_bound) == (True, 827)


def test_a_proof_written_from_the_specification():
    instance = Instance.from_jobs([[(0, 2)], [(0, 3)]])
    rows = [[1, reverse, "basic", [0, 1], [0, 0], []] for reverse in (False, True)]
    assert confirms(instance, 4, record_of(rows))
    assert not confirms(instance, 5, record_of(rows))
    assert not confirms(instance, 4, record_of())
    assert confirms(instance, 4, record_of(probes=[[0, 1]]))


def mutate(record, rng):
    row = rng.choice(record["rows"])
    numbers = row[rng.randint(3, 5)]
    match rng.randrange(6):
        case 0:
            row[0] = rng.choice([0, -row[0], row[0] * 2, row[0] // 2, row[0] * 1000])
        case 1:
            row[1] = not row[1]
        case 2:
            row[2] = rng.choice(list(RULES))
        case 3 if numbers:
            numbers[rng.randrange(len(numbers))] += rng.choice([-1, 1, 1, 7, 100])
        case 4 if numbers:
            numbers.append(rng.choice(numbers))
        case _:
            record["rows"].append(copy.deepcopy(row))


def test_no_change_to_a_proof_confirms_a_false_bound():
    rng = random.Random(0)
    for seed in range(8):
        jobs = random_jobs(seed, 3, 3, 9)
        instance, best = Instance.from_jobs(jobs), optimum(jobs)
        horizon, record = proof_of(instance, ["cuts2", "cuts3", "half+late-job"][seed % 3])
        assert confirms(instance, horizon, record)
        for _ in range(150 if record["rows"] else 0):
            forged = copy.deepcopy(record)
            for _ in range(rng.randint(1, 3)):
                mutate(forged, rng)
            assert not confirms(instance, best, forged)


def test_no_row_or_probe_refutes_the_optimum():
    """Each rule with any parameters, beside the true proof of the optimum less one."""
    rng = random.Random(1)
    for seed in range(12):
        jobs = tiny_jobs(seed, 7) if seed % 2 else random_jobs(seed, 3, 2, 9)
        instance, best = Instance.from_jobs(jobs), optimum(jobs)
        problem = problem_of(instance)
        size, propagate = problem.duration.size, 0 < best < 999
        for _ in range(300 if size else 0):
            machine = rng.choice(problem.machine.tolist())
            mates = [i for i in range(size) if problem.machine[i] == machine or rng.random() < 0.1]
            operations = rng.choices(mates, k=1) + rng.sample(
                mates, rng.randint(0, min(4, len(mates)))
            )
            operations = operations[rng.randrange(2) :]
            reverse = rng.random() < 0.5
            heads = (problem.tail if reverse else problem.head)[operations].tolist()
            weights = [rng.randrange(5) for _ in operations]
            row = [1, reverse, rng.choice(list(RULES)), operations, heads, weights]
            probes = [rng.choices(mates, k=2)] * (propagate and rng.random() < 0.3)
            assert not confirms(instance, best, record_of([row], probes, bool(probes)))


def test_a_row_may_not_assume_a_head_that_is_not_proved():
    instance = Instance.from_jobs([[(0, 2)], [(0, 3)]])
    body = json.dumps(record_of([[1, False, "basic", [0, 1], [9, 9], []]])).encode()
    with pytest.raises(Rejected, match="not proved"):
        refute_linear(problem_of(instance), 5, body)


@pytest.mark.parametrize(
    "body",
    [b"", b"\xff", b"[" * 100_000, b"[]", b"9" * 9999, b'{"version": 2}']
    + [
        json.dumps(record).encode()
        for record in [
            {**record_of(), "rows": None},
            {**record_of(), "propagate": 1},
            record_of(probes=[[0]]),
            record_of(probes=[[0, 0]]),
            record_of(probes=[[0, 36]]),
            record_of([[]]),
            record_of([[1.5, False, "precedence", [0], [], []]]),
            record_of([[1, False, ["basic"], [0], [0], []]]),
            record_of([[1, False, "mine", [0], [0], []]]),
            record_of([[1, False, "enumerated", list(range(8)), [0] * 8, [1] * 8]]),
            *(record_of([[1, False, rule, [], [], []]]) for rule in RULES),
        ]
    ],
    ids=lambda body: str(len(body)),
)
def test_a_malformed_record_is_rejected(body):
    with pytest.raises(Rejected):
        refute_linear(problem_of(load("ft06")), 50, body)
