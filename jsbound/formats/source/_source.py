"""One file being read: the user's options, and how to speak of a place in it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeAlias

from jsbound.core import MAX_OPERATIONS, InputError
from jsbound.formats.source._options import Options

Place: TypeAlias = int | str | None
"""A line number, a phrase such as `job 3, operation 1`, or nowhere in particular."""


@dataclass
class Source:
    label: str
    stem: str = "instance"
    options: Options = field(default_factory=Options)
    picks: list[str] = field(default_factory=list)
    """What is left of the parts after the colons in `FILE:NAME`."""
    notes: list[str] = field(default_factory=list)
    """Everything that was assumed or left out."""
    line_word: str = "line"

    def error(self, place: Place, cause: str) -> InputError:
        return InputError(self.message(place, cause))

    def message(self, place: Place, cause: str) -> str:
        if place is None:
            return f"{self.label}: {cause}"
        return f"{self.label}, {self.where(place)}: {cause}"

    def where(self, place: Place) -> str:
        return f"{self.line_word} {place}" if isinstance(place, int) else str(place)

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def doubt(self, place: Place, cause: str, format: str) -> None:
        """Refuse what is probably a mistake, unless the user has named the format."""
        if self.options.format is None:
            raise self.error(place, f"{cause}. If it is meant as it stands, pass --format {format}")
        self.note(f"{self.where(place)}: {cause}")

    def pick(self, kind: str, names: Sequence[str]) -> int:
        """Which of several instances, sheets or packed files the user chose."""
        wanted = self.picks[0] if self.picks else None
        if wanted is not None:
            for spell in (str, str.casefold):
                found = [i for i, name in enumerate(names) if spell(name) == spell(wanted)]
                if len(found) > 1:
                    raise self.error(None, f"several {kind}s are named {wanted}; give a number")
                if found:
                    break
            if not found and wanted.isdecimal() and len(wanted) < 10:
                found = [int(wanted) - 1] if 1 <= int(wanted) <= len(names) else []
            if found:
                self.label += f":{self.picks.pop(0)}"
                return found[0]
        if len(names) == 1:
            return 0
        listed = ", ".join(name or str(number) for number, name in enumerate(names[:300], 1))
        missing = "" if wanted is None else f"there is no {kind} {quoted(wanted)}; "
        raise self.error(
            None,
            f"{missing}it holds {len(names)} {kind}s: {listed}{', ...' * (len(names) > 300)}. "
            f"Choose one by name or number, as in {self.label}:{names[0] or 1}",
        )


def quoted(text: str) -> str:
    """The user's text in a message: short, and without control characters."""
    return repr(text if len(text) <= 40 else text[:37] + "...")


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def check_size(source: Source, place: Place, operations: int) -> None:
    if operations > MAX_OPERATIONS:
        raise source.error(place, f"there are more operations than the limit of {MAX_OPERATIONS:,}")


def valid_text(name: str) -> str:
    """JSON and file names can hold lone surrogates, which no output could encode."""
    return name.encode(errors="replace").decode()
