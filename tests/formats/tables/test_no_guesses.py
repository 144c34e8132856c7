"""Whole titles, one type to a column, and what is left out."""

import json
from decimal import Decimal

import pytest
from shop_files import workbook

import jsbound
from jsbound import InputError

ROUTING = [["Item", "Seq", "Work centre", "Minutes"]]
ROUTING += [[job, step, machine, 5] for job in "AB" for step, machine in enumerate(["Saw", "Mill"])]


def table(title, *cells):
    rows = zip(["A,Saw,3", "A,Mill,5", "B,Saw,4", "B,Mill,3"], cells, strict=True)
    return "\n".join([f"Job,Machine,Duration,{title}", *map(",".join, rows)])


def held(instance):
    return [list(each.with_) for job in instance.details for each in job.operations]


@pytest.mark.parametrize(
    "title",
    [
        "Travel (km)",
        "Transport (m)",
        "Release batch",
        "Delivery no",
        "Drying temperature",
        "Due km",
    ],
)
def test_a_title_that_only_contains_a_known_word_is_refused(read, title):
    text = table(title, "20", "30", "10", "40")
    with pytest.raises(InputError, match=r"--column \w+=.*--ignore-column"):
        read(text)
    assert read(text, ignore_columns=[title]).reading.unused == (title,)
    assert read(text, columns={"wait": title}).features == ("waits",)


@pytest.mark.parametrize(
    ("cells", "names"),
    [
        (["X", "Y", "X", ""], [["X"], ["Y"], ["X"], []]),
        (["Nan", "N", "", "-"], [["Nan"], ["N"], [], []]),
        (["Y", "N", "n", "y"], [["Worker"], [], [], ["Worker"]]),
        (["Al+Hoist", "Bo+Hoist"] * 2, [["Al", "Hoist"], ["Bo", "Hoist"]] * 2),
        (["Al", "Bo"] * 2, [[]] * 4),  # each machine has its own
    ],
)
def test_a_column_of_resources_has_only_names_or_only_marks(read, cells, names):
    assert held(read(table("Worker", *cells))) == names


@pytest.mark.parametrize("cells", [["0", "0", "1", "2"], ["Al", "no", "Bo", "Al"]])
def test_a_name_that_may_be_a_mark_is_refused(read, cells):
    with pytest.raises(InputError, match="may be a name or a mark"):
        read(table("Worker", *cells))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("Job,Op,Kind,M1,M2\nA,1,1,4,\nA,2,1,5,6\n", "'Kind' may be a machine"),
        ("Job,Op,Time,Saw,Mill\nA,1,4,1,\nA,2,5,1,1\n", "marks under the eligible"),
        ("Job,Op,Machine,Time\nA,1,Saw,4\nA,1,Mill,0\n", "duration 0"),
        ("Job,Op,Saw,Mill\nA,1,4,0\nA,2,5,6\n", "duration 0"),
        ("Job,Op,Machine,Time\nA,cut,X,1\nA,coat,Y,2\nA,cut,Z,3\n", "options of one"),
        ("Task,Machine,Time\nT1,Saw,4\nT1,Mill,5\n", "no column gives the job"),
        ("Job,Way,Step,Machine,Time\nA,a,1,X,1\nA,a,2,Y,1\nA,b,1,Y,2\nA,b,2,X,2\n", "routings"),
        ("Job,Routing,Machine,Time\nA,R1,X,1\nA,R1,Y,1\nA,R2,Y,2\nA,R2,X,2\n", "routings"),
        ("Lot no,Path\nA,M1(3) > M2(4)\n", "--column route"),
        (
            "Key;Machine;Hours;Booked\nA;Saw;3;1.5.2031 9:30\nB;Saw;4;2.5.2031 8:15\n",
            "gives the job",
        ),
        ("jobs = {'A': {'time': 4, 'due': 9}, 'B': {'time': 3, 'due': 5}}", "one machine"),
        ("p = [[[4, 999], [3, 5]], [[999, 2], [7, 1]]]", "choice of machines"),
        ('[{"job": "A", "machine": {"id": 1}, "time": 3}]', "is an object"),
    ],
)
def test_a_made_up_layout_is_refused_for_its_true_cause(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_a_column_of_routes_can_have_any_title(read):
    text = "Lot,Path\nA,M1(3) > M2(4)\nB,M2(5)\n"
    assert read(text, columns={"route": "Path"}).jobs == [[(0, 3), (1, 4)], [(1, 5)]]


@pytest.mark.parametrize(
    ("sheet", "cause"),
    [
        ([["Sales no", "Item"], [71, "A"], [72, "A"], [73, "B"]], "orders for the products"),
        ([["Work centre", "How many"], ["Saw", 2], ["Mill", 1]], "identical machines"),
        ([["Name", "Count"], ["Saw", 2], ["Mill", 3]], "identical machines"),
        ([["Whole", "Piece"], ["A", "B"]], "precedences of an assembly"),
    ],
)
def test_a_sheet_that_seems_to_hold_a_constraint_is_refused(read, sheet, cause):
    book = workbook(Data=ROUTING, More=sheet)
    with pytest.raises(InputError, match=cause):
        read(book)
    assert read(book, ignore_columns=["More"]).reading.unused == ("More",)


def test_serial_day_numbers_are_not_taken_for_times(read):
    text = table("Ready", "47973", "47973", "47975", "47975").replace("Duration", "Hours")
    with pytest.raises(InputError, match="serial"):
        read(text, start="2031-05-05")
    assert read(text.replace("Ready", "Ready date"), start="2031-05-05").details[1].release == 48


def test_a_stored_number_stays_a_number(read):
    rows = [["job", "machine", "time"], ["A", "Saw", 1.125], ["A", "Saw", "2,5"]]
    expected = [[(0, Decimal("1.125")), (0, Decimal("2.5"))]]
    assert read(workbook(rows)).jobs == read(json.dumps(rows), decimal=",").jobs == expected


def test_a_name_in_our_json_is_exactly_its_string(read):
    names = ["2", "2.0", "02", "Saw", "saw", "#N/A", "a or b"]
    jobs = [{"operations": [{"machine": name, "duration": 1}]} for name in names]
    assert read(json.dumps({"jobs": jobs})).machine_names == tuple(names)


def test_one_message_gives_all_the_causes(read):
    text = "Job,Machine,Time,Setup,Qty,Release,Start\nA,Saw,3,1,2,-4,8\n"
    with pytest.raises(InputError) as refusal:
        read(text)
    for cause in ("set-up times", "quantities", "-4 is negative", "'Start' may give"):
        assert cause in str(refusal.value)
    with pytest.raises(InputError, match=r"(?s)set-up times.*the duration is 'x'"):
        read(text.replace("Saw,3", "Saw,x"))


def test_one_warning_names_all_that_was_left_out(tmp_path):
    rows = [[*row, "Colour" if row is ROUTING[0] else "red"] for row in ROUTING]
    (tmp_path / "a.xlsx").write_bytes(workbook(Data=rows, Memo=[["call back"]]))
    with pytest.warns(jsbound.ReadWarning, match="without 'Memo', 'Colour'") as caught:
        assert jsbound.read(tmp_path / "a.xlsx").reading.unused == ("Memo", "Colour")
    assert [each.category for each in caught].count(jsbound.ReadWarning) == 1
    with pytest.warns(jsbound.ReadWarning, match="without 'author'"):
        jsbound.read({"jobs": [[("Saw", 3)]], "author": "me"})
