"""Capacities, set-ups, maximal waits, blocking and fixed starts, solved and checked."""

import copy
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from forgery import CLOSED, OPEN, decode, pack, unpack
from real_shops import SUMS
from rich_shops import FEATURES, best_value, rich_shop, tiny_rich_shop, value_of

import jsbound
from jsbound import InputError, Instance, Job, Operation
from jsbound.bnb.propagation._state import SETTLED
from jsbound.bnb.search import ShortSearches, Space, tuning
from jsbound.checker import _replay, _shop_windows, any_problem_of
from jsbound.checker._shop_windows import decide
from jsbound.checker._trees import Tree, _replay as replay_tree
from jsbound.core import pooled, shop_of
from jsbound.solver._warnings import _hurried_setups

STORED = Path(__file__).parents[1] / "checker"


def assert_solved(shop, best, proof, **options):
    instance = Instance.from_jobs(**shop)
    proof.unlink(missing_ok=True)
    result = jsbound.solve(instance, proof=proof, **{"incumbents": [], "workers": 1} | options)
    assert result.certified and (result.lower_bound, result.infeasible) == (best, best is None)
    if best is not None:
        assert value_of(shop, instance, result.starts, result.machines) == result.value == best
    verdict = jsbound.check(instance, proof, workers=1)
    assert verdict.verified, verdict.reason
    assert (verdict.lower_bound, verdict.value, verdict.infeasible) == (best, best, best is None)
    return result


def test_every_mix_agrees_with_brute_force_and_no_higher_bound_verifies(tmp_path):
    statuses, proof = set(), tmp_path / "proof"
    for seed in range(160):
        shop = tiny_rich_shop(seed, operations=5)
        result = assert_solved(shop, best_value(shop), proof)
        statuses.add(result.status)
        if result.value and seed % 2:
            header, records = unpack(proof.read_bytes())
            raised = [[kind, value + 1, body] for kind, value, body in records if kind in b"TWB"]
            proof.write_bytes(pack(header, [*raised, [b"E", None, b""]]))
            verdict = jsbound.check(result.instance, proof, workers=1)
            assert not verdict.verified and "cut" not in verdict.reason
    assert statuses == {"optimal", "infeasible"}


def test_larger_shops_have_the_optimum_of_cp_sat(tmp_path):
    pytest.importorskip("ortools")
    nodes = 0
    for seed in range(14):
        rng = random.Random(seed)
        features = [
            FEATURES[seed % 7],
            rng.choice(FEATURES),
            rng.choice(["options", "with", "wait"]),
        ]
        features += [rng.choice([*SUMS, "downtime", "after", "due"])]
        shop = rich_shop(rng, features, jobs=7, operations=21, machines=3)
        if _hurried_setups(shop_of(Instance.from_jobs(**shop))):
            continue
        peer = jsbound.solve(Instance.from_jobs(**shop), method="cp-sat", workers=1)
        assert peer.status in ("optimal", "infeasible")
        nodes += assert_solved(shop, peer.value, tmp_path / "proof", workers=2).nodes
    assert nodes > 300


def closed_leaves(nodes):
    """The decisions above each, in a tree."""
    path, pending = [], []
    for node in nodes:
        if node not in (CLOSED, OPEN):
            pending.append([*path, (node[0] ^ 1, node[1])])
            path = [*path, node]
            continue
        if node == CLOSED:
            yield path
        if not pending:
            return
        path = pending.pop()


def test_each_leaf_closes_with_no_help_from_the_nodes_above_it(tmp_path, monkeypatch):
    """A rule that is not monotone would need the windows that an earlier node had."""
    monkeypatch.setattr(tuning, "first_restart", 10**6)
    leaves, proof = 0, tmp_path / "proof"
    for seed in range(50):
        features = [FEATURES[seed % 6], "capacity" if seed % 3 else "setups"]
        instance = Instance.from_jobs(**rich_shop(random.Random(seed), features, 8, 22, 3))
        best = jsbound.solve(instance, incumbents=[], workers=1, time_limit=0.1)
        if best.status != "optimal":
            continue
        proof.unlink(missing_ok=True)
        jsbound.lower_bound(instance, target=best.value, proof=proof, workers=1)
        for _, horizon, body in [each for each in unpack(proof.read_bytes())[1] if each[0] == b"T"][
            :2
        ]:
            root = any_problem_of(instance).windows(horizon, [])
            for path, _ in zip(closed_leaves(decode(body)), range(100), strict=False):
                windows = root._replace(low=root.low.copy())
                bounds = [(side, _replay._bound(windows, side, time)) for side, time in path]
                if all(decide(windows, *each) for each in bounds):
                    leaf = np.frombuffer(b"\0", np.uint8)
                    replay_tree(windows, Tree(horizon, leaf, np.zeros((0, 2), np.int64), 0, True))
                leaves += 1
    assert leaves > 500


