"""Tables with a row per operation."""

import datetime
from decimal import Decimal

import pytest
from shop_files import WORKSHOP, WORKSHOP_JOBS, named_jobs, workbook

from jsbound import InputError

ROWS = [line.split(",") for line in WORKSHOP.splitlines()]


def with_column(title, values):
    cells = [title, *(values if isinstance(values, list) else [values] * 6)]
    return "".join(f"{','.join(row)},{cell}\n" for row, cell in zip(ROWS, cells, strict=True))


def durations(read, cells, delimiter=";", **options):
    rows = [ROWS[0], *(["A", "M", f'"{cell}"'] for cell in cells)]
    instance = read("".join(delimiter.join(row) + "\n" for row in rows), **options)
    return [str(duration) for _, duration in instance.jobs[0]]


@pytest.mark.parametrize(
    "header",
    [
        "JOB, MACHINE, DURATION",
        "job_id,machine_id,processing_time",
        "JobName,WorkCenter,Time (min)",
        "Order No.,Resource,Duration in hours",
        '"Auftrag","Maschine","Dauer\n[h]"',
        "# job,machine,duration",
        "# job, machine, duration in minutes\njob,machine,duration",
        "sep=,\nPart,Station,Minutes",
    ],
)
def test_columns_go_by_their_usual_names(read, header):
    assert named_jobs(read(WORKSHOP.replace("job,machine,duration", header))) == WORKSHOP_JOBS


@pytest.mark.parametrize(
    "text",
    [
        "".join(f"{c},{a},{b}\n" for a, b, c in ROWS),
        "".join(f"{a:8}{b:9}{c}\n" for a, b, c in ROWS),
        WORKSHOP.replace(",", " "),
        "".join(f"| {a} | {b} | {c} |\n" for a, b, c in [ROWS[0], ["---"] * 3, *ROWS[1:]]),
        "".join(f"{n or ''},{','.join(row)}\n" for n, row in enumerate(ROWS)),
        WORKSHOP.replace("Door,Saw", "job,machine,duration\nDoor , Saw "),
        WORKSHOP.replace("Frame,Drill", ",Drill").replace("Door,S", ",S").replace("Door,P", ",P"),
        WORKSHOP + "Total,,140\n\nExported on 5 May\n",
        with_column("Release date", "0"),
        with_column("Quantity", "1"),
        with_column("Due date", ""),
        with_column("Job ID", list("778889")),
        with_column("Order", ["901", "901", "902", "902", "902", "903"]),
        with_column("Operation", ["weld", "cut", "sand", "bore", "coat", "coat"]),
    ],
)
def test_ordinary_tables_are_read(read, text):
    assert named_jobs(read(text)) == WORKSHOP_JOBS


@pytest.mark.parametrize(
    "steps", ["9 10", "Op9 Op10", "a B", "1.5 2", "1.9 1.10", "J1-9 J1-10", "0090 0100"]
)
@pytest.mark.parametrize("title", ["Step", "Operation", "Seq. no", "order"])
def test_a_column_of_steps_orders_the_rows(read, title, steps):
    first, second = steps.split()
    text = f"job,{title},machine,duration\nA,{second},Y,2\nB,{first},Y,3\nA,{first},X,1\n"
    assert named_jobs(read(text)) == {"A": [("X", 1), ("Y", 2)], "B": [("Y", 3)]}


@pytest.mark.parametrize(
    ("title", "cause"),
    [
        ("Set-up time (min)", "set-up times"),
        ("Rüstzeit", "set-up times"),
        ("Qty", "quantities"),
        ("Buffer", "interruptions and buffers"),
        ("Earliness cost", "costs of earliness"),
    ],
)
def test_a_column_that_changes_the_problem_is_refused_until_it_is_waived(read, title, cause):
    text = with_column(title, ["", "", "5", "", "", ""])
    with pytest.raises(InputError, match=f"line 4: the column .* gives {cause}.*--ignore-column"):
        read(text)
    waived = read(text, ignore_columns=[title.upper()])
    assert named_jobs(waived) == WORKSHOP_JOBS
    assert title in waived.reading.notes[0]


