"""The stored certificate of ft10 still verifies, and nothing forged from it proves a falsehood."""

import io
import json
import os
import random
import struct
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from itertools import chain
from pathlib import Path

import pytest
from forgery import CLOSED, OPEN, decode, encode, header_of, pack, subtree_end, unpack
from truth import all_schedules, makespan_of, random_jobs

import jsbound
from jsbound.checker import Rejected, verify_checkpoint

STORED = Path(__file__).with_name("ft10-v1.proof")
END = [b"E", 0, b""]


@pytest.fixture
def check(tmp_path):
    def check(data, name="ft10"):
        (tmp_path / "proof").write_bytes(data)
        return jsbound.check(jsbound.load(name), tmp_path / "proof")

    return check


@pytest.fixture
def header():
    return unpack(STORED.read_bytes())[0]


@pytest.fixture
def records():
    return unpack(STORED.read_bytes())[1]


@pytest.fixture
def nodes(records):
    """Of all the trees that refute 929."""
    return decode(b"".join(body for kind, value, body in records if kind == b"T" and value >= 929))


def claim(header, bound, nodes, horizon=None):
    trees = [b"T", bound - 1 if horizon is None else horizon, encode(nodes)]
    return pack(header, [trees, [b"B", bound, b""], END])


def assert_rejected(verdict, reason):
    assert not verdict.verified and verdict.lower_bound is None
    assert reason in verdict.reason


def test_format_version_1_verifies(check, header, records, nodes):
    verdict = check(pack(header, records))
    assert (verdict.optimal, verdict.lower_bound, verdict.makespan) == (True, 930, 930)
    assert jsbound.check(jsbound.load("ft10"), STORED).optimal
    assert check(claim(header, 930, nodes)).lower_bound == 930


def test_a_raised_bound_is_rejected(check, header, records, nodes):
    assert_rejected(check(claim(header, 931, nodes)), "no contradiction")
    assert_rejected(check(claim(header, 931, nodes, horizon=929)), "nothing in the certificate")
    assert_rejected(check(pack(header, [[b"B", 2**62, b""], END])), "longer than all")


def test_a_bound_above_the_files_own_schedule_is_rejected_whatever_the_rules_say(
    check, header, records, monkeypatch
):
    monkeypatch.setattr("jsbound.checker._trees.replay", lambda *arguments: True)
    forged = [[kind, value + (kind in b"TB"), body] for kind, value, body in records]
    assert_rejected(check(pack(header, forged)), "own schedule")


def tree_around(starts, horizon, leaf, rng, depth):
    """A random tree whose only leaf of the kind `leaf` is the one that holds these starts."""
    if not depth:
        return [leaf]
    operation, before = rng.randrange(len(starts)), rng.randrange(2)
    time = rng.choice([starts[operation], starts[operation] + 1, rng.randint(0, horizon + 1)])
    branches = [tree_around(starts, horizon, leaf, rng, depth - 1), [OPEN]]
    if (starts[operation] < time) != before:
        branches.reverse()
    return [(2 * operation + before, time), *branches[0], *branches[1]]


def test_a_closed_leaf_around_a_known_schedule_never_replays():
    for seed in range(60):
        rng, jobs = random.Random(seed), random_jobs(seed, 3, 2 + seed % 2, 9)
        instance, schedule = jsbound.Instance.from_jobs(jobs), rng.choice(all_schedules(jobs))
        horizon = makespan_of(jobs, schedule) + rng.choice([0, 0, 1])
        starts = list(chain(*schedule))
        if horizon >= sum(duration for job in jobs for _, duration in job):
            continue
        for leaf in (CLOSED, OPEN):
            nodes = tree_around(starts, horizon, leaf, rng, rng.randint(0, 20))
            data = pack(header_of(jobs), [[b"T", horizon, encode(nodes)]])
            refusal = pytest.raises(Rejected, match="no contradiction")
            with ThreadPoolExecutor(1) as pool, refusal if leaf == CLOSED else nullcontext():
                verify_checkpoint(instance, io.BytesIO(data), len(data), pool, 1)


def test_trees_after_the_claim_do_not_count(check, header, nodes):
    data = pack(header, [[b"B", 930, b""], [b"T", 929, encode(nodes)], END])
    assert_rejected(check(data), "nothing in the certificate")


def test_a_dropped_subtree_is_rejected(check, header, nodes):
    last = 0
    while subtree_end(nodes, last) < len(nodes):
        last = subtree_end(nodes, last)
    splits = [at for at in range(last, len(nodes)) if nodes[at] != CLOSED]
    at = max(splits[1:] or splits, key=lambda at: subtree_end(nodes, at) - at)
    before, after = nodes[:at], nodes[subtree_end(nodes, at) :]
    assert_rejected(check(claim(header, 930, [*before, CLOSED, *after])), "no contradiction")
    assert_rejected(check(claim(header, 930, [*before, OPEN, *after])), "nothing in the")
    assert_rejected(check(claim(header, 930, before + after)), "incomplete")


