"""Measure `solve_many` against CP-SAT, each with one instance per core, and `check_many`.

    python tests/solver/batch_rate.py --size 6 --count 1000

Both go from instances in memory to optima, in warm processes. CP-SAT has a process per core, and
the setting that is tuned for job shops, which is the quicker on these too. `check_many` then scores
the optimal start times, and a random sequence for each shop; `--no-peer` leaves CP-SAT out.
"""

import argparse
import multiprocessing
import statistics
import tempfile
import time

import numpy as np
from ortools.sat.python import cp_model

import jsbound
from jsbound.instances import taillard

TUNED = {
    "linearization_level": 0,
    "use_dynamic_precedence_in_disjunctive": True,
    "use_precedences_in_disjunctive_constraint": False,
}


def cp_sat(jobs):
    model, horizon, machines = cp_model.CpModel(), sum(p for job in jobs for _, p in job), {}
    makespan = model.new_int_var(0, horizon, "")
    for job in jobs:
        ready = 0
        for machine, duration in job:
            start = model.new_int_var(0, horizon, "")
            model.add(start >= ready)
            interval = model.new_fixed_size_interval_var(start, duration, "")
            machines.setdefault(machine, []).append(interval)
            ready = start + duration
        model.add(makespan >= ready)
    for intervals in machines.values():
        model.add_no_overlap(intervals)
    model.minimize(makespan)
    solver = cp_model.CpSolver()
    for name, value in {"num_workers": 1, **TUNED}.items():
        setattr(solver.parameters, name, value)
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.value(makespan)


def timed(call):
    start = time.perf_counter()
    answer = call()
    return time.perf_counter() - start, answer


def score(shops, workers):
    """Each form's seconds are set against those of solving, in the same round."""
    starts = [result.starts for result in jsbound.solve_many(shops, workers=workers)]
    jobs = np.arange(shops[0].num_jobs).repeat(shops[0].num_machines)
    sequences = np.random.default_rng(0).permuted(np.tile(jobs, (len(shops), 1)), axis=1)
    for form, schedules in [("start times", starts), ("sequences", sequences)]:
        rounds = []
        for _ in range(3):
            solving, _ = timed(lambda: list(jsbound.solve_many(shops, workers=workers)))
            took, verdicts = timed(lambda x=schedules: list(jsbound.check_many(shops, x)))
            assert len(verdicts) == len(shops) and all(verdicts)
            rounds.append((took / solving, len(shops) / took))
        share, rate = sorted(rounds)[1]
        print(f"check_many, {form}: {rate:,.1f} a second, in {share:.2f} of solve_many's time")


def main(size, count, workers, no_peer):
    shops = [
        taillard(size, size, time_seed=1 + 7919 * n, machine_seed=1 + 104729 * n % 2**30)
        for n in range(1, count + 1)
    ]

    def ours(certify):
        with tempfile.TemporaryDirectory() as folder:
            results = jsbound.solve_many(shops, workers=workers, proofs=folder if certify else None)
            return timed(lambda: [result.lower_bound for result in results])

    score(shops, workers)
    if no_peer:
        return
    optima, lists = ours(False)[1], [shop.jobs for shop in shops]
    seconds = {
        label: statistics.median(ours(certify)[0] for _ in range(3))
        for label, certify in [("jsbound", False), ("with certificates", True)]
    }
    with multiprocessing.get_context("spawn").Pool(workers) as pool:
        pool.map(cp_sat, lists[: 4 * workers], 1)
        peer, found = timed(lambda: pool.map(cp_sat, lists, 1 + count // 200))
    assert found == optima
    seconds["CP-SAT"] = peer
    for label, took in seconds.items():
        print(f"{label}: {count / took:,.1f} a second, {peer / took:.1f} times CP-SAT")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--size", type=int, default=6)
    parser.add_argument("--count", type=int, default=1000)
    parser.add_argument("--workers", type=int, default=2)
    parser.add_argument("--no-peer", action="store_true")
    main(**vars(parser.parse_args()))
