"""The table that every benchmark prints, and its report file: that table, or a plot."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from jsbound.core import InputError
from jsbound.report import markdown_table, text_table
from jsbound.runtime import write_atomically

if TYPE_CHECKING:
    from matplotlib.figure import Figure

Item = TypeVar("Item")

_PICTURES = (".png", ".svg", ".pdf")
_WORDS = ("instance", "method", "note")  # the columns that are aligned left


@dataclass(frozen=True)
class Table:
    cells: list[list[str]]  # the titles, then the rows
    footer: str = ""
    plot: Callable[[], "Figure"] | None = None

    def text(self) -> str:
        return f"{text_table(self.cells, _WORDS)}\n{self.footer}".rstrip()

    def write(self, path: Path) -> None:
        ending = path.suffix.lower()
        with write_atomically(path) as stream:
            if self.plot and ending in _PICTURES:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Glyph .* missing")  # of an instance's name
                    self.plot().savefig(stream, format=ending[1:], dpi=110)
            else:
                footer = f"\n{self.footer}\n".replace("*", r"\*") if self.footer else ""
                stream.write((markdown_table(self.cells, _WORDS) + footer).encode())


def cells_of(
    items: Sequence[Item], columns: Mapping[str, Callable[[Item], str]]
) -> list[list[str]]:
    """The titles, then a row per item. Empty columns are left out."""
    shown = {title: cell for title, cell in columns.items() if not items or any(map(cell, items))}
    return [list(shown), *([cell(item) for cell in shown.values()] for item in items)]


def require_ending(path: Path, *, plots: bool = True) -> None:
    endings = (".md", *_PICTURES) if plots else (".md",)
    if path.suffix.lower() not in endings:
        raise InputError(f"cannot write {path}: a report ends in {', '.join(endings)}")
