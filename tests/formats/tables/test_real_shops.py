"""Dates, precedences, further resources, downtime and a choice of machines, in every form."""

import datetime
import json
from decimal import Decimal

import pytest
from real_shops import tiny_shop
from shop_files import meaning, workbook

import jsbound
from jsbound import InputError, Instance, Job, Operation

ROWS = ["A,cut,Saw,3", "A,bore,Drill,2", "A,coat,Paint,4", "B,bore,Drill,5", "B,cut,Saw,1"]
PAIRS = [[("Saw", 3), ("Drill", 2), ("Paint", 4)], [("Drill", 5), ("Saw", 1)]]
ROUTING = [["Order", "Machine", "Hours"], ["A", "Saw", 3], ["B", "Saw", 2]]
STANDARD = "2 2\n0 3 1 2\n1 4 0 1\n"
MATRICES = {"duration_matrix": [[3, 2], [4, 1]], "machines_matrix": [[0, 1], [1, 0]]}


def table(title, cells):
    rows = [f"{row},{cell}" for row, cell in zip(ROWS, cells.split("~"), strict=True)]
    return "\n".join([f"Job,Op,Machine,Hours,{title}", *rows])


def shop(downtime=None, **terms):
    """PAIRS, with keywords for job A or B, or for an operation such as A2."""
    jobs = []
    for name, pairs in zip("AB", PAIRS, strict=True):
        fields = [
            {"options": [pair]} | terms.get(f"{name}{k}", {}) for k, pair in enumerate(pairs, 1)
        ]
        jobs.append(Job([Operation(**each) for each in fields], name=name, **terms.get(name, {})))
    return meaning(Instance.from_jobs(jobs, downtime=downtime))


@pytest.mark.parametrize(
    ("titles", "cells", "terms"),
    [
        (
            "Release|Not to start before|Start after|Frühester Start|r_j",
            "0~0~0~30~30",
            {"B": {"release": 30}},
        ),
        ("Ready (min)", "~~~30~", {"B": {"release": 0.5}}),
        ("Earliest start", "~7~~~", {"A2": {"release": 7}}),
        (
            "Deadline|Finish by|Complete no later than",
            "20~~~30~",
            {"A": {"deadline": 20}, "B": {"deadline": 30}},
        ),
        ("Operation deadline", "20~~~~", {"A1": {"deadline": 20}}),
        ("Due|Promised|Delivery date", "9~9~9~n/a~", {"A": {"due": 9}}),
        (
            "Wait after|Cooling time|Transport time",
            "2~0~~1.5~",
            {"A1": {"wait": 2}, "B1": {"wait": 1.5}},
        ),
        (
            "Operator|With|Tool",
            "Ann~~Ann; Bob~~",
            {"A1": {"with_": ["Ann"]}, "A3": {"with_": ["Ann", "Bob"]}},
        ),
        ("Crane", "x~no~~~yes", {"A1": {"with_": ["Crane"]}, "B2": {"with_": ["Crane"]}}),
        ("After|Depends on", "~~B/cut~~", {"A3": {"after": [(1, 1)]}}),
        ("After", "~~B~~", {"A3": {"after": [(1, 0), (1, 1)]}}),
        ("Successor", "~~~~A.coat", {"A3": {"after": [(1, 1)]}}),
        (
            "Predecessor",
            "~cut~cut~~bore",
            {"A": {"order": "none"}, "A2": {"after": [(0, 0)]}, "A3": {"after": [(0, 0)]}},
        ),
        ("Job order|Sequence", "any~~~chain~", {"A": {"order": "any"}}),
        ("Downtime", "20-30; 40 to 50~~~~", {"downtime": {"Saw": [(20, 30), (40, 50)]}}),
        ("Alt. machine|Machine 2", "Mill~~~~", {"A1": {"options": [("Saw", 3), ("Mill", 3)]}}),
        ("Cost|Priority|Previous owner|Delivery address|Finish", "b~a~c~a~matt", {}),
        ("Cost|Weight|Priority", "30~10~20~7~8", {}),
    ],
)
def test_a_column_gives_its_feature_under_its_usual_titles(read, titles, cells, terms):
    for title in titles.split("|"):
        assert meaning(read(table(title, cells))) == shop(**terms), title


