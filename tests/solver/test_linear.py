"""The cut pools' bounds, through `lower_bound`, `check` and `compare_cuts`."""

import threading
from decimal import Decimal
from fractions import Fraction

import pytest
from truth import optimum, random_jobs, tiny_jobs

from jsbound import InputError, Instance, check, compare_cuts, load, lower_bound
from jsbound.board import Board
from jsbound.checker._job_shop import job_shop_problem
from jsbound.checker._linear import refute_linear
from jsbound.cuts import Cut
from jsbound.cuts._pool_bound import Ledger
from jsbound.cuts._pools import pool_of
from jsbound.cuts._relaxation import Relaxation
from jsbound.runtime._stop import Stop
from jsbound.solver._linear import run_pool

# Cuts 1 and Cuts 2 in Table I of Applegate and Cook (1991).
TABLE = {
    "ft10": (823, 824),
    "abz5": (1074, 1076),
    "abz6": (835, 837),
    "la19": (709, 716),
    "la20": (807, 807),
    "orb01": (930, 931),
    "orb02": (768, 769),
    "orb03": (869, 870),
    "orb04": (891, 895),
    "orb05": (801, 801),
}


def checked_bound(instance, method, folder):
    result = lower_bound(instance, method=method, proof=folder / "lp.proof")
    verdict = check(instance, folder / "lp.proof")
    assert result.certified
    assert (verdict.verified, verdict.lower_bound) == (True, result.lower_bound), verdict.reason
    return result.lower_bound


@pytest.mark.parametrize("name", TABLE)
def test_the_pools_match_the_papers_table(name, tmp_path):
    assert checked_bound(load(name), "cuts1", tmp_path) == TABLE[name][0]
    assert checked_bound(load(name), "cuts2", tmp_path) >= TABLE[name][1]


@pytest.mark.parametrize(("name", "paper"), [("ft10", 827), ("abz5", 1077), ("abz6", 840)])
def test_cuts3_reaches_the_papers_value(name, paper, tmp_path):
    assert checked_bound(load(name), "cuts3", tmp_path) >= paper


@pytest.mark.parametrize(
    "method", ["cuts1", "cuts2", "cuts3", "clique6+half:reverse", "late-job,triangle"]
)
def test_bounds_of_odd_shops_are_valid_and_check(method, tmp_path):
    tight = 0
    for seed in range(25):
        jobs = tiny_jobs(seed, 7)
        bound, best = checked_bound(Instance.from_jobs(jobs), method, tmp_path), optimum(jobs)
        assert bound <= best
        tight += bound == best
    assert tight > 5


def test_windows_is_valid_and_checks(tmp_path):
    for seed in range(20):
        jobs = [[(machine, p % 50) for machine, p in job] for job in tiny_jobs(seed, 7)]
        assert checked_bound(Instance.from_jobs(jobs), "windows", tmp_path) <= optimum(jobs)
    assert checked_bound(load("ft06"), "windows", tmp_path) == 55


def test_each_stage_of_windows_has_a_proof_that_checks():
    instance, records = load("orb04"), {}
    ledger = Ledger(Board(instance, Stop(600)), pool_of("windows"), records.__setitem__)
    run_pool(ledger)
    stages = ledger.tally.stages
    assert stages["propagation"] < stages["propagation+lp"] < stages["probing"] <= 1005
    for horizon, body in records.items():
        refute_linear(job_shop_problem(instance), horizon, body)
    assert {bound - 1 for bound in stages.values()} <= records.keys()


def test_durations_of_any_scale_give_the_same_bound(tmp_path):
    jobs = random_jobs(3, 5, 4)
    bound = checked_bound(Instance.from_jobs(jobs), "cuts3", tmp_path)
    for factor in 10**10, Decimal("0.001"):
        scaled = Instance.from_jobs([[(m, p * factor) for m, p in job] for job in jobs])
        assert bound - 1.1 < checked_bound(scaled, "cuts3", tmp_path) / factor < bound + 0.1


def test_a_family_without_its_reverse_is_the_reverse_on_the_mirrored_shop(tmp_path):
    ft10, mirror = load("ft10"), Instance.from_jobs([job[::-1] for job in load("ft10").jobs])
    forward, reverse = (checked_bound(ft10, f"basic:{s}", tmp_path) for s in ("forward", "reverse"))
    assert forward != reverse and max(forward, reverse) <= TABLE["ft10"][0]
    assert checked_bound(mirror, "basic-basic:forward", tmp_path) == forward


def test_a_run_with_no_time_still_certifies_its_bound(tmp_path):
    result = lower_bound(load("ft10"), method="cuts3", time_limit=0, proof=tmp_path / "p")
    assert result.certified
    assert check(load("ft10"), tmp_path / "p").lower_bound == result.lower_bound == 655


