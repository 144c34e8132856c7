"""Reading and writing instances and schedules. Begin with `_read.py`."""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.formats._names import READABLE, WRITABLE
    from jsbound.formats._outputs import try_outputs
    from jsbound.formats._read import read
    from jsbound.formats._schedule_files import parse_schedule
    from jsbound.formats._schedules import (
        AnySchedule,
        schedule_format,
        schedule_from,
        timetable_from,
        write_schedule,
    )
    from jsbound.formats._source import counted
    from jsbound.formats._timetable import Clash
    from jsbound.formats._unpack import load_bytes, source_at, split_picks
    from jsbound.formats._write import (
        format_for,
        instance_text,
        json_text,
        number_text,
        table_text,
        write,
    )
else:
    __getattr__ = load_on_use(__name__)