@pytest.mark.parametrize(
    ("title", "cells", "message"),
    [
        ("Start", "0~3~5~0~5", "line 3: .*--column release='Start'"),
        ("Link", "bore~~cut~~", "names other operations.*--column after='Link'"),
        ("After", "~~B/weld~~", "line 4: .*'B/weld', which is not the name"),
        ("After", "B/cut~~~A/coat~", "cycle"),
        ("After", "~cut~~~bore", "leave the order of job A open"),
        ("Process order", "2~#N/A~1~1~2", "line 3: the step is the spreadsheet error"),
        ("Goes into", "~~B~~", "names other operations"),
        ("Due", "4~5~6~~", "due dates of their own"),
        ("Deadline", "0~0~0~9~9", "line 2: 'Deadline' is 0"),
        ("Release", "-1~~~~", "line 2: the release date -1 is negative"),
        ("Release", "#N/A~~~~", "line 2: the release date is the spreadsheet error"),
        ("Lag", "~2~2~~1", "before or after each operation"),
        ("Operator", "Ann or Bob~~~~", "a choice among further resources"),
        ("Operators", "1~2~1~1~1", "takes one unit of each"),
        ("Downtime", "30-20~~~~", "downtime ends at 20, before 30"),
        ("Due", "2031-05-02~~~~", "calendar date; pass --start"),
        ("Due date", "47970~~~~", "day numbers"),
    ],
)
def test_a_doubtful_column_is_refused_for_its_cause(read, title, cells, message):
    with pytest.raises(InputError, match=message):
        read(table(title, cells))


def test_the_user_can_say_what_any_column_is(read):
    text = table("Gate", "~~~6~").replace("Job", "Ref").replace("Hours", "Effort")
    columns = {"job": "ref", "duration": "Effort", "release": "Gate"}
    assert meaning(read(text, columns=columns)) == shop(B={"release": 6})
    with pytest.raises(InputError, match="no column 'Gone' to give the due"):
        read(text, columns=columns | {"due": "Gone"})
    with pytest.raises(InputError, match="unknown role 'colour'"):
        read(text, columns={"colour": "Gate"})


@pytest.mark.parametrize(
    "text",
    [
        "Job,Step,Machine,Time\nA,2,Z,4\nA,1,X,3\nA,1,Y,5\n",
        "Job,Op,Machine,Time\nA,cut,X,3\nA,cut,Y,5\nA,bore,Z,4\n",
        "Job,Machine,Time\nA,X or Y,3|5\nA,Z,4\n",
        "Job,Operation,X,Y,Z\nA,1,3,5,-\nA,2,,,4\n",
        "Job,Op,Machine 1,Time 1,Machine 2,Time 2\nA,1,X,3,Y,5\nA,2,Z,4,,\n",
        "Job,Machine,Time,Alternative machine,Alternative time\nA,X,3,Y,5\nA,Z,4,,\n",
        "{'A': [{'X': 3, 'Y': 5}, ('Z', 4)]}",
        "jobs = {'A': [[(3, 'X'), (5, 'Y')], [(4, 'Z')]]}",
        '# job_names: ["A"]\n# machine_names: ["X", "Y", "Z"]\n1 3 1.5\n2\n2 1 3 2 5\n1 3 4\n',
    ],
)
def test_a_choice_of_machines_is_read_in_every_form(read, text):
    job = Job([Operation(options=[("X", 3), ("Y", 5)]), ("Z", 4)], name="A")
    assert meaning(read(text)) == meaning(Instance.from_jobs([job]))


@pytest.mark.parametrize(
    ("title", "cell", "hours"),
    [
        ("Release", "2031-05-02", 16),
        ("Release", "2031-04-01", None),
        ("Release date", "5/13/2031 2:30 PM", Decimal("294.5")),
        ("Due", "02.05.2031", 40),
        ("Due", "2 May 2031 12:00", 28),
        ("Due date", "20310429", -32),
        ("Release date", "47970.3333333333", 24),
    ],
)
def test_calendar_dates_count_from_the_start_in_the_unit_of_the_durations(read, title, cell, hours):
    job = read(table(title, f"{cell}~~~~"), start="2031-05-01 08:00").details[0]
    assert (job.release if "Rel" in title else job.due) == hours