def loosened(shop):
    """The shop with one capacity, set-up, maximal wait, fixed start or blocking given up."""
    for key in ("capacity", "setups", "first_setups"):
        for name, entry in shop.get(key, {}).items():
            yield shop | {key: shop[key] | {name: entry + 1 if key == "capacity" else {}}}
    for j, job in enumerate(shop["jobs"]):
        for k, step in enumerate(job.operations):
            free = replace(step, max_wait=None, start=None, blocking=False)
            if free != step:
                other = copy.deepcopy(shop)
                other["jobs"][j].operations[k] = free
                yield other


def test_the_trees_of_a_shop_prove_nothing_false_of_a_looser_one(tmp_path):
    proof, cheaper = tmp_path / "proof", 0
    for seed in range(70):
        shop = tiny_rich_shop(seed, [FEATURES[seed % 7]], operations=5)
        best = jsbound.solve(
            Instance.from_jobs(**shop), proof=proof, incumbents=[], workers=1
        ).value
        header, records = unpack(proof.read_bytes())
        for other in loosened(shop):
            instance, true = Instance.from_jobs(**other), best_value(other)
            if true != best and instance.features:
                cheaper += 1
                assert "another instance" in jsbound.check(instance, proof).reason
                problem = any_problem_of(instance)
                own = header[:-36] + problem.version.to_bytes(4, "little") + problem.fingerprint()
                trees = [record for record in records if record[0] in b"TWB"]
                (tmp_path / "forged").write_bytes(pack(own, [*trees, [b"E", None, b""]]))
                assert not jsbound.check(instance, tmp_path / "forged", workers=1).verified
                break
        proof.unlink()
    assert cheaper > 8


@pytest.mark.parametrize(
    "more",
    [
        {"setups": {"Saw": {"a": {"a": 500}}}},
        {"first_setups": {"Saw": {"a": 500}}},
        {"first_setups": {"Crane": {"a": 500}}},
        {"start": 500},
    ],
)
def test_a_shop_that_is_feasible_only_late_is_not_called_infeasible(more, tmp_path):
    step = Operation(options=[("Saw", 1)], with_=["Crane"], family="a")
    jobs = [Job([replace(step, start=more.pop("start", None))]), Job([step, step])]
    shop = {"jobs": jobs, "downtime": {}, **more}
    assert assert_solved(shop, best_value(shop), tmp_path / "proof").value > 500


def test_identical_machines_as_options_get_the_proof_of_a_capacity(tmp_path):
    shop = rich_shop(random.Random(5), [], jobs=12, operations=30, machines=3)
    names = {step.options[0][0] for job in shop["jobs"] for step in job.operations}
    doubled = [
        Job(
            [
                Operation(options=[(m + k, p) for k in "ab"])
                for s in job.operations
                for m, p in s.options
            ]
        )
        for job in shop["jobs"]
    ]
    best = jsbound.solve(Instance.from_jobs(**shop, capacity=dict.fromkeys(names, 2)), workers=1)
    result = assert_solved(shop | {"jobs": doubled}, best.value, tmp_path / "proof")
    assert best.status == "optimal" and result.nodes < 20_000
    trees = (
        decode(body)
        for kind, _, body in unpack((tmp_path / "proof").read_bytes())[1]
        if kind == b"T"
    )
    assert all(node in (CLOSED, OPEN) or node[0] < 60 for tree in trees for node in tree)


@pytest.mark.parametrize("seed", [0, 45, 48])
def test_a_job_that_may_not_wait_is_one_train_through_a_pool(seed, tmp_path):
    instance = Instance.from_jobs(**tiny_rich_shop(seed, ["twins", "no_wait"], 18))
    jsbound.solve(instance, proof=tmp_path / "proof", incumbents=[], workers=1)
    assert jsbound.check(instance, tmp_path / "proof", workers=1).verified


