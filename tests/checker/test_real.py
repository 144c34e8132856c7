"""Version 2: the checker does what the manual says, and confirms no false claim."""

import io
import random
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache
from itertools import chain
from pathlib import Path

import numpy as np
import pytest
from forgery import CLOSED, OPEN, encode, header_of, pack
from real_reference import Reference, packed
from real_shops import FEATURES, best_value, random_shop, tiny_shop, value_of

from jsbound import Instance, Job, Operation, check, read
from jsbound.checker import Rejected, _replay, _trees, verify
from jsbound.checker._shop import ShopProblem
from jsbound.checker._shop_rules import narrow_shop
from jsbound.checker._shop_windows import HEAD, TAIL, TAKEN, decide
from jsbound.checker.rules._workload import weights_in

END = [b"E", 0, b""]
POOL = ThreadPoolExecutor(1)


def proved(shop, records):
    """None if the records are rejected."""
    file = io.BytesIO(pack(Reference(shop).header(), [*records, END]))
    try:
        return verify(Instance.from_jobs(**shop), file, POOL, 1)
    except Rejected as error:
        assert "another instance" not in str(error)
        return None


def claim(bound, nodes, weights=()):
    records = [[b"W", 0, packed(list(chain(*pairs)))] for pairs in weights]
    return [*records, [b"T", bound - 1, encode(nodes)], [b"B", bound, b""]]


@cache
def solved():
    """Tiny shops, each with its optimum by brute force, and the reference's proof of that."""
    cases = []
    for seed in range(60):
        rng, shop = random.Random(seed), tiny_shop(seed, operations=5)
        if Instance.from_jobs(**shop).features:
            reference, best = Reference(shop), best_value(shop)
            bound = reference.last_end + 1 if best is None else best + reference.earliest_due
            weights = reference.random_weights(rng)[: seed % 4]
            nodes, schedule = reference.tree(reference.root(bound - 1), weights, rng)
            assert schedule is None
            if best is not None:
                schedule = reference.tree(reference.root(bound), weights, rng)[1]
            cases.append((shop, best, bound, nodes, weights, schedule))
    return cases


def test_optima_and_infeasibility_are_verified_and_no_higher_bound():
    for shop, best, bound, nodes, weights, schedule in solved():
        records = claim(bound, nodes, weights) + (
            [[b"S", bound, packed(schedule)]] if schedule else []
        )
        found = proved(shop, records)
        assert (found.lower_bound, found.value, found.infeasible) == (best, best, best is None)
        assert not proved(shop, claim(bound + 1, nodes, weights))
    assert 2 < sum(case[1] is None for case in solved()) < 20


