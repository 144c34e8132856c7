from collections import Counter
from itertools import chain, combinations, permutations

import highspy
import numpy as np
import pytest
from cut_points import random_points, space_of, violation
from truth import all_schedules, random_jobs, tiny_jobs

from jsbound.cuts._pools import pool_of
from jsbound.cuts.families._basic import Basic, basic_cut
from jsbound.cuts.families._clique import Clique
from jsbound.cuts.families._enumeration import MAX_WEIGHT, deepest_cuts, enumerated_cut
from jsbound.cuts.families._epsilon import Epsilon, epsilon_cut
from jsbound.cuts.families._formulation_rows import BigM
from jsbound.cuts.families._half import Half, half_cut
from jsbound.cuts.families._late_job import LateJob, late_job_cut
from jsbound.cuts.families._triangle import Triangle, triangle_cut
from jsbound.cuts.families._two_job import TwoJob, two_job_cut
from jsbound.cuts.families._two_machine import TwoMachine


def subsets(items, fewest=0):
    items = list(items)
    return [s for size in range(fewest, len(items) + 1) for s in combinations(items, size)]


def every_cut(name, machine):
    """All cuts of a family with a formula on one machine, by brute force over its parameters."""
    places, p, e = range(machine.operations.size), machine.durations, machine.heads
    rest = {k: subsets(j for j in places if j != k) for k in places}
    match name:
        case "basic":
            return [basic_cut(machine, s) for s in subsets(places, 1)]
        case "two-job":
            pairs = combinations(places, 2)
            return [two_job_cut(machine, i, j) for i, j in pairs if -p[i] < e[i] - e[j] < p[j]]
        case "triangle":
            return [triangle_cut(*three) for three in permutations(machine.operations.tolist(), 3)]
        case "epsilon":
            return [epsilon_cut(machine, k, s) for k in places for s in subsets(places, 1)]
        case "half":
            return [half_cut(machine, k, s) for k in places for s in rest[k]]
        case "late-job":
            return [late_job_cut(machine, k, a, s) for k in places for a in places for s in rest[k]]


FORMULAS = [Basic(), TwoJob(), Triangle(), Epsilon(), Half(), LateJob()]


def schedule_columns(jobs, columns):
    """The exact columns of each semi-active schedule, and of its mirror image's."""
    durations = columns.shop.duration.tolist()
    vectors = []
    for mirrored in False, True:
        order = [job[::-1] for job in jobs] if mirrored else jobs
        for schedule in all_schedules(order):
            times = [job[::-1] for job in schedule] if mirrored else schedule
            flat = zip(chain(*times), chain(*jobs), strict=True)
            starts = [start for start, (_, duration) in flat if duration]
            end = max(map(sum, zip(starts, durations, strict=True)))
            if mirrored:
                starts = [end - start - p for start, p in zip(starts, durations, strict=True)]
            vectors.append([*starts, end, *(int(starts[i] < starts[j]) for i, j in columns.orders)])
    return np.array(vectors, object)


def test_every_cut_holds_for_every_schedule():
    seen = Counter()
    shops = [tiny_jobs(seed, 6) for seed in range(16)] + [random_jobs(s, 3, 2, 9) for s in range(4)]
    for seed, jobs in enumerate(shops):
        columns = space_of(jobs)
        if not columns.makespan:
            continue
        schedules = schedule_columns(jobs, columns)
        rows = {}
        for attempt in range(4):
            for point in random_points(columns, 4 * seed + attempt):
                for family in (*pool_of("cuts3").families, BigM()):
                    cuts = list(family.separate(point))
                    if family.name in ("clique", "two-machine"):
                        assert all(max(cut.starts.values()) <= MAX_WEIGHT for cut in cuts)
                    if not attempt:
                        for machine in point.machines:
                            cuts += every_cut(family.name, machine) or []
                    seen[family.name, point.reverse] += len(cuts)
                    for cut in cuts:
                        row = columns.row(cut, family.name, point.reverse)
                        rows[row.terms, row.at_least] = row
        for row in rows.values():
            left = sum(schedules[:, column] * weight for column, weight in row.terms)
            assert np.min(left) >= row.at_least, (jobs, row)
    del seen["big-m", True]
    assert len(seen) == 17
    assert min(seen.values()) > 10


