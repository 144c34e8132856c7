"""The planner's workbook, against shops that are worked out on paper."""

from datetime import datetime

import pytest
from shop_files import workbook

from jsbound import InputError, Instance, Job, Operation

ORDERS = [["Order", "Product", "Quantity", "After"], ["A", "Gate", 2], ["B", "Rack", 10, "A"]]
ROUTINGS = [
    ["Product", "Step", "Work centre", "Set-up (min)", "Time per piece (min)", "With", "Family"],
    ["Gate", 10, "Saw", 5, 3, "Setters"],
    ["Gate", 20, "Booth", None, 4, None, "red"],
    ["Rack", 20, "Booth", 7, None, None, "white"],
    ["Rack", 10, "Saw", 0, 1.5],
    ["Stool", 10, "Press", 1, 1, "Crane", "green"],
]
COUNTS = ["Resource", "Count"]
MEMBERS = ["Machine", "Work centre"]
CHANGEOVERS = ["Work centre", "From", "To", "Time"]
DOWNTIME = ["Resource", "Down from", "Down to"]
PROGRESS = ["Order", "Step", "Remaining"]
SAWS = [MEMBERS, ["Saw 1", "Saw"], ["Saw 2", "Saw"]]
PEOPLE = [["Resource", "Pool"], ["Ann", "Setters"], ["Bob", "Setters"]]


def book(**sheets):
    return workbook(**{"Orders": ORDERS, "Routings": ROUTINGS} | sheets)


def durations(instance):
    return [[time for _, time in job] for job in instance.jobs]


def test_each_order_gets_its_products_routing(read):
    gate = [Operation("Saw", 11, name="10", with_=["Setters"]), Operation("Booth", 8, name="20")]
    rack = [Operation("Saw", 15, name="10", after=[("A", "20")]), Operation("Booth", 7, name="20")]
    expected = Instance.from_jobs([Job(gate, name="A"), Job(rack, name="B")])
    assert read(book()).details == expected.details


@pytest.mark.parametrize(
    ("titles", "times"),
    [
        (["Setup time", "Run (min/pc)"], [11, 8]),
        (["Rüstzeit", "Stückzeit"], [11, 8]),
        (["Set-up (h)", "Minutes per part"], [306, 8]),
        (["Set-up (min)", "Unit time (h)"], [365, 480]),
    ],
)
def test_the_times_have_other_titles_and_units(read, titles, times):
    routings = [["Part no", "Op", "Machine", *titles, "Operator", "Family"], *ROUTINGS[1:]]
    assert durations(read(book(Routings=routings)))[0] == times


def test_any_titles_can_be_given_their_roles(read):
    orders = [["Ref", "What", "Amount"], ["A", "Gate", 2]]
    routings = [["What", "Machine", "Once", "Each one"], ["Gate", "Saw", 5, 3]]
    roles = {"job": "Ref", "product": "What", "quantity": "Amount", "setup": "Once"}
    shop = read(book(Orders=orders, Routings=routings), columns=roles | {"piece": "Each one"})
    assert (shop.job_names, durations(shop)) == (("A",), [[11]])


def test_without_quantities_each_order_is_made_once(read):
    orders = [["Order", "Product"], [7, "Gate"], [5, "gate "]]
    shop = read(book(Orders=orders, Routings=[["Product", "Machine", "Time"], ["Gate", "Saw", 3]]))
    assert (shop.job_names, durations(shop)) == (("7", "5"), [[3], [3]])


def test_routings_may_be_by_order(read):
    routings = [["Order", "Machine", "Time per piece"], ["A", "Saw", 3], ["B", "Saw", 1]]
    assert durations(read(book(Routings=routings))) == [[6], [10]]


