"""Write an xlsx workbook of plain lists, in which text stays text."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time
from typing import Any, TypeAlias

from jsbound.core import InputError, Time
from jsbound.formats.source._outputs import FORMULA, number_text
from jsbound.formats.source._phrasing import valid_text
from jsbound.runtime import PathLike, write_atomically

Cell: TypeAlias = str | Time | date | time | None

_MOST_ROWS = 2**20
_DIGITS = 15  # of a number in a cell
# XML forbids these. A workbook spells them as _x001B_, so text that looks like that is spelled too.
_ESCAPED = re.compile("[\0-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_sheets(
    file: PathLike,
    sheets: Mapping[str, Sequence[Sequence[Cell]]],
    comments: Mapping[tuple[str, str], str] | None = None,
) -> None:
    """Each sheet's first row has its titles, which have any `comments` by sheet and title."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.comments import Comment
    from openpyxl.styles import Font
    from openpyxl.utils import get_column_letter

    if max(map(len, sheets.values())) > _MOST_ROWS:
        raise InputError(f"cannot write {file}: a sheet has at most {_MOST_ROWS:,} rows; use .csv")
    with write_atomically(file) as stream:
        book = Workbook(write_only=True)
        for name, (titles, *rows) in sheets.items():
            sheet = book.create_sheet(name)
            sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
            sheet.auto_filter.ref = f"A1:{get_column_letter(len(titles))}{len(rows) + 1}"
            for at, column in enumerate(zip(titles, *rows[:1000], strict=True), 1):
                width = max(len(str(value or "")) for value in column)
                sheet.column_dimensions[get_column_letter(at)].width = min(width, 40) + 4
            header = [_fill(WriteOnlyCell(sheet), title) for title in titles]
            for cell, title in zip(header, titles, strict=True):
                cell.font = Font(bold=True)
                if text := (comments or {}).get((name, str(title))):
                    cell.comment = Comment(text, "jsbound", height=120, width=320)
            sheet.append(header)
            for row in rows:
                sheet.append(
                    [None if x in (None, "") else _fill(WriteOnlyCell(sheet), x) for x in row]
                )
        book.save(stream)


def _fill(cell: Any, value: Cell) -> Any:
    if isinstance(value, datetime):
        cell.value = value.replace(tzinfo=None)
        cell.number_format = "ddd yyyy-mm-dd hh:mm" + (":ss" if value.second else "")
    elif isinstance(value, date | time):
        cell.value, cell.number_format = value, "hh:mm" if isinstance(value, time) else "yyyy-mm-dd"
    elif isinstance(value, str):
        cell.value = _ESCAPED.sub(lambda found: f"_x{ord(found[0]):04X}_", valid_text(value))
        cell.data_type = "s"  # and not a formula, or an error such as #N/A
        if FORMULA.match(value):
            cell.quotePrefix = True  # so that it stays text when it is edited
    elif value is not None:
        digits = number_text(value)
        cell.value = value if len(digits) <= _DIGITS else digits
    return cell
