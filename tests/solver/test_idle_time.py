"""Machines that must idle at both ends: the first bound, the search, and both kinds of proof."""

import random

import pytest
from plain_proofs import json_text, proved_bound

import jsbound
from jsbound import Instance, Job, Operation
from jsbound.checker.rules import _idle

pytestmark = pytest.mark.slow


def balanced_shop(seed, jobs=6, steps=4, machines=4):
    """Its machines are nearly full, and few operations can open or close them."""
    rng = random.Random(seed)

    def step():
        duration, spread = rng.randint(2, 20), rng.choice([0, 6]) * (seed % 2)
        names = rng.sample(range(machines), rng.choice([1, 2, 2]))
        return Operation(options=[(f"M{m}", duration + rng.randint(0, spread)) for m in names])

    return {"jobs": [Job([step() for _ in range(steps)]) for _ in range(jobs)], "downtime": {}}


def expanded_bound(shop, folder):
    instance, stated, plain = Instance.from_jobs(**shop), folder / "shop.json", folder / "plain"
    stated.write_text(json_text(shop))
    jsbound.expand(instance, folder / "proof", plain)
    return proved_bound(instance, stated, plain)


@pytest.fixture
def without_the_rule(monkeypatch):
    def is_verified(instance, proof):
        with monkeypatch.context() as patch:
            patch.setattr(_idle, "_MOST_OPTIONS", 0)
            return jsbound.check(instance, proof).verified

    return is_verified


def test_the_first_bound_counts_a_gap_after_the_first_operation(tmp_path, without_the_rule):
    """A and B have 27 to do. Each can do only 1 before the time 5, so they need 5 + 25 / 2."""
    either = [Operation(options=[("A", 2 + j % 2), ("B", 2 + j % 2)]) for j in range(10)]
    jobs = [Job([Operation(options=[(machine, 1)])]) for machine in "AB"]
    shop = {"jobs": jobs + [Job([each], release=5) for each in either], "downtime": {}}
    instance = Instance.from_jobs(**shop)
    assert (
        jsbound.lower_bound(instance, method="preemptive", proof=tmp_path / "proof").lower_bound
        == 18
    )
    assert jsbound.check(instance, tmp_path / "proof").lower_bound == 18
    assert not without_the_rule(instance, tmp_path / "proof")
    assert expanded_bound(shop, tmp_path) == 18


def test_balanced_shops_have_the_optimum_of_cp_sat(tmp_path, without_the_rule):
    pytest.importorskip("ortools")
    needed = 0
    for seed in range(12):
        shop = balanced_shop(seed)
        instance = Instance.from_jobs(**shop)
        best = jsbound.solve(instance, method="cp-sat", workers=1).value
        assert jsbound.solve(instance, workers=1, proof=tmp_path / "proof").value == best, seed
        assert jsbound.check(instance, tmp_path / "proof").lower_bound == best, seed
        assert expanded_bound(shop, tmp_path) == best, seed
        needed += not without_the_rule(instance, tmp_path / "proof")
    assert needed >= 3