def test_what_no_order_needs_this_week_is_left_out(read):
    changeovers = [CHANGEOVERS, ["booth", "Red", "white", 9], ["Booth", "green", "red", 4]]
    counts = [COUNTS, ["SAW", 2], ["Press", 3], ["Crane", 2]]
    downtime = [DOWNTIME, ["Press", 1, 2], ["saw", 3, 4]]
    shop = read(book(Changeovers=changeovers, Resources=counts, Downtime=downtime))
    assert shop.setups == {"Booth": {"red": {"white": 9}}}
    assert (shop.capacity, shop.downtime) == ({"Saw": 2}, {"Saw": [(3, 4)]})


def test_sheets_with_only_titles_say_nothing(read):
    shop = read(book(Progress=[["Today"], PROGRESS], Downtime=[DOWNTIME], Resources=[COUNTS]))
    assert shop.details == read(book()).details and shop.reading.unused == ("Family",)


def test_an_order_may_have_a_family(read):
    orders = [[*ORDERS[0][:3], "Family"], ["A", "Gate", 1, "blue"], ["B", "Gate", 1, "grey"]]
    routings = [row[:5] for row in ROUTINGS]
    changeovers = [CHANGEOVERS, ["Booth", "blue", "grey", 9]]
    shop = read(book(Orders=orders, Routings=routings, Changeovers=changeovers))
    assert [job.family for job in shop.details] == ["blue", "grey"] and shop.setups


def test_the_machines_of_a_centre_are_options_with_their_own_downtime(read):
    downtime = [DOWNTIME, ["Saw", 1, 2], ["Saw 2", 5, 6]]
    shop = read(book(Resources=[*SAWS, ["Booth"], ["Ann", "Setters"]], Downtime=downtime))
    assert list(shop.details[1].operations[0].options) == [("Saw 1", 15), ("Saw 2", 15)]
    assert {name: sorted(spans) for name, spans in shop.downtime.items()} == {
        "Saw 1": [(1, 2)],
        "Saw 2": [(1, 2), (5, 6)],
    }


def test_named_people_are_a_pool(read):
    assert read(book(Resources=PEOPLE)).capacity == {"Setters": 2}


def test_each_machine_of_a_count_has_its_own_changeovers(read):
    changeovers = [CHANGEOVERS, ["Booth", "red", "white", 9]]
    shop = read(book(Resources=[COUNTS, ["Booth", 2]], Changeovers=changeovers))
    assert shop.setups == {name: {"red": {"white": 9}} for name in ("Booth #1", "Booth #2")}


@pytest.mark.parametrize(
    ("rows", "times", "starts"),
    [
        ([["A", 10, 2]], [[2, 8], [15, 7]], [0, None]),
        ([["A", 10, 0]], [[8], [15, 7]], [None, None]),
        ([["a", 20, 3], ["A", 10, "done"], ["B"]], [[3], [15, 7]], [0, None]),
        ([["A", 20, 0], ["B", 10, 4]], [[4, 7]], [0]),
    ],
)
def test_progress_cuts_orders_short(read, rows, times, starts):
    shop = read(book(Progress=[PROGRESS, *rows]))
    assert durations(shop) == times
    assert [job.operations[0].start for job in shop.details] == starts
    assert ("further precedences" in shop.features) == (len(times) == 2)


def test_a_running_step_has_its_machine_and_needs_no_first_changeover(read):
    changeovers = [CHANGEOVERS, ["Booth", "start", "red", 9]]
    progress = [[*PROGRESS, "Machine"], ["A", 20, 3], ["B", 10, 1, "Saw 2"]]
    shop = read(book(Resources=SAWS, Changeovers=changeovers, Progress=progress))
    assert shop.details[1].operations[0].machine == "Saw 2" and not shop.first_setups


def test_progress_goes_with_any_table_and_with_a_steps_number_or_name(read):
    text = "Job,Step,Operation,Machine,Time\nA,1,cut,Saw,5\nA,2,bore,Drill,6\nB,1,cut,Saw,7\n\n"
    shop = read(f"{text}Job,Step,Remaining\nA,2,1\nB,cut,3\n")
    assert durations(shop) == [[1], [3]]


