from ._describe import (
    first_job as first_job,
    further_resources as further_resources,
    in_working_time as in_working_time,
    no_schedule as no_schedule,
    size_of as size_of,
    value_text as value_text,
    without_unused as without_unused,
)
from ._read import read as read, read_all as read_all
from ._template import TEMPLATE_START as TEMPLATE_START, write_template as write_template
from ._write import format_for as format_for, instance_text as instance_text, write as write
from .schedules import (
    AnySchedule as AnySchedule,
    Clash as Clash,
    parse_schedule as parse_schedule,
    schedule_format as schedule_format,
    schedule_from as schedule_from,
    timetable_from as timetable_from,
    unit_namer as unit_namer,
    write_schedule as write_schedule,
)
from .source import (
    COLUMN_ROLES as COLUMN_ROLES,
    READABLE as READABLE,
    SECONDS as SECONDS,
    WRITABLE as WRITABLE,
    Calendar as Calendar,
    calendar_in as calendar_in,
    counted as counted,
    json_text as json_text,
    natural as natural,
    number_text as number_text,
    source_at as source_at,
    split_picks as split_picks,
    table_text as table_text,
    try_outputs as try_outputs,
)
from .syntax import is_batch_file as is_batch_file, load_bytes as load_bytes, spooled as spooled
from .tables import with_implied_arcs as with_implied_arcs
