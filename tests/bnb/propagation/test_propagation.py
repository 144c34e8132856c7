import os
import random
import subprocess
import sys

import numpy as np
import pytest
from scalar_propagator import fixpoint
from truth import random_jobs

from jsbound import Instance
from jsbound.bnb.propagation import job_shop_layout, lane_type, new_state
from jsbound.bnb.propagation._state import WIDE
from jsbound.bnb.propagation.rules import earliest_overlap
from jsbound.bnb.search import Pins, tighten
from jsbound.checker._job_shop import job_shop_problem
from jsbound.checker._job_shop_rules import root_windows
from jsbound.core import NONE, job_shop_of
from jsbound.runtime import kernel


@kernel
def overlap_in(layout, state):
    return earliest_overlap(layout, state)


def tight_case(seed, horizon, per_machine=8, machines=3):
    """A shop with revisits, and random windows around one of its schedules, at about `horizon`."""
    rng = random.Random(seed)
    lengths = [rng.randint(1, 4) for _ in range(per_machine * machines * 2 // 5)]
    jobs = [[(rng.randrange(machines), rng.randint(1, 20)) for _ in range(n)] for n in lengths]
    turns = [j for j, job in enumerate(jobs) for _ in job]
    rng.shuffle(turns)
    starts, ready, free = [[] for _ in jobs], [0] * len(jobs), [0] * machines
    for j in turns:
        machine, duration = jobs[j][len(starts[j])]
        starts[j].append(max(ready[j], free[machine]))
        ready[j] = free[machine] = starts[j][-1] + duration
    scale = horizon // max(ready)
    jobs = [[(machine, duration * scale) for machine, duration in job] for job in jobs]
    shop = job_shop_of(Instance.from_jobs(jobs))
    start = np.concatenate(starts) * scale
    slack = rng.choice([10, 30, 60])

    def loosened(tight, floor):
        noise = [rng.randint(-scale * (seed % 3), slack * scale) for _ in tight]
        return np.clip(tight - noise, floor, horizon - shop.duration)

    tail = horizon - start - shop.duration
    return jobs, shop._replace(head=loosened(start, shop.head), tail=loosened(tail, shop.tail))


def windows_of(jobs, shop, horizon):
    """Those of the search, with the shop's heads and tails as decisions."""
    pins = Pins(shop.head, horizon - shop.tail - shop.duration)
    return tighten(job_shop_of(Instance.from_jobs(jobs)), horizon, pins)


def assert_same_fixpoint(jobs, shop, horizon):
    """Return whether the rules changed anything without failing."""
    expected = fixpoint(jobs, horizon, shop.head.tolist(), shop.tail.tolist())
    found = windows_of(jobs, shop, horizon)
    assert (found and tuple(side.tolist() for side in found)) == expected
    return expected is not None and expected[0] != shop.head.tolist()


@pytest.mark.parametrize(
    ("horizon", "lane"),
    [
        (400, np.int16),
        (2**14 - 1, np.int16),
        (2**14, np.int32),
        (2**30 - 1, np.int32),
        (2**30, np.int64),
        (2**58, np.int64),
    ],
)
def test_vector_and_scalar_rules_agree_at_the_edges_of_each_lane_width(horizon, lane):
    cases = [tight_case(seed, horizon) for seed in range(60)]
    assert {lane_type(shop, horizon) for _, shop in cases} == {lane}
    assert sum(assert_same_fixpoint(*case, horizon) for case in cases) > 20


@pytest.mark.parametrize(
    ("per_machine", "machines"), [(16, 2), (17, 1), (35, 1), (70, 1), (3, 70), (2, 140)]
)
def test_they_agree_with_many_vectors_per_machine_and_with_many_machines(per_machine, machines):
    for horizon in (4000, 10**6):
        cases = [tight_case(seed, horizon, per_machine, machines) for seed in range(6)]
        assert sum(assert_same_fixpoint(*case, horizon) for case in cases) > 0


def test_the_tree_for_wide_rows_reaches_the_checkers_fixpoint():
    outcomes = []
    for seed in range(0, 24, 3):
        jobs, shop = tight_case(seed, 10**6, per_machine=WIDE + 90, machines=2)
        assert np.diff(shop.machine_offsets).min() > WIDE
        problem = job_shop_problem(Instance.from_jobs(jobs))
        for horizon in (10**6, 10**6 - 500, 10**6 - 2000):
            found = windows_of(jobs, shop, horizon)
            pushed = [0] * len(shop.head), [0] * len(shop.head)
            for i in range(len(shop.head)):
                after = i and shop.job_previous[i] >= 0 and pushed[0][i - 1] + shop.duration[i - 1]
                pushed[0][i] = max(shop.head[i], after)
            for i in reversed(range(len(shop.head))):
                before = shop.job_next[i] >= 0 and pushed[1][i + 1] + shop.duration[i + 1]
                pushed[1][i] = max(shop.tail[i], before)
            head, tail = map(np.array, pushed)
            assert np.array_equal(
                found, root_windows(problem._replace(head=head, tail=tail), horizon)
            )
            outcomes.append(found and (found[0] > head).any())
    assert True in outcomes and None in outcomes


@pytest.mark.parametrize("size", [9, WIDE, WIDE + 1])
def test_the_earliest_overlap_is_found_on_a_machine_of_any_size(size):
    shop = job_shop_of(Instance.from_jobs([[(0, 3)]] * size))
    layout = job_shop_layout(shop, np.int32)
    state, rank = new_state(layout), np.random.default_rng(size).permutation(size)
    state.cells[layout.slot_of] = 3 * rank
    assert overlap_in(layout, state)[0] == NONE
    for early in (size - 1, size // 2, 2):
        [slot] = layout.slot_of[rank == early]
        state.cells[slot] -= 1
        assert overlap_in(layout, state) == (slot, 3 * early)


@pytest.mark.parametrize("longest", [20, 2500, 10**7, 10**12])
def test_the_checker_reaches_the_same_fixpoint(longest):
    for seed in range(8):
        jobs = random_jobs(seed, 18 if seed == 0 else 5, 4, longest)
        problem = job_shop_problem(Instance.from_jobs(jobs))
        low, high = 0, int(problem.duration.sum())
        while high - low > 1:  # close to where the rules fail, they do the most
            middle = (low + high) // 2
            low, high = (low, middle) if root_windows(problem, middle) else (middle, high)
        assert fixpoint(jobs, low) is None
        assert tuple(side.tolist() for side in root_windows(problem, high)) == fixpoint(jobs, high)


def test_they_agree_on_a_cpu_without_wide_vectors(tmp_path):
    test = (
        f"{__file__}::{test_vector_and_scalar_rules_agree_at_the_edges_of_each_lane_width.__name__}"
    )
    environment = os.environ | {"NUMBA_CPU_NAME": "generic", "NUMBA_CPU_FEATURES": ""}
    run = subprocess.run(
        [sys.executable, "-m", "pytest", "-q", "-n0", "-p", "no:cacheprovider", test],
        env=environment,
        capture_output=True,
        text=True,
    )
    assert run.returncode == 0, run.stdout