def depth(cut, point):
    return violation(cut, point) / (sum(map(abs, cut.starts.values())) or 1)


@pytest.mark.parametrize("family", FORMULAS, ids=lambda family: family.name)
def test_separator_agrees_with_brute_force(family):
    outcomes = set()
    for seed in range(30):
        columns = space_of(random_jobs(seed, 3 + seed % 3, 2, 20))
        point = random_points(columns, seed)[0 if family.name == "triangle" else seed // 2 % 2]
        found = list(family.separate(point))
        assert all(violation(cut, point) > 0 for cut in found)
        for machine in point.machines:
            mine = set(machine.operations.tolist())
            ours = [cut for cut in found if set(cut._claim.operations) <= mine]
            measure = violation if family.name == "basic" else depth
            best = max([0] + [measure(cut, point) for cut in every_cut(family.name, machine)])
            assert max([0] + [measure(cut, point) for cut in ours]) == pytest.approx(best, abs=1e-5)
            outcomes.add(best > 0)
    assert outcomes == {True, False}


def deepest_by_highs(point, chosen):
    """The LP over P(S), from earliest starts that are listed here."""
    highs = highspy.Highs()
    highs.silent()
    weights, side = highs.addVariables(len(chosen)), highs.addVariable(lb=-highspy.kHighsInf)
    highs.addConstr(weights.sum() == 1)
    offset, job, machine = point._job_heads, point.jobs, point._machine
    for order in permutations(chosen):
        if any(job[i] == job[j] and offset[i] > offset[j] for i, j in combinations(order, 2)):
            continue
        start = {}
        for j in order:
            ready = [start[i] + offset[j] - offset[i] for i in start if job[i] == job[j]]
            ready += [start[i] + point.durations[i] for i in start if machine[i] == machine[j]]
            start[j] = max([point.heads[j], *ready])
        highs.addConstr(side <= sum(float(start[i]) * weights[a] for a, i in enumerate(chosen)))
    highs.maximize(side - sum(point.starts[i] * weights[a] for a, i in enumerate(chosen)))
    return max(0, highs.getObjectiveValue())


def test_clique_separator_agrees_with_the_lp_over_every_subset():
    outcomes = set()
    for seed in range(12):
        point = random_points(space_of(random_jobs(seed, 3 + seed % 3, 2, 20)), seed)[seed // 2 % 2]
        found = list(Clique().separate(point))
        for machine in point.machines:
            sets = subsets(machine.operations.tolist(), 2)
            truth = [deepest_by_highs(point, chosen) for chosen in sets]
            for chosen, expected in zip(sets, truth, strict=True):
                (ours,), (weights,) = deepest_cuts(point, np.array([chosen]))
                assert ours == pytest.approx(expected, abs=1e-6)
                if ours:
                    cut = enumerated_cut(point, np.array(chosen), weights)
                    assert depth(cut, point) == pytest.approx(expected, abs=0.1)
            if (machine.starts >= machine.heads).all():
                ours = [cut for cut in found if set(cut.starts) <= set(machine.operations)]
                assert bool(ours) == (max(truth) > 1e-5)
                outcomes.add(bool(ours))
    assert outcomes == {True, False}


def test_two_machine_separator_finds_the_deepest_cut():
    deepest = []
    for seed in range(0, 24, 2):
        point = random_points(space_of(random_jobs(seed, 2, 3, 20)), seed)[0]
        starts, ends = point.starts, point.starts + point.durations
        truth = [
            deepest_by_highs(point, [*one.operations, *two.operations])
            for one, two in combinations(point.machines, 2)
            if any(starts[m.operations].max() < ends[m.operations].min() for m in (one, two))
        ]
        ours = [depth(cut, point) for cut in TwoMachine().separate(point)]
        deepest.append(max(truth, default=0))
        assert max(ours, default=0) == pytest.approx(deepest[-1], abs=0.1)
    assert max(deepest) > 1


def test_epsilon_finds_violated_cuts_on_a_long_machine():
    point = random_points(space_of(random_jobs(0, 25, 2)), 0)[0]
    cuts = list(Epsilon().separate(point))
    assert max(len(cut.starts) for cut in cuts) > 10
    assert all(violation(cut, point) > 0 for cut in cuts)
