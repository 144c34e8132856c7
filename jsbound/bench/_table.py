"""The table that every benchmark prints, and its report file: that table, or a plot."""

import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from jsbound.core import InputError
from jsbound.report import markdown_table, text_table
from jsbound.runtime import write_atomically
from jsbound.solver import provenance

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
    makers: Sequence[tuple[str | None, str | None]] = ()
    """The version of jsbound and the processor of each row, if not those of this process."""

    @property
    def _below(self) -> list[str]:
        here = provenance()["jsbound_version"], provenance()["processor"]
        makers = [
            f"jsbound {version} on {processor}" if version else "an earlier jsbound"
            for version, processor in dict.fromkeys(self.makers or [here])
        ]
        return [line for line in (self.footer, f"measured with {'; '.join(makers)}") if line]

    def text(self) -> str:
        return "\n".join([text_table(self.cells, _WORDS), *self._below])

    def write(self, path: Path) -> None:
        ending = path.suffix.lower()
        with write_atomically(path) as stream:
            if self.plot and ending in _PICTURES:
                with warnings.catch_warnings():
                    warnings.filterwarnings("ignore", "Glyph .* missing")  # of an instance's name
                    self.plot().savefig(stream, format=ending[1:], dpi=110)
            else:
                footer = "".join(f"\n{line}\n" for line in self._below).replace("*", r"\*")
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