def test_a_date_is_never_guessed(read):
    with pytest.raises(InputError, match="day or the month first"):
        read(table("Due", "02/05/2031~~~~"), start="2031-05-01")
    with pytest.raises(InputError, match="no decimal gives exactly"):
        read(table("Due", "2031-05-02 00:20~~~~"), start="2031-05-01")
    without_unit = table("Due", "2031-05-02~~~~").replace("Hours", "Time")
    with pytest.raises(InputError, match="pass --unit"):
        read(without_unit, start="2031-05-01")
    assert read(without_unit, start=datetime.date(2031, 5, 1), unit="days").details[0].due == 2


def test_other_sheets_add_to_the_operations_or_are_refused(read):
    at = datetime.datetime
    book = workbook(
        Orders=[["Order", "Customer", "Due date"], ["B", "x", at(2031, 5, 2)], ["A", "y", None]],
        Routing=ROUTING,
        Maintenance=[["Machine", "From", "To"], ["Saw", at(2031, 5, 1, 9), at(2031, 5, 1, 11)]],
        Plan=[["Order", "Start", "End"], ["A", 0, 3]],
    )
    instance = read(book, start="2031-05-01")
    assert [job.due for job in instance.details] == [None, 48]
    assert instance.downtime == {"Saw": [(9, 11)]}
    for name, sheet, cause in [
        ("Setups", [[None, "A", "B"], ["A", 0, 2], ["B", 1, 0]], "set-ups name no machine"),
        ("Shifts", [["Machine", "From", "To"], ["Saw", 8, 16]], "If they are downtime"),
        ("Orders", [["Order", "Due"], ["A", 5], ["b", 6]], "'b' has no operations"),
    ]:
        book = workbook(Routing=ROUTING, **{name: sheet})
        with pytest.raises(InputError, match=cause):
            read(book)
        assert not read(book, ignore_columns=[name]).features


@pytest.mark.parametrize(
    "text",
    [
        STANDARD + "Release dates\n0 6\n",
        STANDARD + "Arrival:\nJob 1: 0\nJob 2: 6\n",
        STANDARD + "# ready times: 0, 6\n",
        STANDARD + "r = [0, 6]\n",
        "Release times\n0 6\n" + STANDARD,
        "jobs_data = [[(0, 3), (1, 2)], [(1, 4), (0, 1)]]\nrelease = [0, 6]\nn = len(jobs_data)\n",
        json.dumps(MATRICES | {"release_dates_matrix": [[0, 0], [6, 6]]}),
        json.dumps(MATRICES | {"metadata": {"optimum": 11, "extra": {"ready_times": {"1": 6}}}}),
        "job,machine,time\n0,0,3\n0,1,2\n1,1,4\n1,0,1\n\nJob,Release\n1,6\n",
    ],
)
def test_release_dates_beside_the_jobs_are_read(read, text):
    jobs = [[(0, 3), (1, 2)], Job([(1, 4), (0, 1)], release=6)]
    assert meaning(read(text)) == meaning(Instance.from_jobs(jobs))


def test_the_objective_is_lateness_if_a_job_is_due_unless_the_user_says(read):
    text = table("Due", "9~~~~")
    assert read(text).objective == "lateness"
    assert not read(text, objective="makespan").features
    with pytest.raises(InputError, match="no job has a due date"):
        read(STANDARD, objective="lateness")


def test_an_assembly_has_a_job_for_each_connected_part(read):
    instance = read("# comment\n5 3 2\n0 3\n2 3\n1 4\n1 0 5\n1 1 6\n2 0 7 1 8\n1 1 9\n1 0 2\n")
    fork = [(0, 5), Operation(options=[(0, 7), (1, 8)]), Operation(1, 9, after=[(0, 0), (0, 1)])]
    expected = Instance.from_jobs([Job(fork, order="none"), [(1, 6), (0, 2)]])
    assert meaning(instance) == meaning(expected)


def test_durations_alone_need_words_or_a_format(read):
    text = "2 3\n12 45 33\n7 9 21\n"
    rows = [[(0, 12), (1, 45), (2, 33)], [(0, 7), (1, 9), (2, 21)]]
    with pytest.raises(InputError, match=r"--format flow-shop.*--format open-shop"):
        read(text)
    for flow in read(f"# flowshop\n{text}"), read("2 3\n12 7\n45 9\n33 21\n", format="flow-shop"):
        assert flow.jobs == rows and not flow.features and "overtake" in str(flow.reading.notes)
    for shop in read(f"Open shop\n{text}"), read(text, format="open-shop"):
        assert shop.jobs == rows and shop.features == ("jobs in any order",)
    with pytest.raises(InputError, match="a row per machine"):
        read("# flow shop\n2 2\n1 9\n2 7\n")


