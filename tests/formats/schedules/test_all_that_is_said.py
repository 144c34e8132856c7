"""A schedule is judged by all that it says, not by the first column that gives a time."""

import json

import pytest

import jsbound

SHOP = "Job,Operation,Machine,Hours\nA,cut,Saw,1.5\nA,bore,Drill,2\nB,bore,Drill,1\nB,cut,Saw,1\n"
TABLE = """job,operation,machine,start,end,start date,end date
A,1,Saw,0,1.5,2031-05-02 08:00,2031-05-02 09:30
A,2,Drill,1.5,3.5,2031-05-02 09:30,2031-05-02 11:30
B,1,Drill,0,1,2031-05-02 08:00,2031-05-02 09:00
B,2,Saw,1.5,2.5,2031-05-02 09:30,2031-05-02 10:30
"""
DATES = "Job,Machine,Start,End,Duration\n" + "".join(
    f"{job},{machine},{first},{last},{float(end) - float(start)}\n"
    for job, _, machine, start, end, first, last in (r.split(",") for r in TABLE.splitlines()[1:])
)
FIELDS = {
    "value": 3.5,
    "job_names": ["A", "B"],
    "machine_names": ["Saw", "Drill"],
    "machines": [[0, 1], [1, 0]],
    "starts": [[0, 1.5], [0, 1.5]],
    "ends": [[1.5, 3.5], [1, 2.5]],
    "durations": [[1.5, 2], [1, 1]],
    "job_sequences": [[0, 1], [1, 0]],
}


@pytest.fixture
def check(tmp_path):
    def check(instance, text):
        (tmp_path / "plan").write_text(text)
        return jsbound.check(instance, tmp_path / "plan")

    return check


@pytest.mark.parametrize("start", ["2031-05-02T08:00", None])
@pytest.mark.parametrize(
    ("table", "old", "new", "reason"),
    [
        (TABLE, "2.5,2031-05-02 09:30", "2.5,2031-05-02 09:29", "line 5: 'start date' is"),
        (TABLE, "2031-05-02 11:30", "2031-05-03 11:30", "line 3: 'end date' is"),
        (DATES, "10:30,1.0", "10:30,2.0", "(on machine Saw) takes 1"),
    ],
    ids=["start date", "end date", "duration"],
)
def test_an_edited_cell_is_noticed(read, check, start, table, old, new, reason):
    instance = read(SHOP, start=start)
    assert check(instance, table).makespan == 3.5
    assert reason in (check(instance, table.replace(old, new)).reason or "")


def test_dates_that_were_all_moved_disagree_with_the_start(read, check):
    assert not check(read(SHOP, start="2031-05-02T08:00"), TABLE.replace("05-02", "05-09"))


def test_an_edited_name_is_noticed(read, check):
    instance = read("Job,Operation,Machine,Hours,Release\nA,cut,Saw,1,1\nA,trim,Saw,1,1\n")
    table = "job,operation,machine,start,end,name\nA,1,Saw,1,2,cut\nA,2,Saw,2,3,trim\n"
    assert check(instance, table).makespan == 3
    assert not check(instance, table.replace("trim", "weld"))
    assert not check(instance, table.replace("A,1,", "A,3,"))


@pytest.mark.parametrize(
    ("key", "value", "reason"),
    [
        ("ends", [[1.5, 4.5], [1, 2.5]], "its end is given as 4.5"),
        ("durations", [[1.5, 2], [1, 3]], "its duration is given as 3"),
        ("machines", [[0, 0], [1, 0]], "is put on machine Saw"),
        ("machine_names", ["Drill", "Saw"], "is put on machine Drill"),
        ("job_names", ["A", "C"], "has no job 'C'"),
        ("job_sequences", [[1, 0], [1, 0]], "order the work differently"),
        ("value", 3, "claims 3"),
    ],
)
def test_an_edited_key_is_noticed_in_a_file_and_in_memory(read, check, key, value, reason):
    instance, edited = read(SHOP), FIELDS | {key: value}
    assert check(instance, json.dumps(FIELDS)).makespan == 3.5
    assert reason in (check(instance, json.dumps(edited)).reason or "")
    assert reason in (jsbound.check(instance, edited).reason or "")
