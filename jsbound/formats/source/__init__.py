"""From a file's bytes to text, cells and exact numbers."""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.formats.source._columns import filled_down, step_ranks, take_column
    from jsbound.formats.source._decode import decode
    from jsbound.formats.source._grid import (
        TOTAL,
        Table,
        delimited_table,
        name_in,
        spreadsheet_text,
    )
    from jsbound.formats.source._json import cell_text, is_json, parse_json, table_of_records
    from jsbound.formats.source._lines import DIGITS, Row, cells_of, lines_of
    from jsbound.formats.source._names import READABLE, WRITABLE
    from jsbound.formats.source._numbers import (
        NUMBER,
        Exact,
        Places,
        exact_values,
        ticks_of,
        whole,
        wholes,
    )
    from jsbound.formats.source._options import Options
    from jsbound.formats.source._outputs import (
        json_text,
        number_text,
        table_text,
        try_outputs,
        write_text,
    )
    from jsbound.formats.source._source import (
        Place,
        Source,
        check_size,
        counted,
        quoted,
        valid_text,
    )
    from jsbound.formats.source._titles import candidates, change_made_by, is_among, plain
    from jsbound.formats.source._unpack import (
        is_workbook,
        load_bytes,
        source_at,
        split_picks,
        spooled,
        unpack,
    )
    from jsbound.formats.source._workbook import read_sheet
else:
    __getattr__ = load_on_use(__name__)
