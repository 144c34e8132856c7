"""The cells of an xlsx workbook, as text."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import Any, TypeAlias
from xml.etree import ElementTree

from jsbound.core import InputError
from jsbound.formats.source._cells import NO_STORED_VALUE, cell_text, is_unknown
from jsbound.formats.source._grid import Header
from jsbound.formats.source._limits import CHUNK, MAX_BYTES, too_large
from jsbound.formats.source._source import Source
from jsbound.formats.source._unpack import open_member

MAX_CELLS = 30_000_000
"""In the rectangle from A1 to a sheet's last value, all of which calamine allocates."""

Sheet: TypeAlias = list[list[Any]]

_FAR_CELL = re.compile(rb"""r=["'][A-Za-z](?:[A-Za-z]|[0-9]{7})""")
_FILLED_CELL = re.compile(rb"""\sr=["']([A-Za-z]+)([0-9]+)["'][^<>]*(?<!/)>""")
_ERROR_OR_FORMULA = re.compile(rb"""t=["']e["']|[<:]f[ >/]""")


def sheets_of(source: Source, data: bytes) -> dict[str, Sheet]:
    """The sheets that are not empty."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    sheets = {}
    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        _check_limits(source, archive)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        parts, stale = _parts(archive)
        for name in [s.name for s in book.sheets_metadata if s.typ == SheetTypeEnum.WorkSheet]:
            sheet = book.get_sheet_by_name(name)
            rows = sheets[name] = sheet.to_python(skip_empty_area=False)
            xml = archive.read(parts[name])
            _mark_unknown_values(rows, xml, stale)
            if b"mergeCell" in xml:
                _fill_merged_cells(rows, sheet.merged_cell_ranges or [])
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # a panic in calamine is not an Exception
        raise source.error(None, f"the workbook is cut off or damaged ({error})") from error
    source.line_word = "row"
    if not any(sheets.values()):
        raise source.error(None, "the workbook is empty")
    return {name: sheet for name, sheet in sheets.items() if sheet}


def choose_sheet(source: Source, sheets: dict[str, Sheet], headers: Sequence[Header]) -> str:
    """The sheet that the user named, or the one with the first of `headers` that any has."""
    for header in [] if source.picks else headers:
        if names := [n for n, s in sheets.items() if any(header(c) for _, c in rows_of(s[:200]))]:
            break
    else:
        names = list(sheets)
    return names[source.pick("sheet", names)]


def rows_of(sheet: Sheet) -> Iterator[tuple[int, list[str]]]:
    text = lru_cache(maxsize=2**16, typed=True)(_text)
    for number, row in enumerate(sheet, 1):
        yield number, list(map(text, row))


def text_of(sheet: Sheet) -> str:
    # A spreadsheet's error would pass for a comment, and hide the rest of its row.
    return "".join(
        ";".join(cell.lstrip("#") if is_unknown(cell) else cell for cell in cells) + "\n"
        for _, cells in rows_of(sheet)
    )


def _text(cell: object) -> str:
    # Excel keeps 15 digits, so 0.1 + 0.2 is 0.3 there.
    return f"{cell:.15g}" if isinstance(cell, float) and not cell.is_integer() else cell_text(cell)


def _parts(archive: zipfile.ZipFile) -> tuple[dict[str, str], bool]:
    """Each sheet's file, and whether the writer asks for all formulas to be worked out anew."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    files = {name.lower(): name for name in archive.namelist()}
    parts = {}
    for sheet in book.iterfind(".//{*}sheet"):
        target = next(targets[value] for key, value in sheet.items() if key.endswith("}id"))
        path = posixpath.normpath(posixpath.join("/xl", target)).lstrip("/").lower()
        parts[sheet.get("name", "")] = files.get(path, target)
    stale = any(c.get("fullCalcOnLoad") in ("1", "true") for c in book.iterfind("{*}calcPr"))
    return parts, stale


def _mark_unknown_values(rows: Sheet, xml: bytes, stale: bool) -> None:
    """calamine gives an error, and a formula that has no stored value, as an empty cell."""
    if not _ERROR_OR_FORMULA.search(xml):
        return
    unknown, formulas = {}, {}
    row = -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.rpartition("}")[2] != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        for cell in element.iterfind("{*}c"):
            letters = cell.get("r", "").rstrip("0123456789").encode()
            column = _column_number(letters) - 1 if letters else column + 1
            value, kind = cell.findtext("{*}v"), cell.get("t")
            if kind == "e":
                unknown[row, column] = value if value and is_unknown(value) else "#ERROR!"
            elif cell.find("{*}f") is not None:
                formulas[row, column] = value
                if value is None or not (value or kind == "str"):
                    unknown[row, column] = NO_STORED_VALUE
        element.clear()
    if stale and set(formulas.values()) == {"0"}:  # XlsxWriter's stand-in for a result
        unknown |= dict.fromkeys(formulas, NO_STORED_VALUE)
    for (row, column), text in unknown.items():
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row].extend([""] * (column + 1 - len(rows[row])))
        rows[row][column] = text


def _fill_merged_cells(rows: Sheet, ranges: Iterable[tuple[tuple[int, int], ...]]) -> None:
    """A cell that spans several rows speaks for each."""
    for (top, left), (bottom, right) in ranges:
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                if left < len(row) and any(cell != "" for cell in row):
                    row[left] = rows[top][left]


def _check_limits(source: Source, archive: zipfile.ZipFile) -> None:
    if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
        raise too_large(source, "unpacks to")
    cells = 0
    for member in archive.infolist():
        rows = columns = 0
        with open_member(source, archive, member) as file:
            xml = file.read(CHUNK)
            if re.search(rb"""ount=["'][0-9]{9}""", xml[:2000]):
                cells += MAX_CELLS + 1
            while xml and cells + rows * columns <= MAX_CELLS:
                # Scanning is slow, and within A1:Z999999 the two ends of a chunk tell enough.
                part = xml if _FAR_CELL.search(xml) else xml[:8192] + xml[-8192:]
                if found := _FILLED_CELL.findall(part):
                    rows = max(rows, *(int(number[:12]) for _, number in found))
                    columns = max(columns, *map(_column_number, {letters for letters, _ in found}))
                xml = (more := file.read(CHUNK)) and xml[-200:] + more
        cells += rows * columns
        if cells > MAX_CELLS:
            raise source.error(None, f"the sheets span more than the limit of {MAX_CELLS:,} cells")


def _column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**place for place, letter in enumerate(letters.upper()[:8][::-1]))
