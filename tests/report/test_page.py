"""The page, in headless Chromium."""

import shutil

import numpy as np
import pytest

import jsbound
from jsbound import Instance, Job, Operation, Progress, Result, Schedule
from jsbound.core import Plan

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
CHROMIUM = CHROMIUM or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="there is no chromium on the PATH")

MARKUP = '</script><img src="x"><!-- $data'
HIGHLIGHT = [0x00, 0x44, 0x88]
PIXELS = """([red, green, blue]) => {
  const canvas = document.getElementById("gantt");
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
  let count = 0;
  for (let i = 0; i < data.length; i += 4)
    count += data[i] === red && data[i + 1] === green && data[i + 2] === blue;
  return count;
}"""


@pytest.fixture(scope="module")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        flags = ["--disable-gpu", "--disable-quic"]
        browser = playwright.chromium.launch(executable_path=CHROMIUM, args=flags)
        yield browser
        browser.close()


@pytest.fixture
def show(browser, tmp_path):
    """Open a result's page. It must raise no error and ask for no other file."""
    page, problems, path = browser.new_page(), [], tmp_path / "r.html"
    page.on("pageerror", lambda error: problems.append(error))
    page.on("console", lambda message: message.type == "error" and problems.append(message.text))
    page.on("request", lambda request: request.url != path.as_uri() and problems.append(request))

    def show(instance, starts, options=None, **fields):
        plan = starts and Plan(np.array(starts), np.array(options or range(len(starts))))
        schedule = plan and Schedule(_instance=instance, _plan=plan)
        result = Result(instance=instance, schedule=schedule, seconds=2, **fields)
        jsbound.write_report(result, path, proof="my shop.proof")
        page.goto(path.as_uri())
        return page

    yield show
    page.close()
    assert not problems


def pixels(page, colour):
    page.evaluate("new Promise(requestAnimationFrame)")
    return page.evaluate(PIXELS, colour)


def point(page, across, row, rows):
    box = page.locator("#gantt").bounding_box()
    return {"x": box["width"] * across, "y": 24 + (box["height"] - 48) * (row + 0.5) / rows}


def test_the_page_shows_the_verdict_the_chart_and_the_bounds(show):
    instance = Instance.from_jobs(
        [[("Saw", 4.5), ("<i>", 4)], [("<i>", 4)]], job_names=[MARKUP, "Door"], name="<u>shop"
    )
    history = (
        Progress(seconds=0.5, lower_bound=8, makespan=None, source="a"),
        Progress(seconds=1, lower_bound=8, makespan=9, source="b"),
    )
    page = show(instance, [0, 9, 0], lower_bound=8, certified=True, history=history)
    assert page.inner_text("h1") == "<u>shop: makespan 8.5, lower bound 8"
    assert page.inner_text("pre") == "jsbound check INSTANCE 'my shop.proof'"
    assert "makespan 9lower bound 8" in page.text_content("#bounds")

    page.hover("#gantt", position=point(page, 0.8, 0, 2))
    assert page.text_content("#tooltip") == (
        f"Job {MARKUP}, operation 2\nMachine <i>\n4.5 to 8.5, duration 4\nOn the critical path"
    )
    assert page.locator("img, i, u").count() == 0

    assert pixels(page, HIGHLIGHT) == 0
    page.click("#gantt", position=point(page, 0.3, 0, 2))
    assert page.input_value("#job") == "Door" and pixels(page, HIGHLIGHT) > 5000
    assert "critical" not in page.text_content("#tooltip")

    outlined = pixels(page, [0x1A] * 3)
    page.uncheck("#critical")
    assert pixels(page, [0x1A] * 3) < outlined / 4


def test_ten_thousand_operations_can_be_zoomed_panned_and_searched(show):
    size = range(100)
    instance = Instance.from_jobs([[((job + k) % 100, 10) for k in size] for job in size])
    page = show(instance, [10 * k for _ in size for k in size], lower_bound=1000)
    assert page.locator("#schedule *").count() < 300
    page.fill("#job", "42")
    assert pixels(page, HIGHLIGHT) > 5000
    page.click("#zoom-in")
    page.click("#zoom-in")
    page.locator("#window", has_text="time 375 to 625").wait_for()
    page.press("#gantt", "ArrowRight")
    page.locator("#window", has_text="time 425 to 675").wait_for()
    page.hover("#gantt", position=point(page, 0.52, 3, 100))
    assert page.text_content("#tooltip").startswith("Job 48, operation 56\nMachine 3\n550 to 560")
    page.click("#zoom-all")
    page.locator("#window", has_text="time 0 to 1000").wait_for()


def table(page, name):
    rows = page.locator(f"#{name}-table tr").all_inner_texts()
    return [row.split("\t") for row in rows]