def fails(w):
    """Replay a closed leaf, which narrows the windows."""
    leaf, none = np.frombuffer(encode([CLOSED]), np.uint8), np.empty((0, 2), np.int64)
    saved = np.empty((2, w.low.size), w.low.dtype)
    return _replay.replay(w, leaf, none, np.empty(0, np.uint32), saved, np.empty((0, 3), np.int64))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("seeds", "longest", "fails", "idle"),
    [(100, [4, 9, 30], fails, True), (20, [1500, 3000, 6000], lambda w: not narrow_shop(w), False)],
    ids=["compiled", "in Python, about the end of 16 bits"],
)
def test_the_rules_reach_the_fixpoint_of_the_manual(seeds, longest, fails, idle):
    failures = nodes = 0
    for seed in range(seeds):
        rng = random.Random(seed)
        features = [name for name in FEATURES if rng.random() < 0.5] + ["options", "release"][
            seed % 2 :
        ]
        shop = random_shop(rng, features, 4, 10, 3, rng.choice(longest))
        instance, reference = Instance.from_jobs(**shop), Reference(shop)
        weights, horizon = reference.random_weights(rng), rng.randint(0, reference.last_end // 2)
        problem = ShopProblem(instance)
        tables = [weights_in(problem, packed(list(chain(*pairs)))) for pairs in weights]
        w, node = problem.windows(horizon, tables), reference.root(horizon)
        possible = True
        for _ in range(12):
            node = reference.narrowed(node, weights, idle)
            assert (possible and not fails(w)) == (node is not None), seed
            if node is None:
                failures += 1
                break
            nodes += 1
            assert node == {
                option: [w.low[slot[HEAD]], w.frame - w.low[slot[TAIL]]]
                for option, slot in enumerate(w.slots[: len(reference.options)])
                if w.low[slot[TAKEN] + 1] < w.frame
            }, seed
            code = rng.randrange(2 * problem.variables)
            if code < 2 * reference.size:
                time = rng.randint(*node[reference.left(node, code // 2)[0]])
            else:
                time = rng.choice([1] * 20 + [0, 2])
            node = reference.entered(node, code, time)
            possible = decide(w, code, _replay._bound(w, code, time))
    assert failures > seeds / 3 and nodes > seeds


def changed(shop, rng):
    """With one date, wait, option, resource, precedence or span of downtime another."""
    jobs, downtime = list(shop["jobs"]), dict(shop["downtime"])
    j = rng.randrange(len(jobs))
    operations = list(jobs[j].operations)
    k = rng.randrange(len(operations))
    (machine, duration), *others = operations[k].options
    change = rng.choice(
        [
            {"release": None, "deadline": None},
            {"wait": operations[k].wait // 2},
            {"options": [(machine, duration // 2), *others]},
            {"options": [(machine, duration), *others, ("Spare", duration)]},
            {"with_": (), "after": ()},
        ]
    )
    operations[k] = replace(operations[k], **change)
    due = None if jobs[j].due is None else jobs[j].due + rng.randint(-3, 3)
    change = rng.choice(
        [{}, {"due": due}, {"release": None}, {"deadline": None}, {"order": "none"}]
    )
    jobs[j] = replace(jobs[j], operations=operations, **change)
    used = {m for job in jobs for o in job.operations for m in [*dict(o.options), *o.with_]}
    return {
        "jobs": jobs,
        "downtime": {m: s[rng.random() < 0.2 :] for m, s in downtime.items() if m in used},
    }


def test_a_true_proof_proves_nothing_false_of_a_changed_shop():
    rng, refused = random.Random(0), 0
    for shop, _, bound, nodes, weights, _ in solved():
        other = changed(shop, rng)
        if Instance.from_jobs(**other).features:
            found, best = proved(other, claim(bound, nodes, weights)), best_value(other)
            assert not found or best is None or (not found.infeasible and found.lower_bound <= best)
            refused += not found
    assert refused > 10


def test_forged_trees_and_weights_never_prove_a_false_bound():
    rng = random.Random(0)
    for shop, best, bound, nodes, _, _ in solved():
        reference = Reference(shop)
        sides = 2 * (reference.size + len(reference.choices))
        for _ in range(0 if best is None else 3):
            splits = [
                (rng.randrange(sides), rng.choice([0, 1, 1, 2, bound // 2, 2**61]))
                for _ in range(6)
            ]
            lemmas = [*splits[:2], CLOSED, OPEN, OPEN] * rng.randrange(2)
            forged = [
                each if each == CLOSED or rng.random() < 0.8 else rng.choice(splits)
                for each in nodes
            ]
            assert not proved(
                shop, claim(bound + 1, lemmas + forged, reference.random_weights(rng))
            )


def test_a_closed_leaf_around_a_known_schedule_never_replays():
    rng = random.Random(0)
    for shop, _, bound, _, weights, schedule in (case for case in solved() if case[5]):
        reference = Reference(shop)
        values = schedule[: reference.size]
        values += [option in schedule[reference.size :] for option in reference.choices]
        path = [(2 * v + side, x + side) for v, x in enumerate(values) for side in (0, 1)]
        path = rng.sample(path, rng.randint(0, len(path)))
        trees = [*path, CLOSED, *[OPEN] * len(path), *[CLOSED] * bool(path)]
        file = io.BytesIO(pack(reference.header(), [*claim(bound + 1, trees, weights), END]))
        with pytest.raises(Rejected, match="no contradiction"):
            verify(Instance.from_jobs(**shop), file, POOL, 1)


def test_a_changed_schedule_is_verified_only_if_it_is_one():
    rng, outcomes = random.Random(0), set()
    for shop, _, _, _, _, schedule in (case for case in solved() if case[5]):
        reference, instance = Reference(shop), Instance.from_jobs(**shop)
        for _ in range(6):
            starts, options = schedule[: reference.size], schedule[reference.size :]
            i = rng.randrange(reference.size)
            starts[i], options[i] = starts[i] + rng.randint(-3, 3), rng.choice(reference.of[i])
            names = [reference.resources[reference.options[o][1]] for o in options]
            machines = instance._by_job([instance.machine_names.index(name) for name in names])
            try:
                value = value_of(shop, instance, instance._by_job(starts), machines)
            except AssertionError:
                value = None
            ends = [
                start + reference.options[o][2] for start, o in zip(starts, options, strict=True)
            ]
            late = max(end - dates[2] for end, dates in zip(ends, reference.dates, strict=True))
            found = proved(shop, [[b"S", late + reference.earliest_due, packed(starts + options)]])
            assert (found and (found.value, found.makespan)) == (
                None if value is None else (value, max(ends))
            )
            outcomes.add(value is None)
    assert outcomes == {False, True}


# Three operations of 2 on either of two machines.
PARALLEL = {"jobs": [Job([Operation(options=[("A", 2), ("B", 2)])])] * 3, "downtime": {}}


def test_the_workload_bound_needs_its_weights_before_the_claim():
    weights, trees, bound = claim(3, [CLOSED], [[(0, 1), (1, 1)]])
    unlike = PARALLEL | {"downtime": {"B": [(9, 10)]}}  # identical machines need no weights
    assert proved(unlike, [trees, weights, weights, bound]).lower_bound == 3
    assert not proved(unlike, [trees, bound, weights])
    assert proved(PARALLEL, [trees, bound]).lower_bound == 3


@pytest.mark.parametrize(
    "record",
    [
        [b"W", 0, packed([0])],
        [b"W", 0, packed([0, 1, 2, 1])],
        [b"W", 0, packed([6, 1])],
        [b"W", 0, packed([-1, 1])],
        [b"W", 0, packed([0, -1])],
        [b"W", 0, packed([0, 2**62, 1, 2**62])],
        [b"T", 9, encode([(18, 1), OPEN, OPEN])],
        [b"S", 4, packed([0, 0, 2, 0, 3, 0])],
        [b"S", 4, packed([0, 0, 2, 0, 3, 6])],
        [b"S", 3, packed([0, 0, 2, 0, 3, 4])],
        [b"S", 4, packed([0, 0, 2])],
        [b"O", 2, packed([0, 0, 0])],
        [b"B", 7, b""],
        [b"B", 8, b""],
    ],
)
def test_a_malformed_or_false_record_is_rejected(record):
    true = [*claim(2, [CLOSED]), [b"S", 4, packed([0, 0, 2, 0, 3, 4])]]
    assert proved(PARALLEL, true).value == 4
    assert not proved(PARALLEL, [record, *true])


def test_a_certificate_of_the_plain_job_shop_is_not_one_of_the_real_shop():
    """A shop's first options, without its dates, make a job shop with another optimum."""
    file = io.BytesIO(pack(header_of([[(0, 2)]] * 3), [*claim(6, [CLOSED]), END]))
    assert verify(Instance.from_jobs([[(0, 2)]] * 3), file, POOL, 1).lower_bound == 6
    with pytest.raises(Rejected, match="another instance"):
        verify(Instance.from_jobs(**PARALLEL), file, POOL, 1)


def test_a_tree_too_deep_for_the_saved_windows_gets_the_same_verdict(monkeypatch):
    monkeypatch.setattr(_trees, "SAVED_BYTES", 0)
    rng = random.Random(0)
    shop = {"jobs": [Job([Operation(options=[("A", 2), ("B", 2)])])] * 5, "downtime": {}}
    nodes = Reference(shop).tree(Reference(shop).root(5), [], rng)[0]
    assert len(nodes) > 20 and proved(shop, claim(6, nodes)).lower_bound == 6
    assert not proved(shop, claim(7, nodes))


def test_the_example_of_the_manual():
    records = [
        [b"S", 4, packed([0, 0, 2, 0, 3, 4])],
        [b"T", 3, bytes([8, 1, 0, 0])],
        [b"B", 4, b""],
    ]
    assert proved(PARALLEL, records)[:2] == (4, 4)


def test_the_stored_certificate_of_version_2_verifies():
    shop = read(Path(__file__).with_name("real-shop.json"))
    verdict = check(shop, Path(__file__).with_name("real-shop-v2.proof"))
    assert len(shop.features) == 10 and verdict.objective == "lateness"
    assert (verdict.optimal, verdict.lower_bound, verdict.value) == (True, 51, 51)
    assert (verdict.makespan, verdict.infeasible, verdict.catalogue) == (473, False, None)
