"""From a file's bytes to text, cells and exact numbers."""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.formats.source._arrays import (
        array_shapes,
        arrays_of,
        batch_size,
        is_frame,
        parse_arrays,
        table_of_frame,
    )
    from jsbound.formats.source._cells import (
        Listed,
        cell_text,
        depth_of,
        is_blank,
        is_indexed,
        is_unknown,
        name_in,
        spreadsheet_text,
        why_unknown,
    )
    from jsbound.formats.source._columns import Columns, determines, filled_down, step_ranks
    from jsbound.formats.source._dates import (
        Calendar,
        DatedReading,
        calendar_in,
        is_date,
        moments,
        seconds_between,
        start_of,
    )
    from jsbound.formats.source._decode import decode
    from jsbound.formats.source._grid import (
        TOTAL,
        Header,
        Table,
        delimited_table,
        header_with,
        side_header,
        table_in,
    )
    from jsbound.formats.source._json import parse_document, table_of_records
    from jsbound.formats.source._lines import Row, cells_of, is_only_digits, lines_of
    from jsbound.formats.source._literals import Document
    from jsbound.formats.source._names import (
        COLUMN_ROLES,
        READABLE,
        ROLES,
        SECONDS,
        TABLE_FORMATS,
        WRITABLE,
    )
    from jsbound.formats.source._numbers import (
        NUMBER,
        Exact,
        Places,
        as_time,
        encoded,
        exact_times,
        exact_values,
        places_of,
        ticks_of,
        whole,
        wholes,
    )
    from jsbound.formats.source._options import Options, format_called
    from jsbound.formats.source._outputs import (
        json_text,
        number_text,
        table_text,
        try_outputs,
        write_text,
    )
    from jsbound.formats.source._source import (
        Place,
        Several,
        Source,
        check_size,
        counted,
        quoted,
        source_at,
        split_picks,
        valid_text,
    )
    from jsbound.formats.source._titles import (
        DATES,
        NOT_MODELLED,
        candidates,
        feature_of,
        is_among,
        is_stated,
        meant,
        plain,
        rank_of,
        stated,
        unit_in,
    )
    from jsbound.formats.source._unpack import (
        is_arrays,
        is_workbook,
        load_bytes,
        opened,
        spooled,
        unpack,
    )
    from jsbound.formats.source._workbook import Sheet, choose_sheet, rows_of, sheets_of, text_of
else:
    __getattr__ = load_on_use(__name__)
