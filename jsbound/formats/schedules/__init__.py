"""From text and cells to a schedule, and back."""

from jsbound.formats.schedules._read import (
    AnySchedule,
    parse_schedule,
    schedule_from,
    timetable_from,
)
from jsbound.formats.schedules._timetable import Clash
from jsbound.formats.schedules._turns import unit_namer
from jsbound.formats.schedules._write import schedule_format, write_schedule
