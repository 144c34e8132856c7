"""A planner's workbook, filled in with a small shop."""

import os
from datetime import date, datetime, time
from pathlib import Path

from jsbound.core import InputError
from jsbound.formats.source import Cell, try_outputs, write_sheets
from jsbound.runtime import PathLike

TEMPLATE_START = "2031-05-05T06:00"
"""A Monday."""


def _may(day: int, hour: int) -> datetime:
    return datetime(2031, 5, day, hour)


_SHEETS: dict[str, list[list[Cell]]] = {
    "Orders": [
        ["Order", "Product", "Quantity", "Release", "Due", "Deadline", "Weight", "After"],
        ["A-101", "Gate", 10, None, _may(5, 9), None, 1, None],
        ["A-102", "Rack", 20, None, _may(5, 14), None, 3, None],
        ["A-103", "Shaft", 30, None, _may(5, 16), None, 1, None],
        ["A-104", "Gate", 16, _may(5, 10), _may(6, 12), _may(9, 12), 2, None],
        ["A-105", "Rack", 12, None, _may(6, 16), None, 1, "A-103"],
        ["A-106", "Shaft", 24, None, _may(5, 16), None, 1, None],
    ],
    "Routings": [
        [
            *("Product", "Step", "Work centre", "Set-up (min)", "Time per piece (min)"),
            *("Wait (min)", "With", "Family"),
        ],
        ["Gate", 10, "Saw", 15, 6, None, "Setters", None],
        ["Gate", 20, "Bench", 20, 12, None, None, None],
        ["Gate", 30, "Booth", 10, 5, 60, None, "black"],
        ["Gate", 40, "Bench", 0, 4, None, None, None],
        ["Rack", 10, "Saw", 15, 4, None, "Setters", None],
        ["Rack", 20, "Lathe", 30, 5, None, "Setters", None],
        ["Rack", 30, "Booth", 10, 6, 60, None, "white"],
        ["Rack", 40, "Bench", 10, 3, None, None, None],
        ["Shaft", 10, "Saw", 10, 2, None, "Setters", None],
        ["Shaft", 20, "Lathe", 45, 9, None, "Setters", None],
        ["Stool", 10, "Bench", 10, 8, None, None, None],
        ["Stool", 20, "Booth", 10, 3, None, None, "red"],
    ],
    "Resources": [
        ["Resource", "Count"],
        ["Saw", 1],
        ["Lathe", 2],
        ["Booth", 1],
        ["Bench", 2],
        ["Setters", 2],
    ],
    "Changeovers": [
        ["Work centre", "From", "To", "Time (min)"],
        ["Booth", "black", "white", 45],
        ["Booth", "white", "black", 15],
        ["Booth", "red", "white", 45],
        ["Booth", "white", "red", 15],
    ],
    "Shifts": [
        ["Day", "From", "To"],
        ["Monday to Friday", time(6), time(12)],
        ["Monday to Thursday", time(12, 30), time(16)],
        [date(2031, 5, 8), None, None],
    ],
    "Downtime": [["Resource", "Down from", "Down to"], ["Saw", _may(6, 6), _may(6, 9)]],
    "Progress": [["Order", "Step", "Remaining (min)"], ["A-101", 20, 50]],
}
_COMMENTS = {
    ("Orders", "Order"): "A row per order. Only this sheet and Routings are needed. Further "
    "columns, such as Customer, are copied into the plan.",
    ("Orders", "Release"): "Work on it cannot begin earlier.",
    ("Orders", "Due"): "It may be late, at a cost. A day without a time means that day's end.",
    ("Orders", "Deadline"): "It must be complete by then.",
    ("Orders", "Weight"): "How much its delay counts.",
    ("Orders", "After"): "Orders that must be complete first. Put ; between several.",
    ("Routings", "Step"): "Steps run in this order. Two rows with one step are a choice.",
    ("Routings", "Set-up (min)"): "Once per order. A step takes this, and the quantity times the "
    "time per piece.",
    ("Routings", "Wait (min)"): "Working time that must pass after the step, as for drying.",
    ("Routings", "With"): "People or tools that the step holds throughout. Put ; between several.",
    ("Routings", "Family"): "The step's name on the sheet Changeovers.",
    ("Resources", "Count"): "Identical machines, or the people of a pool. To name them, give "
    "each a row, and add a column Work centre.",
    ("Changeovers", "Time (min)"): "It passes between two steps that follow each other on one "
    "machine. A pair without a row has none.",
    ("Shifts", "Day"): "Weekdays repeat without end. A date without times is a holiday. Outside "
    "the shifts all work pauses.",
    ("Downtime", "Resource"): "It does no work then. No step is interrupted for that.",
    ("Progress", "Step"): "At the start of the plan, this step is running, and earlier ones are "
    "done.",
    ("Progress", "Remaining (min)"): "With 0, this step is done too.",
}


def write_template(file: PathLike) -> None:
    """It never replaces a file, which may be a copy that somebody has filled in."""
    if Path(file).suffix.lower() != ".xlsx":
        raise InputError(f"cannot write {file}: a workbook ends in .xlsx")
    if os.path.lexists(file):
        raise InputError(f"cannot write {file}: it exists already; choose another name")
    try_outputs([file])
    write_sheets(file, _SHEETS, _COMMENTS)