class Load:
    """Some operation of each machine starts after all the others: the starts add up to enough."""

    name = "load"

    def __init__(self):
        self.sides = set()

    def separate(self, point):
        self.sides.add(point.reverse)
        for machine in point.machines:
            shortest_first = sorted(machine.durations)
            waits = sum(p * (len(shortest_first) - 1 - k) for k, p in enumerate(shortest_first))
            third = Fraction(1, 3)
            yield Cut(starts=dict.fromkeys(machine.operations, third), at_least=waits * third)


def test_a_users_family_raises_the_bound_on_its_own_word():
    family, instance = Load(), Instance.from_jobs([[(0, 5)]] * 4)
    result = lower_bound(instance, method=[family])
    assert (result.lower_bound, result.certified) == (20, False)
    assert result.rests_on == "the cuts of 'load'"
    assert family.sides == {False, True}


def test_the_search_certifies_just_the_bound_of_a_users_family(tmp_path):
    halves = Instance.from_jobs([[(m, p / 2) for m, p in job] for job in random_jobs(3, 5, 4)])
    for instance in load("la01"), halves:  # the preemptive bound of la01 is its optimum
        claimed = lower_bound(instance, method=[Load()]).lower_bound
        assert checked_bound(instance, [Load()], tmp_path) == claimed
    assert lower_bound(load("la01"), method=[Load()]).lower_bound < 666
    result = lower_bound(load("ft10"), method=[Load()], time_limit=0, proof=tmp_path / "p")
    assert (result.lower_bound, result.certified, result.rests_on) == (655, True, None)


def test_two_families_of_one_name_are_not_taken_for_one():
    other = Load()
    other.sides = {"something else"}
    with pytest.raises(InputError, match="two different pools have the name 'load'"):
        compare_cuts(load("ft06"), [Load(), other])


def test_start_up_is_paid_on_another_shop_and_without_a_users_family(monkeypatch):
    seen, rounds = [], Relaxation.rounds

    def spy(relaxation, **options):
        seen.append((relaxation.shop.duration.size, {f.name for f in relaxation._pool.families}))
        return rounds(relaxation, **options)

    monkeypatch.setattr(Relaxation, "rounds", spy)
    compare_cuts(load("ft06"), ["basic", ["half", Load()]], workers=1)
    assert seen == [(10, {"basic", "half"}), (36, {"basic"}), (36, {"half", "load"})]


@pytest.mark.parametrize(
    ("cut", "cause"),
    [
        ("x >= 1", "not a jsbound.cuts.Cut"),
        (Cut(starts={99: 1}, at_least=1), "not an operation"),
        (Cut(orders={(0, 1): 1}, at_least=1), "uses_orders"),
        (Cut(starts={0: float("nan")}, at_least=1), "finite"),
        (Cut(makespan=1, at_least=1000), "excludes a schedule"),
    ],
)
def test_a_faulty_family_is_named(cut, cause):
    class Faulty:
        name = "faulty"

        def separate(self, point):
            return [cut]

    with pytest.raises(InputError, match=cause) as error:
        lower_bound(load("ft06"), method=["basic", Faulty()])
    assert "faulty" in str(error.value)


@pytest.mark.parametrize("method", ["cuts4", "", "basic,", [], [Load], [Load(), Load()], 7])
def test_a_bad_pool_is_refused(method):
    with pytest.raises(InputError, match="family"):
        lower_bound(load("ft06"), method=method)


def test_an_instance_too_large_for_the_lp_is_refused():
    with pytest.raises(InputError, match="too large"):
        lower_bound(Instance.from_jobs([[(0, 1)]] * 300), method="cuts3")


def test_the_comparison_has_checked_entries_and_the_true_optimum(tmp_path):
    jobs = random_jobs(4, 3, 3)
    instances = [
        load("ft06"),
        Instance.from_jobs(jobs, name="../ft06"),
        Instance.from_jobs([[(0, 0)]]),
    ]
    entries = compare_cuts(
        instances, ["cuts1", ["basic", Load()]], workers=1, proofs=tmp_path
    ).entries
    assert [e.method for e in entries[:4]] == ["preemptive", "one-machine", "cuts1", "basic+load"]
    assert all(e.certified for e in entries)
    assert [e.makespan for e in entries[::4]] == [55, optimum(jobs), 0]
    assert entries[2].gap_closed == (entries[2].lower_bound - 52) / 3
    assert 0 < entries[2].binding["basic"] <= entries[2].added["basic"]
    assert check(instances[0], tmp_path / "ft06-cuts1.proof").verified
    assert len(list(tmp_path.iterdir())) == 12


def test_ctrl_c_keeps_the_entries_so_far(monkeypatch):
    def interrupted(*arguments, **options):
        assert threading.current_thread() is threading.main_thread()
        raise KeyboardInterrupt

    monkeypatch.setattr("jsbound.solver._compare_cuts.check", interrupted)
    comparison = compare_cuts(load("ft06"), workers=1)
    assert comparison.interrupted
    assert [(e.lower_bound, e.certified) for e in comparison.entries] == [(52, False)]
