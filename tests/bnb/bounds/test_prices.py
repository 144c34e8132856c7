"""The bound by prices, against brute force, the definition tick by tick, and the checkers."""

import io
import struct

import numpy as np
import pytest
from forgery import unpack
from priced import certificate, one_machine, opened, price_bound, worth
from real_shops import best_value, tiny_sum_shop

import jsbound
from jsbound import Instance, Job
from jsbound.bnb.bounds import post_price_bounds
from jsbound.bnb.bounds._paths import Grid, chains_of
from jsbound.bnb.bounds._prices import Market
from jsbound.core import shop_of
from jsbound.proof import Prices
from jsbound.proof._prices import prices_body


def finished(slices):
    try:
        while True:
            next(slices)
    except StopIteration as end:
        return end.value


def assert_proves(instance, proof, bound):
    """Both as a certificate and as a plain proof. Return the latter."""
    plain = proof.with_suffix(".plain")
    jsbound.expand(instance, proof, plain)
    for path in (proof, plain):
        verdict = jsbound.check(instance, path, workers=1)
        assert verdict.verified, verdict.reason
        assert verdict.lower_bound == shop_of(instance).objective.value(bound)
    return plain


def test_it_is_certified_and_never_above_the_optimum(tmp_path):
    positive = tight = 0
    for seed in range(60):
        shop, proof = tiny_sum_shop(seed), tmp_path / f"{seed}.proof"
        instance, best = Instance.from_jobs(**shop), best_value(shop)
        if bound := price_bound(instance, proof):
            assert_proves(instance, proof, bound)
            value = shop_of(instance).objective.value(bound)
            assert best is None or value <= best
            positive, tight = positive + 1, tight + (value == best)
    assert positive > 40 and tight > 15


def test_with_any_prices_all_three_find_exactly_what_the_definition_gives(tmp_path):
    proved, proof = 0, tmp_path / "proof"
    for seed in range(150):
        rng, stated = np.random.default_rng(seed), tiny_sum_shop(seed, 5)
        instance = Instance.from_jobs(**stated)
        shop = shop_of(instance)
        if not (chains := chains_of(shop, shop.objective)).first.size:
            continue
        origin = int(rng.integers(chains.earliest[chains.first].min() + 1))
        grid = Grid(origin, int(rng.integers(1, 12)), int(rng.integers(1, 9)))
        table = rng.integers(-3, 9, (shop.resources, grid.spans)).clip(0)
        prices = Prices(int(rng.choice([1, 7, 30, 400])), origin, grid.width, table)
        numbers = np.frombuffer(prices_body(shop, prices), "<i8").tolist()
        bound, best = worth(instance, numbers), best_value(stated)
        assert finished(Market(shop, chains, grid).bound(prices)) == bound
        assert best is None or shop.objective.value(bound) <= best
        if bound > 0:
            proved += 1
            proof.write_bytes(certificate(instance, bound - 1, numbers))
            plain = assert_proves(instance, proof, bound)
            proof.write_bytes(certificate(instance, bound, numbers))
            plain.write_text(plain.read_text().replace(f"horizon {bound - 1}", f"horizon {bound}"))
            assert not jsbound.check(instance, proof).verified
            assert best is None or not jsbound.check(instance, plain).verified
    assert proved > 70


@pytest.mark.parametrize(("scale", "release"), [(1, 0), (10**9, 0), (2**45, 0), (1, 2**59)])
def test_it_nearly_solves_one_machine_at_any_size_of_the_times(scale, release, tmp_path):
    instance, best = one_machine(20, scale, release)
    bound = price_bound(instance, tmp_path / "proof")
    assert 0.99 * best < bound <= best
    assert_proves(instance, tmp_path / "proof", bound)


@pytest.mark.parametrize("duration", [7, 2**50 + 1])
def test_it_counts_late_jobs(duration, tmp_path):
    jobs = [Job([(0, duration)], due=4 * duration)] * 10
    instance = Instance.from_jobs(jobs, objective="late-jobs")
    assert price_bound(instance, tmp_path / "proof") == 6
    assert_proves(instance, tmp_path / "proof", 6)


def test_a_resumed_run_begins_at_the_saved_prices(tmp_path):
    (instance, best), path = one_machine(20), tmp_path / "proof"
    board, proof = opened(instance, path)
    next(None for _ in post_price_bounds(board, proof) if board.lower_bound > 0.98 * best)
    proof.commit()
    saved = board.lower_bound
    board, proof = opened(instance, path, resume=True)
    next(None for _ in post_price_bounds(board, proof) if board.lower_bound)
    proof.commit()
    assert saved <= board.lower_bound <= best
    assert_proves(instance, path, board.lower_bound)


def test_a_chain_that_is_too_long_to_check_gets_no_prices():
    jobs = [Job([(k % 3, 1 + k % 7) for k in range(5000)])] * 2
    assert price_bound(Instance.from_jobs(jobs, objective="completion")) == 0


def test_the_record_proves_just_its_bound_and_expands_to_one_leaf(tmp_path):
    (instance, best), path = one_machine(20), tmp_path / "proof"
    board, proof = opened(instance, path)
    next(None for _ in post_price_bounds(board, proof) if board.lower_bound > 0.9 * best)
    proof.commit()
    (_, horizon, body), *_ = unpack(path.read_bytes())[1]
    assert worth(instance, struct.unpack(f"<{len(body) // 8}q", body)) == horizon + 1
    jsbound.expand(instance, path, text := io.BytesIO())
    assert [line.split()[0] for line in text.getvalue().splitlines()] == [
        b"version",
        b"horizon",
        b"lemma",
        b"prices",
    ]