def test_a_wrong_nogood_is_rejected(check, header):
    """The two nogoods would close the last tree at its root."""
    trees = [(0, 100), CLOSED, OPEN, (1, 100), CLOSED, OPEN, CLOSED]
    assert_rejected(check(claim(header, 931, trees)), "no contradiction")


def test_an_open_leaf_gives_no_nogood(check, header):
    trees = [(0, 5000), CLOSED, OPEN, (1, 5000), OPEN, CLOSED, CLOSED]
    assert_rejected(check(claim(header, 931, trees)), "no contradiction")


@pytest.mark.parametrize("split", [(200, 5), (2**40, 5), (0, 2**61 + 1), (1, 2**70)])
def test_a_number_out_of_range_is_rejected(check, header, split):
    assert_rejected(check(claim(header, 900, [split, CLOSED, CLOSED])), "out of range")


def test_depth_and_size_are_bounded(check, header):
    deep = b"\x02\x00" * (2**20 + 1) + b"\x00" * (2**20 + 2)
    assert_rejected(check(pack(header, [[b"T", 899, deep], [b"B", 900, b""], END])), "too deep")
    bomb = [b"T", 899, bytes(2**28 + 1)]
    assert_rejected(check(pack(header, [bomb, [b"B", 900, b""], END])), "at most")


def test_another_instance_is_rejected(check, records):
    assert_rejected(check(STORED.read_bytes(), "orb02"), "another instance")
    jobs = jsbound.load("ft10").jobs
    jobs[3][4] = (jobs[3][4][0], jobs[3][4][1] + 1)
    assert_rejected(jsbound.check(jsbound.Instance.from_jobs(jobs), STORED), "another instance")


def test_names_and_padding_do_not_make_another_instance():
    jobs = [[(f"M{9 - m}", p) for m, p in job] + [("X", 0)] for job in jsbound.load("ft10").jobs]
    assert jsbound.check(jsbound.Instance.from_jobs(jobs), STORED).optimal


def test_a_forged_overload_or_schedule_is_rejected(check, header, records):
    overload = next(body for kind, _, body in records if kind == b"O")
    assert check(pack(header, [[b"O", 807, overload], [b"B", 808, b""], END])).verified
    empty, outside = struct.pack("<3q", 0, 2000, 2000), struct.pack("<3q", -1, 0, 0)
    for body in (overload, empty, outside, b""):
        assert_rejected(check(pack(header, [[b"O", 808, body], [b"B", 809, b""], END])), "overload")
    starts = next(body for kind, _, body in records if kind == b"S")
    for value, body in ((929, starts), (930, bytes(800)), (930, starts[8:]), (930, b"\xff" * 800)):
        assert_rejected(check(pack(header, [[b"S", value, body], END])), "schedule")


def test_mutated_trees_never_prove_a_false_bound(check, header, nodes):
    rng = random.Random(0)
    for _ in range(60):
        forged = list(nodes)
        for at in rng.sample(range(len(nodes)), rng.choice([1, 5, 50])):
            leaf = forged[at] in (CLOSED, OPEN)
            forged[at] = CLOSED if leaf else (rng.randrange(200), rng.choice([0, 400, 2**61]))
        assert not check(claim(header, 931, forged)).verified


def test_a_cut_or_damaged_file_is_never_verified(check):
    data, rng = STORED.read_bytes(), random.Random(0)
    for size in [*range(8, 150), *rng.sample(range(150, len(data)), 20), len(data) - 1]:
        verdict = check(data[:size])
        assert not verdict.verified and "cut off" in verdict.reason
        assert (verdict.lower_bound or 0) <= 930
    assert check(data[:-1]).lower_bound == 930
    for at in [*range(150), *rng.sample(range(150, len(data)), 100)]:
        assert not check(data[:at] + bytes([data[at] ^ 1 << at % 8]) + data[at + 1 :]).verified
    assert_rejected(check(data + b"x"), "after the end")
    assert_rejected(check(data[:8] + b"\x02" + data[9:]), "format version 2")


def test_the_checker_gives_the_same_answers_without_compilation(tmp_path):
    instance = jsbound.load("ft10")
    jsbound.lower_bound(instance, target=875, workers=1, proof=tmp_path / "true")
    header, records = unpack((tmp_path / "true").read_bytes())
    # The first tree has a time that does not fit the checker's 16-bit windows.
    forged = [[b"T", 930, encode([(0, 2**40), CLOSED, OPEN])]]
    forged += [[kind, value + 56 * (kind in b"TB"), body] for kind, value, body in records]
    (tmp_path / "false").write_bytes(pack(header, forged))
    for name, bound in (("true", 875), ("false", None)):
        command = [sys.executable, "-m", "jsbound", "check", "ft10", tmp_path / name, "--json"]
        run = subprocess.run(
            command, env=os.environ | {"NUMBA_DISABLE_JIT": "1"}, capture_output=True
        )
        assert json.loads(run.stdout)["lower_bound"] == bound
        assert jsbound.check(instance, tmp_path / name).lower_bound == bound
        assert not run.stderr.count(b"Warning")