def test_any_other_column_is_mentioned(read):
    notes = read(with_column("Customer", "Acme")).reading.notes
    assert notes == ("columns that were not used: 'Customer'",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (WORKSHOP.replace("Saw,10", '"M1, M2",10'), "line 5: .*choice of machines"),
        (with_column("step", ["1", "", "1", "2", "3", "1"]), "line 3: the step is missing"),
        (with_column("unit", ["min"] * 5 + ["h"]), "line 7: the column 'unit' is not the same"),
        (with_column("Processing time", "7"), "line 1: .*could both give the duration"),
        (WORKSHOP.replace("Saw,10", "saw,10"), "line 5: 'Saw' and 'saw' may be one machine"),
        (WORKSHOP.replace("Door,Saw", "**Door**,Saw"), "line 5: .* may be one job"),
        (WORKSHOP.replace("Door,Saw", ",Saw"), "line 5: the job is missing"),
        (WORKSHOP.replace("Door,Saw", "#Door,Saw"), "line 5: .*an operation or a comment"),
        (WORKSHOP.replace("Saw,10", "Saw,10,5"), "line 5: there are 4 cells"),
        (WORKSHOP.replace("Saw,10", "Saw,"), "line 5: the duration is missing"),
        (WORKSHOP.replace("Saw,10", "Saw,-10"), "line 5: the duration '-10' is negative"),
        (WORKSHOP.replace("Saw,10", "Saw,1:30"), "line 5: .*not a number; give plain numbers"),
        (WORKSHOP.replace("Door,Saw", '"Door,Saw'), "line 5: a quotation mark"),
        (WORKSHOP[:-9], "line 7: the duration is missing"),
        (WORKSHOP + "Total,6,140\n", "line 8: this row is a sum"),
        (WORKSHOP.replace("duration", "effort"), "line 1: no column gives the duration"),
        ("job,machine,duration\n", "line 1: there are no rows"),
    ],
)
def test_a_doubtful_table_is_refused_at_its_line(read, text, message):
    with pytest.raises(InputError, match=f"shop, {message}"):
        read(text)


def test_naming_the_format_turns_a_doubt_into_a_note(read):
    instance = read(WORKSHOP.replace("Saw,10", "saw,10"), format="csv")
    assert instance.num_machines == 4
    assert "may be one machine or two" in instance.reading.notes[0]


def test_other_cells_settle_what_a_mark_means(read):
    assert durations(read, ["1,250", "0,5"]) == ["1.25", "0.5"]
    assert durations(read, ["1.250", "0,5"]) == ["1250", "0.5"]
    assert durations(read, ["1,250", "1,000,000"]) == ["1250", "1000000"]
    assert durations(read, ["1.250,5", "1 000", "12,0"]) == ["1250.5", "1000", "12"]
    assert durations(read, ["1.250", "3"], ",") == ["1.25", "3"]
    assert durations(read, ["0.30000000000000004"]) == ["0.3"]


@pytest.mark.parametrize(("cell", "mark", "other"), [("1,250", ",", "."), ("1.250", ".", ",")])
def test_a_mark_that_nothing_settles_needs_the_option(read, cell, mark, other):
    with pytest.raises(InputError, match=r"line 2: .* is 1250 or 1\.25; pass --decimal"):
        durations(read, [cell, "3"])
    assert durations(read, [cell], decimal=mark) == ["1.25"]
    assert durations(read, [cell], decimal=other) == ["1250"]


def test_names_survive_a_code_page(read):
    text = WORKSHOP.replace("Door", "Tür").replace("Saw", "Säge")
    assert read(text.encode("cp1252")).machine_names[0] == "Säge"
    assert (
        read(text.replace("Tür", "Łoś").encode("cp1250"), encoding="cp1250").job_names[1] == "Łoś"
    )
    with pytest.raises(InputError, match=r"line 5: .*may be one job or two"):
        read(text.encode().replace("ü".encode(), b"\xfc", 1))


def test_a_workbook_gives_the_digits_that_excel_shows(read):
    rows = [ROWS[0], [1, 7, 0.1 + 0.2], [1, "7", "1,5"], [2.0, 8, 10**12]]
    instance = read(workbook(Notes=[["hello"]], Plan=rows))
    assert named_jobs(instance) == {
        "1": [("7", Decimal("0.3")), ("7", Decimal("1.5"))],
        "2": [("8", 10**12)],
    }
    assert instance.reading.notes == ("sheets that were not used: 'Notes'",)


@pytest.mark.parametrize("cell", [datetime.time(1, 30), datetime.date(2024, 5, 1), True, "=A1"])
def test_a_cell_that_is_no_number_is_refused_at_its_row(read, cell):
    with pytest.raises(InputError, match="row 3: the duration is"):
        read(workbook([ROWS[0], ["A", "M", 1], ["A", "M", cell]]))
