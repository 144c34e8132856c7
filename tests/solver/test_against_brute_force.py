import pytest
from truth import makespan_of, optimum, random_jobs, tiny_jobs

import jsbound
from jsbound import Instance


def solve_and_check(jobs, proof, **options):
    instance = Instance.from_jobs(jobs)
    result = jsbound.solve(instance, proof=proof, **options)
    verdict = jsbound.check(instance, proof, workers=1)
    assert (result.status, result.certified, verdict.reason) == ("optimal", True, None)
    assert verdict.optimal
    assert verdict.lower_bound == result.makespan == makespan_of(jobs, result.starts)
    return result.makespan


@pytest.mark.parametrize("batch", range(4))
def test_tiny_shops_of_every_shape_get_the_true_optimum(batch, tmp_path):
    for seed in range(500 * batch, 500 * (batch + 1)):
        jobs = tiny_jobs(seed)
        options = {"workers": 1 + seed % 3, "incumbents": [] if seed % 4 else None}
        assert solve_and_check(jobs, tmp_path / "proof", **options) == optimum(jobs), seed


@pytest.mark.parametrize("method", ["preemptive", "one-machine", "shaving", "search"])
def test_no_bound_exceeds_the_optimum_and_each_is_certified(method, tmp_path):
    for seed in range(5000, 5200):
        jobs = tiny_jobs(seed)
        instance = Instance.from_jobs(jobs)
        result = jsbound.lower_bound(instance, method=method, proof=tmp_path / "proof")
        verdict = jsbound.check(instance, tmp_path / "proof")
        assert result.certified and verdict.verified, seed
        assert verdict.lower_bound == result.lower_bound <= optimum(jobs), seed


def test_a_target_is_proved_or_beaten(tmp_path):
    for seed in range(6000, 6150):
        jobs = tiny_jobs(seed)
        instance, best = Instance.from_jobs(jobs), optimum(jobs)
        proved = jsbound.lower_bound(instance, target=best, proof=tmp_path / "proof")
        assert (proved.status, proved.lower_bound) == ("bounded", best), seed
        assert jsbound.check(instance, tmp_path / "proof").lower_bound == best
        beaten = jsbound.lower_bound(instance, target=best + 1)
        assert makespan_of(jobs, beaten.starts) == best >= beaten.lower_bound, seed


def mid_sized(seed):
    """Too large for brute force, and large enough for restarts and nogoods."""
    jobs = random_jobs(seed, 7 + seed % 2, 7, longest=[99, 99, 30_000, 10**12][seed % 4])
    if seed % 3 == 0:  # revisits and ragged jobs
        jobs = [[(m % 5, p) for m, p in job[: 7 - j % 3]] for j, job in enumerate(jobs)]
    return jobs


@pytest.mark.parametrize("seed", range(12))
def test_cp_sat_agrees_on_mid_sized_shops(seed, tmp_path):
    jobs = mid_sized(seed)
    peer = jsbound.solve(Instance.from_jobs(jobs), method="cp-sat", workers=1)
    assert (peer.status, peer.certified) == ("optimal", False)
    for workers in (1, 4):
        options = {"workers": workers, "incumbents": [], "seed": seed}
        assert solve_and_check(jobs, tmp_path / "proof", **options) == peer.makespan
