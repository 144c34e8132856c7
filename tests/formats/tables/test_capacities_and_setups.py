"""Capacities, set-ups, maximal waits, blocking and fixed starts, in tables and in JSON."""

import json

import pytest
from rich_shops import tiny_rich_shop
from shop_files import meaning, workbook

import jsbound
from jsbound import InputError, Instance, Job, Operation

ROUTING = [
    ["Job", "Machine", "Minutes", "Family"],
    ["A", "Saw", 3, None],
    ["A", "Booth", 2, "red"],
    ["B", "Booth", 5, "white"],
    ["B", "Oven", 1, None],
]
SETUPS = {"Booth": {"red": {"white": 9}, "white": {"red": 2}}}
LIST = [
    ["Machine", "From", "To", "Time"],
    ["Booth", "red", "white", 9],
    ["Booth", "white", "red", 2],
]
MATRIX = [["From", "red", "white"], ["red", "-", 9], ["white", 2, None]]


def text(*tables):
    lines = [",".join("" if c is None else str(c) for c in row) for t in tables for row in [*t, []]]
    return "\n".join(lines)


def with_column(title, *cells):
    return [[*row[:3], cell] for row, cell in zip(ROUTING, [title, *cells], strict=True)]


def field(instance, name):
    return [getattr(each, name) for job in instance.details for each in job.operations]


@pytest.mark.parametrize("format", ["json", "csv"])
def test_a_written_shop_reads_back(tmp_path, format):
    for seed in range(30):
        usual = {"objective": None} if format == "csv" else {}
        shop = Instance.from_jobs(**tiny_rich_shop(seed) | usual)
        jsbound.write(shop, tmp_path / "shop", format=format)
        assert meaning(jsbound.read(tmp_path / "shop")) == meaning(shop), seed


@pytest.mark.parametrize("format", ["json", "csv"])
@pytest.mark.parametrize("field", [{"start": 3}, {"family": "3"}])
def test_a_start_or_family_that_is_an_operations_name_is_no_precedence(tmp_path, format, field):
    steps = [Operation("A", 1, name="1", **field), *(Operation("A", 1, name=n) for n in "23")]
    shop = Instance.from_jobs([steps], first_setups={"A": {"3": 1}} if "family" in field else {})
    jsbound.write(shop, tmp_path / "shop", format=format)
    assert meaning(jsbound.read(tmp_path / "shop")) == meaning(shop)


def test_a_resource_that_is_named_twice_is_refused_only_if_it_has_several_units(read):
    shop = {"jobs": [{"operations": [{"machine": "M", "duration": 1, "with": ["A", "A"]}]}]}
    assert read(json.dumps(shop)).details[0].operations[0].with_ == ("A",)
    with pytest.raises(InputError, match="several units"):
        read(json.dumps(shop | {"capacity": {"A": 2}}))


def test_a_format_that_cannot_hold_them_says_so(read, tmp_path):
    with pytest.raises(InputError, match="flexible format cannot hold set-ups"):
        jsbound.write(read(text(ROUTING, LIST)), tmp_path / "out.fjs")


def test_own_json_has_each_key(read):
    keys = {"capacity": {"Saw": 2}, "setups": {"Booth": {"NA": {"1": 0.5}}}}
    keys["first_setups"] = {"Booth": {"NA": 4}}
    saw = {"machine": "Saw", "duration": 4, "start": 0, "blocking": True, "max_wait": 0}
    booth = {"machine": "Booth", "duration": 2, "family": 1, "blocking": False}
    jobs = [{"family": "NA", "operations": [saw, booth, booth | {"family": None}]}]
    steps = [Operation(**each) for each in jobs[0]["operations"]]
    expected = Instance.from_jobs([Job(steps, family="NA")], **keys)
    assert meaning(read(json.dumps(keys | {"jobs": jobs}), objective="makespan")) == meaning(
        expected
    )


@pytest.mark.parametrize(
    ("title", "cells", "name", "values"),
    [
        ("Max. wait (h)", [0.5, None, 0, "inf"], "max_wait", [30, None, 0, None]),
        ("No-wait", ["x", None, "no", None], "max_wait", [0, None, None, None]),
        ("BLOCKING", ["Yes", 0, 1, "FALSE"], "blocking", [True, False, True, False]),
        ("Fixed start", [0, 7, None, None], "start", [0, 7, None, None]),
    ],
)
def test_a_column_gives_a_feature(read, title, cells, name, values):
    table = with_column(title, *cells)
    assert field(read(text(table)), name) == field(read(workbook(table)), name) == values


