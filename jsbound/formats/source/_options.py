"""What the user says about a file, where its content does not tell."""

from dataclasses import dataclass

from jsbound.core import InputError


@dataclass(frozen=True, kw_only=True)
class Options:
    format: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    ignore_columns: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is {self.decimal!r}; give '.' or ','")
