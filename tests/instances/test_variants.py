"""Each variant follows its published rule. ft06's jobs have 26, 47, 34, 35, 25 and 30 of work."""

import pytest

import jsbound
from jsbound import load
from jsbound.instances import source_of


def test_a_job_is_due_at_a_multiple_of_its_work_and_the_fifths_have_their_weights():
    shop = load("tardiness-ft06-1.3")
    assert shop.objective == "tardiness" and shop.jobs == load("ft06").jobs
    assert [job.due for job in shop.details] == [33, 61, 44, 45, 32, 39]
    weights = [job.weight for job in load("tardiness-la06-1.5").details]
    assert weights == [4] * 3 + [2] * 9 + [1] * 3


def test_completion_has_no_weights():
    shop = load("completion-ft06")
    assert shop.objective == "completion" and shop.details == load("ft06").details


def test_a_capacity_comes_with_as_many_copies_of_each_job():
    shop = load("capacity-ft06-3")
    assert shop.jobs == load("ft06").jobs * 3 and shop.capacity == dict.fromkeys("012345", 3)


def test_set_ups_go_round_five_families():
    shop = load("setups-t2-ps06")
    assert shop.jobs == load("la06").jobs
    assert [job.family for job in shop.details] == ["F0", "F1", "F2", "F3", "F4"] * 3
    for machine in shop.machine_names:
        assert shop.setups[machine]["F3"] == {"F0": 20, "F1": 30, "F2": 40, "F4": 10}
        assert list(shop.first_setups[machine].values()) == [10, 20, 30, 40, 50]


def test_all_but_a_jobs_last_operation_block_or_have_a_most_wait():
    for job in load("blocking-ft06").details:
        assert [step.blocking for step in job.operations] == [True] * 5 + [False]
    for factor, waits in [("0.5", [2, 3, 2, 2, 2, 2]), ("0", [0] * 6)]:
        for job, wait in zip(load(f"lags-ft06-{factor}").details, waits, strict=True):
            assert [step.max_wait for step in job.operations] == [wait] * 5 + [None]


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("Tardiness-MT10-1.30", "tardiness-ft10-1.3"),
        ("lags-la1-10.0", "lags-la01-10"),
        ("setups-la06", "setups-t2-ps06"),
        ("setups-la11", "setups-la11"),
        ("blocking-car1", "blocking-car1"),
    ],
)
def test_a_variant_has_one_name_and_a_source(spelling, name):
    assert load(spelling).name == name and "(19" in source_of(name)


@pytest.mark.parametrize(
    "name",
    ["tardiness-ft10", "capacity-ft10-0", "capacity-ft10-1.5", "blocking-mk01", "setups-t2-ps11"],
)
def test_a_name_that_fits_no_rule_gets_an_example(name):
    with pytest.raises(jsbound.InputError, match=f"named as {name.split('-')[0]}-"):
        load(name)
