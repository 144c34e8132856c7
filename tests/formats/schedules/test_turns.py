"""Units, set-ups and blocked machines in the file of a schedule."""

import json

import numpy as np
import pytest
from rich_shops import tiny_rich_shop

import jsbound
from jsbound import Instance, Job, Operation, Schedule
from jsbound.core import Plan, first_violation, shifted_left, shop_of
from jsbound.formats import schedule_from

SHOP = Instance.from_jobs(
    [
        Job([Operation("Oven", 4, blocking=True), Operation("Booth", 2)], name="A", family="red"),
        Job([Operation("Booth", 3), Operation("Oven", 1, with_=["Crew"])], name="B", family="tan"),
    ],
    capacity={"Oven": 2, "Crew": 2},
    setups={"Booth": {"tan": {"red": 1.5}}},
    first_setups={"Booth": {"tan": 1}},
)
TABLE = """job,operation,machine,start,end,unit,unit of Crew,set-up,leaves
A,1,Oven,0,4,1,,,5.5
A,2,Booth,5.5,7.5,,,1.5,
B,1,Booth,1,4,,,1,
B,2,Oven,4,5,2,1,,
"""


def test_a_written_schedule_has_the_units_the_set_ups_and_the_stays(tmp_path):
    schedule = Schedule(_instance=SHOP, _plan=Plan(np.array([0, 11, 2, 8]), np.arange(4)))
    for ending in "csv", "json":
        jsbound.write_schedule(schedule, tmp_path / f"plan.{ending}")
    assert (tmp_path / "plan.csv").read_text() == TABLE
    fields = json.loads((tmp_path / "plan.json").read_text())
    assert fields["units"] == [[{"Oven": 1}, {}], [{}, {"Oven": 2, "Crew": 1}]]
    assert fields["setups"] == [[{}, {"Booth": 1.5}], [{"Booth": 1}, {}]]
    assert fields["leaves"] == [[{"Oven": 5.5}, {}], [{}, {}]]


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("5,2,1", "5,2,2", None),
        ("5,2,1", "5,,", None),
        ("5,2,1", "5,1,1", "unit 1 of Oven does two things at once, at 4"),
        ("5,2,1", "5,3,1", "unit 3 of Oven, whose capacity is 2"),
        ("5,2,1", "5,2,1.5", "unit 1.5 of Crew"),
        ("7.5,,", "7.5,2,", "unit 2 of Booth, whose capacity is 1"),
        ("7.5,,", "7.5,,1", "does not hold Crew"),
        (",1.5,", ",1,", "has a set-up of 1.5 on Booth, not 1"),
        (",,,5.5", ",,,4", "leaves Oven at 5.5, not 4"),
    ],
)
def test_a_schedule_is_judged_by_them_too(tmp_path, old, new, reason):
    (tmp_path / "plan.csv").write_text(TABLE.replace(old, new))
    verdict = jsbound.check(SHOP, tmp_path / "plan.csv")
    assert verdict.verified if reason is None else reason in verdict.reason


def test_units_may_be_bare_numbers_from_0_beside_starts_between_ticks():
    starts = [[0.1, 5.7], [1.1, 4.2]]
    assert jsbound.check(SHOP, {"starts": starts, "units": [[1, None], [None, 0]]})
    assert not jsbound.check(SHOP, {"starts": starts, "units": [[0, None], [None, 0]]})
    assert not jsbound.check(SHOP, {"starts": starts, "units": [[2, None], [None, 0]]})
    assert schedule_from(SHOP, starts).starts.tolist() == [0, 11, 2, 8]


@pytest.mark.parametrize("ending", ["csv", "json"])
def test_a_written_schedule_reads_back(tmp_path, ending):
    path, tried = tmp_path / f"plan.{ending}", 0
    for seed in range(60):
        instance, rng = Instance.from_jobs(**tiny_rich_shop(seed)), np.random.default_rng(seed)
        shop = shop_of(instance)
        plan = shifted_left(shop, rng.random(shop.size), shop.option_offsets[:-1])
        if not first_violation(shop, plan):
            jsbound.write_schedule(Schedule(_instance=instance, _plan=plan), path)
            again, tried = schedule_from(instance, path), tried + 1
            assert not first_violation(shop, again) and (again.starts <= plan.starts).all(), seed
    assert tried > 25


def test_job_orders_work_unless_they_deadlock_or_leave_units_open():
    routes = [["Saw", "Booth"], ["Saw", "Booth"]]
    jobs = [
        Job([Operation(each, 2, blocking=True) for each in route], name=name, family=name)
        for name, route in zip("AB", routes, strict=True)
    ]
    shop = Instance.from_jobs(jobs, setups={"Booth": {"A": {"B": 5}}})
    assert jsbound.check(shop, {"Saw": ["A", "B"], "Booth": ["A", "B"]}).makespan == 11
    verdict = jsbound.check(shop, {"Saw": ["A", "B"], "Booth": ["B", "A"]})
    assert verdict.reason == "with its blocking, no schedule has these orders"
    assert "cannot settle capacities" in jsbound.check(SHOP, {"sequence": [*"ABAB"]}).reason