def test_a_row_per_job_has_them_for_each_step_or_for_all(read):
    titles = "Job,Blocking,Machine 1,Time 1,Fixed start 1,Max wait 1,Machine 2,Time 2"
    shop = read(f"{titles}\nA,yes,Saw,3,4,1,Booth,2\nB,no,Booth,5,,,Saw,1\n")
    assert field(shop, "blocking") == [True, True, False, False]
    assert field(shop, "start") == [4, None, None, None]
    assert field(shop, "max_wait") == [1, None, None, None]


@pytest.mark.parametrize(
    ("title", "cells", "message"),
    [
        ("Start", [0, 3, 0, 5], "--column start='Start'"),
        ("Fixed start", [0, 0, 4, 0], "does not rise along job A"),
        ("Fixed start", ["2031-05-01 07:00", None, None, None], "is before --start"),
        ("Max wait", [None, 2, None, 1], "before or after each operation"),
        ("Max total wait", [2, None, None, None], "--column max_wait="),
        ("Blocking", ["B", None, None, None], "'B', not true or false"),
        ("Capacity", [2, 1, 1, 1], "--column capacity='Capacity'"),
        ("Machine capacity", [1, 2, 3, 1], "Booth has two capacities"),
        ("Set-up", [2, 1, 1, 1], "table of Machine, From, To and Time"),
    ],
)
def test_a_doubtful_column_is_refused(read, title, cells, message):
    with pytest.raises(InputError, match=message):
        read(text(with_column(title, *cells)), start="2031-05-01 08:00")


def test_the_user_may_say_what_a_column_is(read):
    table = text(with_column("Start", 1, 2, 2, 3))
    assert field(read(table, columns={"start": "Start"}), "start") == [1, 2, 2, 3]
    assert read(table, columns={"capacity": "Start"}).capacity == {"Booth": 2, "Oven": 3}


@pytest.mark.parametrize(
    ("name", "table"),
    [
        ("Sheet2", LIST),
        ("Changeovers", [["Work centre", "From family", "To family", "Set-up time"], *LIST[1:]]),
        ("Set-ups", [["Machine", *MATRIX[0]], ["Booth", *MATRIX[1]], [None, *MATRIX[2]]]),
        ("Setup times Booth", MATRIX),
        ("Setups Booth", [["From / To (h)", "red", "white"], ["red", 0, 0.15], ["white", 0, 0]]),
    ],
)
def test_set_ups_come_as_a_list_or_as_a_matrix(read, name, table):
    expected = {"Booth": {"red": {"white": 9}}} if "(h)" in table[0][0] else SETUPS
    titled = [[name], *table] if "Booth" in name else table
    for content in workbook(Routing=ROUTING, **{name: table}), text(ROUTING, titled):
        shop = read(content)
        assert shop.setups == expected and not shop.reading.unused
        assert field(shop, "family") == [None, "red", "white", None]


def test_families_may_be_numbers_jobs_or_on_the_sheet_of_jobs(read):
    plain, matrix = [row[:3] for row in ROUTING], [["From", 1, 2], [1, 0, 9], ["start", 4, 0]]
    orders = [["Job", "Family"], ["A", 1], ["B", 2]]
    shop = read(workbook(Routing=plain, Orders=orders, **{"Set-ups Booth": matrix}))
    assert (shop.setups, shop.first_setups) == ({"Booth": {"1": {"2": 9}}}, {"Booth": {"1": 4}})
    assert field(shop, "family") == ["1", "1", "2", "2"]
    shop = read(text(plain, [LIST[0], ["all", "A", "B", 3]]))
    assert shop.setups == {name: {"A": {"B": 3}} for name in ("Saw", "Booth", "Oven")}
    assert [job.family for job in shop.details] == ["A", "B"]
    numbered = [ROUTING[0], [1, "Saw", 3, 2], [2, "Saw", 4, 1]]
    shop = read(text(numbered, [["Machine", "From job", "To job", "Time"], ["Saw", 1, 2, 3]]))
    assert [job.family for job in shop.details] == ["1", "2"] and "Family" in shop.reading.unused


def test_a_family_may_be_called_like_a_role(read):
    sizes = [["Set-ups Booth"], ["From", "M", "T"], ["M", 0, 9], ["T", 2, 0]]
    shop = read(text(with_column("Family", None, "M", "T", None), sizes))
    assert shop.setups == {"Booth": {"M": {"T": 9}, "T": {"M": 2}}}


