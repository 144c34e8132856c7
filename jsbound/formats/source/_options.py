"""What the user says about a file, where its content does not tell."""

from collections.abc import Collection
from dataclasses import dataclass

from jsbound.core import InputError
from jsbound.formats.source._names import COLUMN_ROLES, READABLE, SECONDS

_OTHER_NAMES = {"open": "open-shop", "flow": "flow-shop", "fjs": "flexible"}


@dataclass(frozen=True, kw_only=True)
class Options:
    format: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    ignore_columns: tuple[str, ...] = ()
    columns: tuple[tuple[str, str], ...] = ()
    """Pairs of a role and the title of the column that has it."""
    start: str | None = None
    """The date of time 0."""
    unit: str | None = None
    objective: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is {self.decimal!r}; give '.' or ','")
        if self.format is not None:
            object.__setattr__(self, "format", format_called(self.format))
        _require("format", self.format, READABLE)
        _require("unit", self.unit, SECONDS)
        _require("objective", self.objective, ("makespan", "lateness"))
        for role, _ in self.columns:
            _require("role", role, COLUMN_ROLES)


def format_called(name: str) -> str:
    return _OTHER_NAMES.get(name, name)


def _require(what: str, value: str | None, known: Collection[str]) -> None:
    if value is not None and value not in known:
        raise InputError(f"unknown {what} {value!r}; choose from {', '.join(known)}")