@pytest.mark.parametrize(
    ("odd", "more"),
    [
        (Operation(options=[("A", 1), ("B", 2)]), {}),
        (Operation(options=[("A", 1), ("C", 1)]), {}),
        (Operation("B", 1), {}),
        (Operation("C", 1, with_=["B"]), {}),
        (Operation("C", 1), {"downtime": {"B": [(1, 2)]}}),
        (Operation("C", 1, family="a"), {"first_setups": {"B": {"a": 1}}}),
    ],
)
def test_machines_that_differ_in_any_way_are_no_pool(odd, more):
    either = [Operation(options=[("A", 1), ("B", 1)])]
    assert pooled(shop_of(Instance.from_jobs([either, [("C", 1)]])))
    assert not pooled(shop_of(Instance.from_jobs([either, [odd]], **more)))


def test_windows_that_would_creep_round_a_cycle_fail_within_a_few_laps():
    """Each lap gains one tick, of the 9,000 that the windows have."""
    steps = [Operation("A", 1, max_wait=1), ("B", 2), Operation("C", 1, after=[(0, 0)])]
    instance = Instance.from_jobs([steps, [Operation("D", 1, release=9000)]])
    searches = ShortSearches(shop_of(instance), Space(9005, 9005, 0), np.zeros(1, np.int64))
    assert searches.fit(9005, 1).refuted
    assert 0 < searches._workspace.state.agenda[SETTLED] < 200
    windows, none = any_problem_of(instance).windows(9005, []), np.zeros((0, 2), np.int64)
    saved, path = np.zeros((2, windows.low.size), windows.low.dtype), np.zeros((0, 3), np.int64)
    leaf = np.frombuffer(b"\0", np.uint8)
    assert _replay.replay(windows, leaf, none, np.zeros(0, np.uint32), saved, path)
    assert 0 < windows.effort[_shop_windows.SETTLED] < 200


def test_the_lags_starts_and_deadlines_that_clash_are_named():
    first = Job([Operation("Saw", 2, start=1, max_wait=3), Operation("Drill", 4)], name="A")
    second = Job([Operation("Drill", 9, max_wait=50), ("Saw", 1)], name="B", deadline=12)
    third = Job([Operation("Oven", 1, start=0)], name="C", deadline=99)
    assert jsbound.solve(Instance.from_jobs([first, second, third])).clashing_deadlines == (
        "job B by 12",
        "job A, operation 0 starts at 1",
        "job A, operation 0 waits at most 3",
    )


@pytest.mark.parametrize(
    ("field", "cause"), [({"blocking": True}, "blocks"), ({"max_wait": 4}, "may not wait")]
)
def test_two_steps_with_no_time_for_their_set_up_are_named(field, cause):
    jobs = [Job([Operation("Saw", 2, **field), ("Saw", 3)], name="Gate", family="a")]
    with pytest.warns(RuntimeWarning, match=f"operation 1 needs a set-up of 5 on Saw .* {cause}"):
        assert jsbound.solve(Instance.from_jobs(jobs, setups={"Saw": {"a": {"a": 5}}})).infeasible


def test_a_run_resumes_and_a_target_is_proved_or_beaten(tmp_path):
    shop = rich_shop(random.Random(3), ["setups", "capacity"], 5, 15, 3)
    instance, path = Instance.from_jobs(**shop), tmp_path / "proof"
    best = jsbound.solve(instance, workers=1)
    assert jsbound.lower_bound(instance, target=best.value, workers=1).lower_bound == best.value
    assert jsbound.lower_bound(instance, target=best.value + 1, workers=1).value == best.value
    first = jsbound.solve(instance, proof=path, initial=best.schedule, time_limit=0)
    assert first.lower_bound < first.value == best.value
    assert jsbound.solve(instance, proof=path, resume=True).lower_bound == best.value
    assert jsbound.check(instance, path).optimal


@pytest.mark.parametrize(
    ("run", "method"),
    [(jsbound.solve, "edge-finder"), (jsbound.lower_bound, "cuts1"), (jsbound.heuristic, "ga")],
)
def test_a_method_for_the_job_shop_refuses_them_by_name(run, method):
    jobs = [[Operation("Saw", 1, blocking=True), ("Saw", 1)]]
    with pytest.raises(InputError, match="capacities and blocking"):
        run(Instance.from_jobs(jobs, capacity={"Saw": 2}), method=method)


def test_the_stored_proofs_with_every_table_verify_and_expand(tmp_path):
    instance = jsbound.read(STORED / "rich-shop.json")
    jsbound.expand(instance, STORED / "rich-shop-v3.proof", tmp_path / "plain")
    for file in STORED / "rich-shop-v3.proof", STORED / "rich-shop-v2.plain", tmp_path / "plain":
        verdict = jsbound.check(instance, file)
        assert verdict.optimal and verdict.value == 295