def test_without_set_ups_a_family_is_left_out(read):
    shop = read(text(ROUTING))
    assert (shop.features, shop.reading.unused) == ((), ("Family",))


@pytest.mark.parametrize(
    ("name", "table", "message"),
    [
        ("Setups", MATRIX, "name no machine"),
        ("Sheet2", [row[1:] for row in LIST], "name no machine"),
        ("Setup costs", [["Machine", *MATRIX[0]], ["Booth", *MATRIX[1]]], "may not hold times"),
        ("Machines", [["Machine", "Count", "Capacity"], ["Oven", 2, 1]], "two capacities"),
        ("Setups Booth", [[None, *MATRIX[0][1:]], *MATRIX[1:]], "from row to column"),
        ("Setups", [*LIST, ["Booth", "red", "white", 8]], "row 4: Booth has two set-ups"),
        ("Setups", [*LIST, ["Booth", None, "red", 8]], "for a first set-up, write start"),
        ("Setups", [*LIST, ["Booth", "red", "wite", 8]], "family wite, which no operation has"),
        ("Setups", [*LIST, ["Both", "red", "white", 8]], "Both, which no operation uses"),
        ("Setups", [*LIST, ["Booth", "red", "red", -1]], "the set-up -1 is negative"),
        ("Setups", [["Machine", "Set-up time"], ["Booth", 5]], "gives set-up times"),
        ("Machines", [["Machine", "Count"], ["Oven", 0]], "give downtime"),
        ("Machines", [["Machine", "Count"], ["Oven", 1.5]], "not a whole number"),
        ("Machines", [["Machine", "Capacity"], ["Oven", 480]], "may be hours or pieces"),
        ("Machines", [["Machine", "Capacity (h)"], ["Oven", 2]], "may give capacities"),
        ("Summary", [["Machine", "Count"], ["Booth", 2]], "--column capacity="),
    ],
)
def test_a_doubtful_table_is_refused_until_it_is_waived(read, name, table, message):
    book = workbook(Routing=ROUTING, **{name: table})
    with pytest.raises(InputError, match=message):
        read(book)
    assert not read(book, ignore_columns=[name]).features


@pytest.mark.parametrize(
    ("routing", "message"),
    [
        (with_column("Colour", None, "red", "white", None), "--column family="),
        (with_column("Family", "Red", "red", "white", None), "one family or two"),
        (with_column("Family", "red", None, "white", None), "title it Job family"),
    ],
)
def test_doubtful_families_are_refused(read, routing, message):
    with pytest.raises(InputError, match=message):
        read(text(routing, LIST))


@pytest.mark.parametrize("title", ["Capacity", "Count", "No. of machines"])
def test_a_table_of_resources_gives_capacities(read, title):
    routing = with_column("Operator", "Ann", "Bo", "Bo", "Cy")
    counts = [["Resource", title], ["Oven", 3], ["Saw", 1], ["Bo", 2], ["Idle", 1]]
    for content in workbook(Routing=routing, Resources=counts), text(routing, counts):
        shop = read(content)
        assert shop.capacity == {"Oven": 3, "Bo": 2}
        assert field(shop, "with_")[3] == ("Cy",)  # one person cannot serve all three ovens


def test_a_spreadsheet_may_have_padded_the_rows_of_all_tables(read):
    rows = [*ROUTING, [], ["Machine", "Count"], ["Oven", 2], [], ["Set-ups Booth"], *MATRIX]
    shop = read(text([(row + [None] * 4)[:4] for row in rows]).replace(",", ";"))
    assert (shop.capacity, shop.setups) == ({"Oven": 2}, SETUPS)


def test_a_sheet_may_hold_several_tables(read):
    book = workbook(Routing=ROUTING, Machines=[["Machine", "Count"], ["Oven", 2], [], *LIST])
    assert (read(book).capacity, read(book).setups) == ({"Oven": 2}, SETUPS)


def test_a_maximal_wait_does_not_bind_along_the_arcs_that_a_whole_job_implies(read):
    rows = "A,Saw,3,0,\nA,Booth,2,1,\nB,Booth,5,,A\nB,Oven,1,,A\n"
    shop = read(f"Job,Machine,Time,Max wait,After\n{rows}")
    assert field(shop, "after") == [(), (), ((0, 1),), ()]
