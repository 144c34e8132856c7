"""The cells of an xlsx workbook, as text."""

import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from functools import lru_cache

from jsbound.core import InputError
from jsbound.formats.source._grid import Table, is_header, table_in
from jsbound.formats.source._source import Source, quoted
from jsbound.formats.source._unpack import MAX_BYTES, read_member, too_large

MAX_CELLS = 30_000_000
"""In the rectangle from A1 to a sheet's last value, all of which calamine allocates."""

_FAR_CELL = re.compile(rb"""r=["'][A-Za-z](?:[A-Za-z]|[0-9]{7})""")
_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]+)([0-9]+)["'][^<>]*(?<!/)>""")


def read_sheet(source: Source, data: bytes, roles: Sequence[str]) -> Table | str:
    """The table on the chosen sheet. If no sheet has its header, the sheet as delimited text."""
    sheets = _sheets(source, data)
    tables = [
        name
        for name, rows in sheets.items()
        if any(is_header(cells, roles) for _, cells in _rows(rows[:200]))
    ]
    names = list(sheets) if source.picks or not tables else tables
    if not names:
        raise source.error(None, "the workbook is empty")
    name = names[source.pick("sheet", names)]
    if others := [quoted(other) for other in sheets if other != name]:
        source.note(f"sheet {quoted(name)} was read, and not {', '.join(others)}")
    source.line_word = "row"
    table = table_in(source, _rows(sheets[name]), roles, "xlsx")
    return table or "".join(";".join(cells) + "\n" for _, cells in _rows(sheets[name]))


def _sheets(source: Source, data: bytes) -> dict[str, Sequence[Sequence[object]]]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    try:
        _check_limits(source, zipfile.ZipFile(io.BytesIO(data)))
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        names = [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]
        rows = [book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in names]
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise source.error(None, f"the workbook is cut off or damaged ({error})") from error
    return {name: sheet for name, sheet in zip(names, rows, strict=True) if sheet}


def _check_limits(source: Source, archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise too_large(source, "unpacks to")
    cells = 0
    for member in archive.infolist():
        xml = read_member(source, archive, member)
        if re.search(rb"""ount=["'][0-9]{9}""", xml[:2000]):
            cells += MAX_CELLS + 1
        # Scanning is slow, and a long sheet within A1:Z999999 costs little more than its XML.
        if len(xml) > 2**22 and not _FAR_CELL.search(xml):
            continue
        letters, rows = set(), 0
        for match in _FILLED_CELL.finditer(xml):
            letters.add(match[1])
            rows = max(rows, int(match[2][:12]))
        cells += rows * max(map(_column_number, letters), default=0)
        if cells > MAX_CELLS:
            raise source.error(None, f"the sheets span more than the limit of {MAX_CELLS:,} cells")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:8][::-1]))


def _rows(sheet: Sequence[Sequence[object]]) -> Iterator[tuple[int, list[str]]]:
    text = lru_cache(maxsize=2**16, typed=True)(_text)
    for number, row in enumerate(sheet, 1):
        yield number, list(map(text, row))


def _text(cell: object) -> str:
    if not isinstance(cell, float):
        return str(cell)
    # Excel keeps 15 digits, so 0.1 + 0.2 is 0.3 there.
    return str(int(cell)) if cell.is_integer() else f"{cell:.15g}"
