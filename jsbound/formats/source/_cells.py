"""What a cell can hold beside a name or a number: nothing, a list, or a value that is unknown."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import datetime
from typing import Any

NO_STORED_VALUE = "#FORMULA?"
"""Stands for a formula that no spreadsheet has worked out."""

_BLANK = {"", "-", "--", "\u2013", "\u2014", "n/a", "na", "nan", "nat", "<na>", "none", "null"}
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_UNKNOWN = re.compile(
    r"#(N/A|NV|(REF|VALUE|DIV/0|NUM|NULL|SPILL|CALC|WERT|BEZUG|ZAHL|VALEUR|ERROR)!|(NAME|FORMULA)\?"
    r"|##+)|Err:5\d\d"
)


class Listed(str):
    """A cell that holds a list, as a value in JSON can."""

    items: tuple[str, ...]

    def __new__(cls, items: Iterable[str]) -> "Listed":
        items = tuple(items)
        # Cells are compared as text, so no two lists may look alike.
        shown = (x if isinstance(x, Listed) or x.isalnum() else repr(x) for x in items)
        cell = super().__new__(cls, f"[{', '.join(shown)}]" if items else "")
        cell.items = items
        return cell


def cell_text(value: object) -> str:
    """A cell from a value of a document, a sheet or a data frame."""
    if isinstance(value, str):
        return value
    if isinstance(value, list | tuple):
        return Listed(map(cell_text, value))
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")  # a sheet cannot tell midnight from a day
    return "" if value is None or (isinstance(value, dict) and not value) else str(value)


def is_blank(cell: str) -> bool:
    return cell.lower() in _BLANK


def is_unknown(cell: str) -> bool:
    """Whether a spreadsheet failed to work the cell out. That is not the same as empty."""
    return bool(_UNKNOWN.fullmatch(cell))


def why_unknown(cell: str) -> str:
    if cell == NO_STORED_VALUE:
        return "is a formula with no stored value; open the workbook in a spreadsheet and save it"
    return f"is the spreadsheet error {cell}"


def spreadsheet_text(name: str) -> str:
    """A name that a spreadsheet will not take for a formula. `name_in` undoes it."""
    return f"'{name}" if _FORMULA.match(name) else name


def name_in(cell: str) -> str:
    """The name in a cell, without what a spreadsheet or a data frame did to it."""
    if cell.isascii() and cell.isalnum():
        return cell
    if cell.startswith("'") and _FORMULA.match(cell):
        cell = cell[1:]
    cell = " ".join(unicodedata.normalize("NFC", cell).split())
    return re.sub(r"^([0-9]+)[.,]00?$", r"\1", cell)


def depth_of(value: object) -> int:
    """How deep lists and dicts nest along their first entries."""
    depth = 0
    while isinstance(value, list | dict):
        depth += 1
        value = next(iter(value.values() if isinstance(value, dict) else value), None)
    return depth


def is_indexed(value: Any) -> bool:
    """Whether it is a dict by pairs, such as (job, step)."""
    return (
        isinstance(value, dict)
        and bool(value)
        and all(isinstance(k, Listed) and len(k.items) == 2 for k in value)
    )