def test_the_objective_outlasts_the_weighted_orders(read):
    orders = [[*ORDERS[0][:3], "Due", "Weight"], ["A", "Gate", 1, 9, 5], ["B", "Rack", 1, 9, 1]]
    assert read(book(Orders=orders, Progress=[PROGRESS, ["A", 20, 0]])).objective == "tardiness"


def test_the_dates_of_an_order_are_its_own(read):
    dates = [datetime(2031, 5, 5, hour) for hour in (7, 8, 9)]
    orders = [[*ORDERS[0][:3], "Release", "Due date", "Deadline"], ["A", "Gate", 1, *dates]]
    [job] = read(book(Orders=orders), start="2031-05-05T06:00").details
    assert (job.release, job.due, job.deadline) == (60, 120, 180)


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"Orders": [ORDERS[0], ["A", "Gat", 1]]}, "Orders, row 2: the product 'Gat' has no"),
        ({"Orders": [*ORDERS, ["A", "Gate", 1]]}, "row 4: order A has a second row"),
        ({"Orders": [ORDERS[0], ["A", "Gate"]]}, "the quantity is missing"),
        ({"Orders": [ORDERS[0], ["A", "Gate", 0]]}, "the quantity is 0"),
        ({"Orders": [ORDERS[0], ["A", "Gate", "#REF!"]]}, "spreadsheet error"),
        ({"Orders": [ORDERS[0], ["A", "Gate", 1, "C"]]}, "'C', which is no order"),
        ({"Orders": [ORDERS[0], ["A", "Gate", 1, "A"]]}, "cycle"),
        ({"Orders": [row[:2] for row in ORDERS]}, "no column gives the quantity"),
        ({"Orders": [[*ORDERS[0], "Qty done"], ["A", "Gate", 9, None, 4]]}, "'Qty done'"),
        ({"Copy": ORDERS}, "Orders and Copy could both give the orders"),
        ({"Routings": [["Product", "Machine", "Time"], ["Gate", "Saw", 3]]}, "per piece or per"),
        ({"Routings": [*ROUTINGS, ["Gate", 30, "Saw"]]}, "Routings, row 7: the duration is miss"),
        ({"Changeovers": [CHANGEOVERS, ["Booth", "red", "pink", 1]]}, "family pink, which no"),
        ({"Changeovers": [CHANGEOVERS, ["Boot", "red", "white", 1]]}, "Boot, which no"),
        ({"Downtime": [DOWNTIME, ["Saw", 1, 2], ["Sav", 1, 2]]}, "Sav, which no"),
        ({"Resources": [COUNTS, ["Saws", 2], ["Booth", 1]]}, "no step uses 'Saws'"),
        ({"Resources": [*SAWS, ["B1", "Booths"]]}, "no step uses 'Booths'"),
        ({"Resources": [MEMBERS, ["S1", "Saws"], ["S2", "Saws"]]}, "no step uses 'Saws'"),
        ({"Resources": PEOPLE, "Downtime": [DOWNTIME, ["Ann", 1, 2]]}, "Ann is one of the pool"),
        ({"Progress": [PROGRESS, ["C", 10, 1]]}, "there is no order 'C'"),
        ({"Progress": [PROGRESS, ["A", 15, 1]]}, "not one step of order A; it has 10, 20"),
        ({"Progress": [PROGRESS, ["A", 10]]}, "the remaining time is missing"),
        ({"Progress": [PROGRESS, ["A", 10, 1], ["A", 20, 1]]}, "is at two steps"),
        ({"Progress": [PROGRESS, ["A", 20, 0], ["B", 20, 0]]}, "nothing to plan"),
        ({"Progress": [["Order", "Step", "Remaining pieces"], ["A", 10, 1]]}, "which is a time"),
        ({"Shifts": [["Shift", "Mon", "Tue"], ["early", "6-14", "6-14"]]}, "Day, From and To"),
        (
            {
                "Progress": [PROGRESS, ["A", 10, 1]],
                "Resources": SAWS,
                "Downtime": [DOWNTIME, ["Saw 1", 3, 4]],
            },
            "say which in a column Machine",
        ),
    ],
)
def test_a_slip_is_refused_for_its_cause(read, sheets, cause):
    with pytest.raises(InputError, match=cause):
        read(book(**sheets))


