from ._dates import (
    Calendar as Calendar,
    DatedReading as DatedReading,
    Hours as Hours,
    Shifts as Shifts,
    calendar_in as calendar_in,
    date_text as date_text,
    seconds_between as seconds_between,
)
from ._names import (
    COLUMN_ROLES as COLUMN_ROLES,
    READABLE as READABLE,
    ROLES as ROLES,
    SECONDS as SECONDS,
    TABLE_FORMATS as TABLE_FORMATS,
    WRITABLE as WRITABLE,
)
from ._outputs import (
    FORMULA as FORMULA,
    json_text as json_text,
    number_text as number_text,
    table_text as table_text,
    try_outputs as try_outputs,
    write_text as write_text,
)
from ._phrasing import (
    counted as counted,
    natural as natural,
    quoted as quoted,
    split_picks as split_picks,
    valid_text as valid_text,
)
from ._source import (
    Ambiguous as Ambiguous,
    Options as Options,
    Place as Place,
    Several as Several,
    Source as Source,
    format_called as format_called,
    source_at as source_at,
    spelling as spelling,
    stem_of as stem_of,
)
from ._spreadsheet import Cell as Cell, write_sheets as write_sheets
from ._titles import (
    COUNT as COUNT,
    DATES as DATES,
    FROM as FROM,
    NEUTRAL as NEUTRAL,
    NOT_MODELLED as NOT_MODELLED,
    TO as TO,
    UNIT_SECONDS as UNIT_SECONDS,
    Title as Title,
    best_claims as best_claims,
    plain as plain,
)
from ._words import phrases_in as phrases_in
from ._workbook_titles import (
    has_role as has_role,
    unit_per_piece as unit_per_piece,
    with_role as with_role,
)
