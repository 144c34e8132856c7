"""A plan as a workbook: what a planner finds in it, and what `check` makes of an edited one."""

import random
from datetime import datetime

import numpy as np
import openpyxl
import pytest
from shop_files import workbook

import jsbound
from jsbound import Instance, Job, Operation, Schedule
from jsbound.core import Plan

SHEETS = {
    "Orders": [
        ["Order", "Product", "Quantity", "Due", "Customer", "Name", "Drawing"],
        ["A", "Gate", 4, datetime(2031, 5, 9, 15), "'=1+1", "B", "007"],
        ["B", "Gate", 2, datetime(2031, 5, 12, 12), "@home", "A", 12],
    ],
    "Routings": [
        ["Product", "Step", "Work centre", "Hours per piece", "With"],
        ["Gate", 10, "Saw", 1, "Setters"],
        ["Gate", 20, "Bench", 1.5],
    ],
    "Resources": [["Resource", "Pool"], ["Ann", "Setters"], ["Bob", "Setters"]],
    "Machines": [["Machine", "Count"], ["Saw", 2]],
    "Shifts": [["Day", "From", "To"], ["Mon-Fri", 8, 16]],
}


@pytest.fixture
def plan(read, tmp_path):
    shop = read(workbook(**SHEETS), start="2031-05-09T08:00")
    starts = np.array([0, 5, 0, 2]) * shop._ticks_per_unit
    schedule = Schedule(_instance=shop, _plan=Plan(starts, np.arange(4)))
    jsbound.write_schedule(schedule, path := tmp_path / "plan.xlsx")
    return shop, path


def edited(path, sheets, order, step, **cells):
    book = openpyxl.load_workbook(path)
    for name in sheets:
        titles, *rows = book[name].rows
        for row in (dict(zip((x.value for x in titles), row, strict=True)) for row in rows):
            if (row["Order"].value, row["Step"].value) == (order, step):
                for title, value in cells.items():
                    row[title].value = value
    book.save(path)


def may(day, hour):
    return datetime(2031, 5, day, hour)


def test_it_lists_the_work_by_machine_and_by_order(plan):
    shop, path = plan
    book = openpyxl.load_workbook(path)
    assert [row[:8] for row in book["By machine"].values] == [
        ("Machine", "Unit", "Order", "Step", "Start", "End", "Duration (hours)", "With"),
        ("Bench", None, "B", 20, may(9, 10), may(9, 13), 3, None),
        ("Bench", None, "A", 20, may(9, 13), may(12, 11), 6, None),
        ("Saw", 1, "A", 10, may(9, 8), may(9, 12), 4, "Ann"),
        ("Saw", 2, "B", 10, may(9, 8), may(9, 10), 2, "Bob"),
    ]
    assert [row[:2] for row in book["By order"].values][1:3] == [("A", 10), ("A", 20)]
    assert list(book["Overview"].values)[1:] == [
        ("A", may(9, 8), may(12, 11), may(9, 15), 4, "Gate", 4, "'=1+1", "B", "007"),
        ("B", may(9, 8), may(9, 13), may(12, 12), None, "Gate", 2, "@home", "A", 12),
    ]
    assert jsbound.check(shop, path).value == 4


BOTH = ["By machine", "By order"]


@pytest.mark.parametrize(
    ("sheets", "step", "cells", "reason"),
    [
        (BOTH[1:], 20, {"Start": may(9, 14), "End": may(12, 12)}, "differ on the 2nd operation"),
        (BOTH, 20, {"Start": may(10, 9), "End": may(12, 14)}, "outside the shifts"),
        (BOTH, 20, {"End": may(12, 12)}, "takes 6 hours, not 7"),
        (BOTH, 10, {"With": "Bob"}, "two things at once, at 2031-05-09 08:00"),
        (
            BOTH,
            20,
            {"Start": may(9, 12), "End": may(12, 10)},
            "job B from 2031-05-09 10:00 to 2031-05-09 13:00 and job A from 2031-05-09 12:00 to",
        ),
    ],
)
def test_an_edit_is_judged_in_dates(plan, sheets, step, cells, reason):
    shop, path = plan
    edited(path, sheets, "A", step, **cells)
    assert reason in jsbound.check(shop, path).reason


def test_one_list_can_be_checked_alone(plan):
    shop, path = plan
    edited(path, BOTH[1:], "A", 20, Start=may(12, 8), End=may(12, 14))
    assert jsbound.check(shop, f"{path}:By order").value == 7


def test_a_table_with_numbers_and_dates_reads_back_under_shifts(plan, tmp_path):
    shop, starts = plan[0], np.array([4, 8, 0, 2]) * plan[0]._ticks_per_unit
    schedule = Schedule(_instance=shop, _plan=Plan(starts, np.arange(4)))
    jsbound.write_schedule(schedule, path := tmp_path / "plan.csv")
    assert "2031-05-09 12:00,2031-05-09 16:00" in (text := path.read_text())
    assert "2031-05-12 08:00,2031-05-12 14:00" in text and jsbound.check(shop, path).value == 7


NAMES = ["=1+1", "+A", "-", "@x", "#N/A", "007", "7", "1.10", "a\x1bb", "_x0041_", "Total", "# no"]
NAMES += ["Start", "a; b", "é", "x #2", "2031-05-05", "10", "A1", "TRUE"]


@pytest.mark.parametrize("seed", range(15))
def test_any_names_stay_text_and_read_back(tmp_path, seed):
    rng = random.Random(seed)
    machines, tool = rng.sample(NAMES, 3), rng.choice(NAMES)

    def operation(name):
        held = [tool] if rng.random() < 0.5 and tool not in machines else []
        return Operation(rng.choice(machines), rng.choice([0, 1, 2.5]), name=name, with_=held)

    jobs = [Job([*map(operation, rng.sample(NAMES, 2))], name=x) for x in rng.sample(NAMES, 3)]
    shop = Instance.from_jobs(jobs)
    starts = np.arange(6) * 3 * shop._ticks_per_unit
    schedule = Schedule(_instance=shop, _plan=Plan(starts, np.arange(6)))
    jsbound.write_schedule(schedule, path := tmp_path / "plan.xlsx")
    cells = [cell for sheet in openpyxl.load_workbook(path) for row in sheet.rows for cell in row]
    assert {cell.data_type for cell in cells} <= {"s", "n"}
    verdict = jsbound.check(shop, path)
    assert verdict.makespan == schedule.makespan, verdict.reason
