from collections import Counter
from itertools import chain

import pytest

import jsbound
from jsbound.instances import SETS, catalogue_name, names, names_like, taillard


def test_each_of_the_242_instances_sends_every_job_to_every_machine():
    assert len(set(names())) == 242
    for name in names():
        instance = jsbound.load(name)
        assert instance.name == name
        for job in instance.jobs:
            assert sorted(machine for machine, _ in job) == list(range(instance.num_machines))


def test_ft06_is_fisher_and_thompsons():
    assert jsbound.load("ft06").jobs[0] == [(2, 1), (0, 3), (1, 6), (3, 7), (5, 3), (4, 6)]


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        *[("MT10", "ft10"), ("orb1", "orb01"), ("ABZ05", "abz5"), ("ta01js", "ta01")],
        *[("ft6", "ft06"), ("tai1", "ta01"), ("Mk1", "mk01"), ("mt06-edata", "ft06_edata")],
        *[("orb01_rdata", "orb1_rdata"), ("MT10x", "mt10x"), ("dpp1a", "dpp01a")],
    ],
)
def test_usual_spellings_are_known(spelling, name):
    assert jsbound.load(spelling).name == name


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(jsbound.InputError, match="did you mean ft10"):
        jsbound.load("ft100")


def test_the_sets_hold_catalogue_names():
    assert [len(SETS[name]) for name in ("paper", "medium", "hard", "near")] == [10, 14, 16, 16]
    assert all(catalogue_name(name) == name for members in SETS.values() for name in members)
    assert all(len(set(members)) == len(members) for members in SETS.values())
    assert not any(map(catalogue_name, SETS))
    assert names("Paper") == SETS["paper"] and len(names("tardiness")) == 54
    assert names("lags-ft-0.50") == ("lags-ft06-0.5", "lags-ft10-0.5", "lags-ft20-0.5")


def test_a_set_and_an_instance_are_not_taken_for_each_other():
    with pytest.raises(jsbound.InputError, match="it is a set of 10"):
        jsbound.load("paper")
    for name in ("ft10", "blocking-mk"):
        with pytest.raises(jsbound.InputError, match="no set"):
            names(name)


def test_each_flexible_instance_loads_and_has_a_choice():
    assert len(names("flexible-all")) == 336
    for name in names("flexible-all"):
        shop = jsbound.load(name)
        assert shop.features == ("a choice of machines",) and name in names_like(shop)


def test_mk01_is_brandimartes(tmp_path):
    first = "6 2 1 5 3 4 3 5 3 3 5 2 1 2 3 4 6 2 3 6 5 2 6 1 1 1 3 1 3 6 6 3 6 4 3"
    (tmp_path / "first.fjs").write_text(f"1 6\n{first}\n")
    shop = jsbound.load("mk01")
    assert (shop.num_jobs, shop.num_machines, shop.num_operations) == (10, 6, 55)
    assert shop.details[0] == jsbound.read(tmp_path / "first.fjs").details[0]


def test_the_large_job_shops_have_their_published_sizes():
    sizes = [jsbound.load(name).num_operations for name in names("large")]
    assert sizes == [10**4, 10**4, 10**5, 10**4, 10**4, 10**5, 10**6, 5372]
    shop = jsbound.load("dct-short-100-10000-1")  # each machine is full for the optimum's time
    loads = Counter()
    for machine, duration in chain.from_iterable(shop.jobs):
        loads[machine] += duration
    assert not shop.features and set(loads.values()) == {600_000}


def test_carliers_flow_shops_load_but_are_not_classic():
    shops = [jsbound.load(f"CAR{number:02}") for number in range(1, 9)]
    assert tuple(shop.name for shop in shops) == SETS["car"]
    sizes = [(11, 5), (13, 4), (12, 5), (14, 4), (10, 6), (8, 9), (7, 7), (8, 8)]
    assert [(shop.num_jobs, shop.num_machines) for shop in shops] == sizes
    for shop in shops:
        assert shop.name not in names()
        assert all([step[0] for step in job] == list(range(shop.num_machines)) for job in shop.jobs)
    assert shops[0].jobs[0] == [(0, 375), (1, 12), (2, 142), (3, 245), (4, 412)]


@pytest.mark.parametrize("name", ["ft06", "car8"])
def test_an_instance_is_found_by_its_size(name):
    jobs = jsbound.load(name).jobs
    assert name in names_like(jsbound.Instance.from_jobs(jobs[::-1]))
    assert name not in names_like(jsbound.Instance.from_jobs([*jobs, [(0, 1)]]))


@pytest.mark.parametrize(
    ("name", "time_seed", "machine_seed"),
    [("ta01", 840612802, 398197754), ("ta02", 1314640371, 386720536)],
)
def test_the_generator_reproduces_taillards_instances(name, time_seed, machine_seed):
    generated = taillard(15, 15, time_seed=time_seed, machine_seed=machine_seed)
    assert generated.jobs == jsbound.load(name).jobs


def test_flow_like_jobs_finish_the_first_half_of_the_machines_first():
    jobs = taillard(20, 7, time_seed=12345, machine_seed=67890, flow_like=True).jobs
    routes = {tuple(machine for machine, _ in job) for job in jobs}
    assert len(routes) > 10
    assert all(set(route[:3]) == {0, 1, 2} and set(route[3:]) == {3, 4, 5, 6} for route in routes)


@pytest.mark.parametrize(("jobs", "seed"), [(0, 1), (2, 0), (2, 2**31 - 1), (2.5, 1), (10**7, 1)])
def test_the_generator_refuses_bad_arguments(jobs, seed):
    with pytest.raises(jsbound.InputError):
        taillard(jobs, 3, time_seed=seed, machine_seed=1)