def test_beside_two_units_a_time_needs_its_own(read):
    routings = [[*ROUTINGS[0][:3], "Set-up (h)", *ROUTINGS[0][4:]], *ROUTINGS[1:]]
    with pytest.raises(InputError, match="'Remaining' needs its own"):
        read(book(Routings=routings, Progress=[PROGRESS, ["A", 10, 1]]))


def test_a_workbook_as_it_is_kept(read):
    orders = [
        ["Open orders, week 19"],
        [],
        ["Work order no.", "Customer", "Item", "Item name", "Qty", "Depends on", "Status"],
        ["A", "North", "gate", "Garden gate", "2", None, "released"],
        [],
        ["B", "South", "Rack", "Wine rack", 10.0, "a", "planned"],
        ["Total", None, None, None, 12],
    ]
    routings = [
        ["Item", "Op no", "Description", "WC", "Setup", "Min per piece", "Operator"],
        ["Gate", 10, "cut", "Saw", 5, 3, "Setters"],
        [None, 20, "paint", "Booth", "-", 4],
        ["Rack", 10, "cut", "Saw", None, "1,5"],
        [None, 20, "paint", "Booth", 7],
    ]
    shifts = [["Weekday", "Shift", "Shift start", "Shift end"], ["Mon-Fri", "early", 6, 14]]
    holidays = [["Holiday", "Date"], ["Whit Monday", datetime(2031, 6, 2)]]
    progress = [["Order", "Item", "Op", "Time left"], ["B"], ["Total", None, None, 0]]
    sheets = {"Plan": routings, "Week": orders, "Calendar": shifts, "Holidays": holidays}
    shop = read(workbook(**sheets, WIP=progress), start="2031-05-05")
    assert shop.details == read(book()).details
    assert {"Customer", "Description"} <= set(shop.reading.unused)


def test_orders_without_numbers_go_by_their_products(read):
    shop = read(book(Orders=[["Product", "Quantity"], ["Rack", 10]]))
    assert (shop.job_names, durations(shop)) == (("Rack",), [[15, 7]])


def test_downtime_beside_a_centre_is_its_machines(read):
    downtime = [["Work centre", "Machine", "From", "To"], ["Saw", "Saw 2", 5, 6]]
    assert read(book(Downtime=downtime, Resources=SAWS)).downtime == {"Saw 2": [(5, 6)]}


def test_descriptions_and_operators_are_not_a_centres_machines(read):
    named = [["Work centre", "Name", "Count"], ["Saw", "cell", 2], ["Booth", "cell", 1]]
    assert read(book(Resources=named)).capacity == {"Saw": 2}
    with pytest.raises(InputError, match="'Work centre' repeats"):
        read(book(Resources=[["Work centre", "Operator"], ["Saw", "Ann"], ["Saw", "Bob"]]))


def test_changeovers_may_be_a_matrix_of_products(read):
    matrix = [["Machine", "From", "Gate", "Rack", "Stool"]]
    matrix += [["Saw", "Gate", 0, 1, 2], ["Saw", "Rack", 3, 0, 4], ["Saw", "Stool", 5, 6, 0]]
    shop = read(book(Routings=[row[:5] for row in ROUTINGS], Changeovers=matrix))
    assert shop.setups == {"Saw": {"Gate": {"Rack": 1}, "Rack": {"Gate": 3}}}


def test_the_orders_may_have_their_progress(read):
    orders = [[*ORDERS[0][:3], "Current step", "Remaining"], ["A", "Gate", 2, 20, 3], ORDERS[2][:3]]
    with pytest.raises(InputError, match="may count pieces"):
        read(book(Orders=orders))
    orders[0][-1] = "Remaining (min)"
    assert durations(read(book(Orders=orders))) == [[3], [15, 7]]