def test_a_real_shop_has_its_choices_downtime_dates_and_tables(show):
    bore = Operation(options=[("Saw", 9), ("Drill", 5)], name="<b>bore", with_=["Crane"])
    jobs = [
        Job([("Saw", 4), bore], name="<i>Gate", release=1, due=8),
        Job([("Saw", 2)], name="Door", due=11, deadline=12),
    ]
    instance = Instance.from_jobs(jobs, downtime={"Saw": [(5, 7), (6, 8)]})
    assert instance.machine_names == ("Saw", "Drill", "Crane")
    page = show(instance, [1, 5, 8], [0, 2, 3], lower_bound=-1)
    assert page.inner_text("h1") == "instance: lateness 2, lower bound -1"
    assert page.inner_text("#verdict") == "No schedule has a lateness below -1. This one has 2."
    assert table(page, "jobs") == [
        ["Job", "Release", "Start", "End", "Due", "Lateness", "Deadline"],
        ["<i>Gate", "1", "1", "10", "8", "2", ""],
        ["Door", "", "8", "10", "11", "-1", "12"],
    ]
    assert table(page, "machines") == [
        ["Machine", "Operations", "Busy", "Down", "Idle", "Load"],
        ["Drill", "1", "5", "0", "5", "50%"],
        ["Saw", "2", "6", "3", "1", "86%"],
    ]
    assert table(page, "resources")[1:] == [["Crane", "1", "5", "5", "50%"]]
    assert "2 machines, 1 further resource" in page.inner_text("header")
    assert pixels(page, [0xCC, 0x33, 0x11]) > 500 and page.locator("b, i").count() == 0

    def tip(across, down):
        width = page.locator("#gantt").bounding_box()["width"]
        page.hover("#gantt", position={"x": width * across, "y": down})
        return page.text_content("#tooltip")

    assert tip(0.55, 75) == "Saw is down from 5 to 8"
    assert tip(0.55, 110) == (
        "Job <i>Gate, operation <b>bore\nMachine Drill\n5 to 10, duration 5\nWith Crane\n"
        "Chosen from Saw (9), Drill (5)\nOn the critical path"
    )
    assert tip(0.55, 180) == "Job Door\nstart 8, end 10, due 11, deadline 12"


def test_an_infeasible_shop_has_its_clashing_deadlines(show):
    instance = Instance.from_jobs([Job([("Saw", 4)], deadline=5)] * 2)
    page = show(instance, None, lower_bound=None, infeasible=True, clashing_deadlines=("<i>", "b"))
    assert page.inner_text("h1") == "instance: infeasible"
    assert page.locator("#clashes li").all_inner_texts() == ["<i>", "b"]


def test_a_shop_with_calendar_dates_has_them_in_its_table(show, tmp_path):
    (tmp_path / "t.csv").write_text("job,machine,duration,due\nGate,Saw,30,2031-05-03 12:00\n")
    instance = jsbound.read(tmp_path / "t.csv", start="2031-05-02 08:00", unit="hours")
    page = show(instance, [0], [0], lower_bound=2)
    assert "hours from 2031-05-02 08:00" in page.inner_text("#schedule h2")
    dates = ["2031-05-02 08:00", "2031-05-03 14:00", "2031-05-03 12:00"]
    assert table(page, "jobs")[1] == ["Gate", *dates, "2"]


@pytest.mark.parametrize("width", [1280, 390])
def test_with_shifts_the_chart_speaks_in_dates_and_a_row_highlights_its_job(show, tmp_path, width):
    text = (
        "Order,Machine,Hours,Due,Customer\nA,Saw,8,2031-05-09 16:00,<i>\nB,Saw,6,2031-05-12 09:00,"
    )
    (tmp_path / "t.csv").write_text(f"{text}\n\nDay,From,To\nMon-Fri,08:00,16:00\n")
    with pytest.warns(jsbound.ReadWarning):
        instance = jsbound.read(tmp_path / "t.csv", start="2031-05-09 08:00")
    page = show(instance, [0, 8], lower_bound=5)
    page.set_viewport_size({"width": width, "height": 900})
    assert page.inner_text("h1") == "t: lateness 5 hours, optimal"
    assert "Times count working time" in page.inner_text("#verdict")
    assert "--start 2031-05-09T08:00:00 --unit hours" in page.inner_text("pre")
    assert page.inner_text("#window") == "Fri 2031-05-09 08:00 to Mon 2031-05-12 14:00"
    marks = {label: time for time, label, _ in page.evaluate("axisMarks(0, 14, 600)")}
    assert (marks["Fri 9 May"], marks["Mon 12 May"], marks["14:00"]) == (0, 8, 14)
    assert page.evaluate("document.documentElement.scrollWidth") <= width
    assert pixels(page, HIGHLIGHT) == 0

    page.hover("#gantt", position={"x": width * 0.3, "y": 40})
    tip = page.text_content("#tooltip")
    assert "Fri 2031-05-09 08:00 to Fri 2031-05-09 16:00, duration 8 hours\nCustomer <i>" in tip
    page.click("#jobs-table td:text-is('B')")
    assert page.input_value("#job") == "B" and pixels(page, HIGHLIGHT) > 1000
    assert page.inner_text("tr.chosen").startswith("B") and page.locator("i").count() == 0


def test_a_shop_has_its_units_set_ups_and_blocked_machines(show):
    jobs = [Job([Operation("Oven", 2, blocking=True), ("Booth", 3)], family="<i>")] * 2
    instance = Instance.from_jobs(jobs, capacity={"Oven": 2}, first_setups={"Booth": {"<i>": 4}})
    page = show(instance, [0, 4, 0, 7], lower_bound=10)
    assert table(page, "machines") == [
        ["Machine", "Units", "Operations", "Busy", "Idle", "Load", "Set-ups", "Blocked"],
        ["Booth", "1", "2", "6", "4", "60%", "4", "0"],
        ["Oven", "2", "2", "4", "16", "20%", "0", "7"],
    ]
    page.hover("#gantt", position=point(page, 0.6, 2, 3))
    assert page.text_content("#tooltip") == (
        "Job 1, operation 1\nMachine Oven #2\n0 to 2, duration 2\nBlocks the machine until 7\n"
        "Family <i>"
    )
    page.hover("#gantt", position=point(page, 0.2, 0, 3))
    assert "Set-up of 4 on Booth\nFamily <i>\nOn the critical" in page.text_content("#tooltip")
    assert pixels(page, [0x55] * 3) > 2000
