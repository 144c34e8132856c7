"""Working time, against a clock that is stepped through hour by hour."""

import random
from datetime import date, datetime, time, timedelta

import pytest
from shop_files import workbook

from jsbound import InputError
from jsbound.formats import calendar_in

MONDAY = datetime(2031, 5, 5)
DAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"]
HEADER = ["Day", "From", "To"]
WEEK = [["Mon-Fri", "08:00", "16:00"]]


def shop(due="2031-05-13 10:00", title="Hours", **sheets):
    return workbook(Work=[["Order", "Machine", title, "Due"], ["A", "Saw", 3, due]], **sheets)


@pytest.mark.parametrize("seed", range(12))
def test_dates_and_working_time_agree_with_stepping_through_the_hours(read, seed):
    rng = random.Random(seed)
    shifts = [(rng.randrange(7), rng.randrange(24), rng.randint(1, 23)) for _ in range(6)]
    holidays = rng.sample(range(-7, 21), 4)
    hours = {
        24 * day + first + hour
        for day in set(range(-28, 42)) - set(holidays)
        for weekday, first, length in shifts
        for hour in range(length if day % 7 == weekday else 0)
    }
    rows = [[DAYS[day], time(first), time((first + length) % 24)] for day, first, length in shifts]
    rows += [[MONDAY + timedelta(days=day)] for day in holidays]
    start = rng.randrange(7 * 24)

    def at(hour):
        return MONDAY + timedelta(hours=hour)

    calendar = calendar_in(read(shop(Shifts=[HEADER, *rows]), start=at(start)))
    for hour in range(-7 * 24, 21 * 24):
        worked = sum(each < hour for each in hours) - sum(each < start for each in hours)
        assert calendar.time_of(at(hour)) == worked
        assert (calendar.moment(worked) == at(hour)) == (hour in hours)
        assert (calendar.moment(worked, True) == at(hour)) == (hour - 1 in hours)
        assert calendar.is_working(at(hour)) == (hour in hours or hour - 1 in hours)


@pytest.mark.parametrize(
    ("rows", "due"),
    [
        (WEEK, 50),
        ([["monday to friday", 8, 16], ["Sat, Sun", "closed"]], 50),
        ([["Mo\u2013Fr", "8 AM", "4:00 PM"], ["Sunday"]], 50),
        ([["Mon-Fri", "08:00", "12:00"], [None, "13:00", "16:00"]], 44),
        ([["Mon-Fri", "16:00", "24:00"]], 48),
        ([["Mon-Fri", time(16), timedelta(days=1)]], 48),
        ([*WEEK, [], ["7 May 2031"]], 42),
        ([*WEEK, [date(2031, 5, 10), time(8), time(12)]], 54),
        ([*WEEK, [date(2031, 5, 9), time(8), time(12)]], 46),
        ([*WEEK, [date(2031, 5, 9), time(8), time(20)]], 54),
        ([*WEEK, [date(2031, 5, 9)], [date(2031, 5, 9), time(18), time(20)]], 44),
    ],
)
def test_shifts_as_people_write_them(read, rows, due):
    assert read(shop(Shifts=[HEADER, *rows]), start="2031-05-05").details[0].due == due


def test_a_due_day_ends_with_its_last_shift(read):
    book = shop(date(2031, 5, 6), Shifts=[HEADER, *WEEK])
    assert read(book, start="2031-05-05T10:00").details[0].due == 14


def test_holidays_may_have_a_sheet(read):
    spans = [["From", "To"], [date(2031, 5, 7), date(2031, 5, 8)], [date(2031, 5, 12)]]
    book = shop(Shifts=[HEADER, *WEEK], Holidays=spans)
    assert read(book, start="2031-05-05").details[0].due == 26
    book = shop(Holidays=[["Date"], [date(2031, 5, 7)]])
    assert read(book, start="2031-05-05").details[0].due == 7 * 24 + 10


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        ({"Shifts": [[*HEADER, "Machine"], [*WEEK[0], "Saw"]]}, "differ by machine"),
        ({"Shifts": [[*HEADER, "Break"], [*WEEK[0], 30]]}, "either side of a break"),
        ({"Shifts": [HEADER, ["Mondy", 8, 16]]}, "row 2: the day 'Mondy' is not a date"),
        ({"Shifts": [HEADER, ["Monday", 8]]}, "two times of day"),
        ({"Shifts": [HEADER, ["Monday", 0.25, 0.5]]}, "two times of day"),
        ({"Shifts": [HEADER, ["Monday", 8, 8]]}, "ends when it begins"),
        ({"Shifts": [HEADER, [date(2031, 5, 9), 8, 16]]}, "no weekday has a shift"),
        ({"Shifts": [HEADER, *WEEK, [date(2031, 5, 9), 16, 18]]}, "may add to .* or replace"),
        ({"Shifts": [HEADER, *WEEK], "title": "Days"}, "no one length"),
        ({"Breaks": [HEADER, ["Monday", time(12), time(13)]]}, "'Breaks' seems to give"),
    ],
)
def test_shifts_in_doubt_are_refused(read, sheets, cause):
    with pytest.raises(InputError, match=cause):
        read(shop(**sheets), start="2031-05-05")


def test_shifts_need_the_start(read):
    with pytest.raises(InputError, match="shifts go by the calendar; pass --start"):
        read(shop(40, Shifts=[HEADER, *WEEK]))