def test_a_stated_bound_tells_an_open_shop_from_a_job_shop(read):
    titles = "number of jobs, number of machines, time seed, machine seed, upper bound, lower bound"
    text = (
        titles + " :\n2 2 123456 654321 {} {}\nprocessing times :\n5 5\n5 5\nmachines :\n1 2\n1 2\n"
    )
    assert read(text.format(10, 10)).features == ("jobs in any order",)
    assert read(text.format(15, 15)).features == ()
    with pytest.raises(InputError, match="too low for a job shop"):
        read(text.format(10, 10).replace(titles, ""))


OWN = '{"jobs": [{%s"operations": [{"name": "x", %s"machine": "S", "duration": 2}]}]%s}'


@pytest.mark.parametrize(
    ("job", "operation", "top", "message"),
    [
        ('"colour": null,', "", "", "key 'colour' is unknown"),
        ("", '"relese": 1,', "", "key 'relese' is unknown"),
        ("", "", ', "shift": 1', "key 'shift' is unknown"),
        ('"wait": 1,', "", "", "belongs to an operation"),
        ("", '"setup": 1,', "", "set-up times"),
        ('"start": 1,', "", "", "belongs to an operation"),
        ("", '"max_wait": 1, "wait": 2,', "", "max_wait 1 is below the wait 2"),
        ("", '"blocking": 2,', "", "not true or false"),
        ("", '"family": ["a", "b"],', "", "not one name"),
        ("", "", ', "capacity": {"S": 0}', "capacity of S is '0'"),
        ("", "", ', "capacity": {"Q": 2}', "Q, which no operation uses"),
        ("", "", ', "capacity": 2', "capacity"),
        ("", "", ', "setups": {"S": {"a": 2}}', "setups, S, a: expected an object by family"),
        ("", "", ', "first_setups": {"S": {"a": 2}}', "family a, which no operation has"),
        ("", "", ', "objective": "earliness"', "minimises only these"),
        ("", '"after": [["0", "z"]],', "", "z.*not the name"),
        ("", '"after": [["0", "S"]],', "", "S.*not the name"),
        ("", '"options": [],', "", "either 'options'"),
        ('"release": 5, "deadline": 3,', "", "", "deadline 3 is before the release 5"),
        ('"order": "fifo",', "", "", "not chain, any or none"),
        ("", "", ', "downtime": {"Q": [[1, 3]]}', "Q, which no operation uses"),
    ],
)
def test_jsbounds_own_json_is_read_strictly(read, job, operation, top, message):
    with pytest.raises(InputError, match=message):
        read(OWN % (job, operation, top))


@pytest.mark.parametrize("format", ["json", "csv", "flexible", "job-shop-lib", "standard"])
def test_a_real_shop_is_written_whole_or_not_at_all(read, format):
    holds = {"flexible": ["options", "zero"], "job-shop-lib": ["release", "deadline", "due"]}
    written = 0
    for seed in range(40):
        instance = Instance.from_jobs(**tiny_shop(seed, holds.get(format) if seed % 2 else None))
        try:
            text = jsbound.formats.instance_text(instance, format)
        except InputError as error:
            assert f"{format} format cannot hold" in str(error) and format not in ("json", "csv")
            continue
        written += 1
        assert meaning(read(text)) == meaning(instance), seed
    assert written >= 20 or format == "standard"


def test_a_json_file_gets_the_format_that_holds_the_shop(tmp_path):
    due = Instance.from_jobs([Job([(0, 1)], due=5)], objective="makespan")
    jsbound.write(due, tmp_path / "a.json")
    again = jsbound.read(tmp_path / "a.json")
    assert (again.objective, again.details[0].due) == ("makespan", 5)
    with pytest.raises(InputError, match="cannot hold the objective"):
        jsbound.write(due, tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("name", "order"), [("ta3x2_7os", "any"), ("my_OpenShop", "any"), ("flow-shop-1", "chain")]
)
def test_the_name_of_a_lone_matrix_may_give_its_kind(name, order, tmp_path):
    (path := tmp_path / f"{name}.txt").write_text("3 2\n17 25\n31 14\n22 19\n")
    shop = jsbound.read(path)
    assert {job.order for job in shop.details} == {order}
    assert any("its name says" in note for note in shop.reading.notes)
