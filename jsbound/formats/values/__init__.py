"""What a cell means by itself: a name, a number or a date."""

from jsbound.formats.values._cells import (
    NO_STORED_VALUE,
    OBJECT,
    Listed,
    Number,
    cell_text,
    depth_of,
    essence,
    is_blank,
    is_indexed,
    is_unknown,
    name_in,
    number_cell,
    why_unknown,
)
from jsbound.formats.values._dates import calendar_of, clock_in, is_date, is_time, moments
from jsbound.formats.values._numbers import (
    NUMBER,
    Exact,
    Places,
    as_time,
    determines,
    encoded,
    exact_times,
    exact_values,
    is_tidy,
    places_of,
    ticks_of,
    whole,
)
