"""One file being read: the user's options, and how to speak of a place in it."""

import contextlib
import os
import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, TypeAlias

from jsbound.core import MAX_OPERATIONS, InputError
from jsbound.core.features import OBJECTIVES
from jsbound.formats.source._dates import Shifts
from jsbound.formats.source._names import COLUMN_ROLES, READABLE, SECONDS
from jsbound.formats.source._phrasing import quoted, split_picks
from jsbound.formats.source._titles import Title, best_claims, plain
from jsbound.formats.source._words import OTHER_PROBLEMS, WORDS_OF_FORMAT, phrases_in
from jsbound.runtime import PathLike

Place: TypeAlias = int | str | None
"""A line number, a phrase such as `job 3, operation 1`, or nowhere in particular."""


class Several(InputError):
    """The file holds `count` instances, sheets or files, and the user has not said which."""

    count = 0


@dataclass
class Options:
    """What the user says about a file, where its content does not tell."""

    format: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    ignore_columns: Any = ()
    columns: Any = ()
    """Pairs of a role and the title of the column that has it."""
    start: Any = None
    """The date of time 0."""
    unit: str | None = None
    objective: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise InputError(f"the decimal mark is {self.decimal!r}; give '.' or ','")
        ignored, columns = self.ignore_columns, self.columns
        self.ignore_columns = (ignored,) if isinstance(ignored, str) else tuple(ignored)
        self.columns = tuple(columns.items() if isinstance(columns, Mapping) else columns)
        self.format = self.format and format_called(self.format)
        self.start = self.start and str(self.start)
        for what, value, known in [
            ("format", self.format, READABLE),
            ("unit", self.unit, tuple(SECONDS)),
            ("objective", self.objective, OBJECTIVES),
            *(("role", role, COLUMN_ROLES) for role, _ in self.columns),
        ]:
            if value is not None and value not in known:
                raise InputError(f"unknown {what} {value!r}; choose from {', '.join(known)}")


class Ambiguous(InputError):
    """A refusal that no other reading of the file may overrule."""


@dataclass
class Source:
    label: str
    stem: str = "instance"
    options: Options = field(default_factory=Options)
    picks: list[str] = field(default_factory=list)
    """What is left of the parts after the colons in `FILE:NAME`."""
    format: str = "csv"
    """The one in which it is being read."""
    words: frozenset[str] = frozenset()
    """What its short lines or `--format` say about its numbers: see `_words.py`."""
    notes: list[str] = field(default_factory=list)
    """Everything that was assumed."""
    unused: list[tuple[str, str]] = field(default_factory=list)
    """What was left out: its kind, such as `column` or `sheet`, and its title."""
    causes: list[str] = field(default_factory=list)
    """The refusals so far, which are given in one message."""
    titles: dict[str, Title] = field(default_factory=dict)
    decoded: dict[Hashable, Any] = field(default_factory=dict)
    """Shared by the readings of all the instances in one file."""
    line_word: str = "line"
    encoding: str = "utf-8"
    unit: str | None = None
    """Of the durations, if a title names it."""
    has_mixed_units: bool = False
    """The durations come from columns in different units, so no other may leave its own unsaid."""
    shifts: Shifts | None = None
    point_is_sure: bool = True
    """`1.250` can only mean 1.25."""
    lenient: bool = False
    """A doubt is only a note."""
    is_exact: bool = False
    """jsbound's own JSON, or a file that names its format: each name is as it stands."""

    def fork(self, **changes: Any) -> "Source":
        """For a reading that may be dropped."""
        return replace(self, notes=[*self.notes], unused=[*self.unused], **changes)

    def title(self, text: str) -> Title:
        """With any role that `--column` gives it, or `--ignore-column` takes from it."""
        if isinstance(text, Title):
            return text
        if text not in self.titles:
            said = [*self.options.columns, *(("", each) for each in self.options.ignore_columns)]
            roles = [role for role, given in said if spelling(given) == spelling(text)]
            self.titles[text] = Title(text, *roles[:1])
        return self.titles[text]

    def claims(self, texts: Iterable[str], role: str) -> list[int]:
        return best_claims(list(map(self.title, texts)), role)

    def hear(self, lines: Iterable[str]) -> None:
        """Take in the words of these lines. A format that the user names overrules them."""
        said, mentioned = set(self.words), set[str]()
        for line in dict.fromkeys(lines):
            whole, partly = phrases_in(line)
            said, mentioned = said | whole, mentioned | partly
            if partly & {"open", "job columns", *OTHER_PROBLEMS} and not self.options.format:
                self.note(f"the remark {quoted(line.strip())} was not acted on; see --format")
        if "a sum" in said and not self.options.objective:
            self.doubt(None, "a line names a sum as the objective; say which with --objective")
        for what in said & OTHER_PROBLEMS - {"a sum"}:
            self.doubt(None, f"a line names a variant with {what}, which needs a table or JSON")
        for pair in ({"job rows", "job columns"}, {"duration first", "machine first"}):
            said -= pair if pair <= said else set()
        if "by machine" in mentioned and not said & {"by machine", "by step"}:
            said |= {"by machine", "by step"}
        self.words = frozenset(WORDS_OF_FORMAT.get(self.options.format or "", said))

    def error(self, place: Place, cause: str, kind: type[InputError] = InputError) -> InputError:
        return kind(f"{self.label}{'' if place is None else f', {self.where(place)}'}: {cause}")

    def two_readings(self, place: Place, readings: dict[str, str]) -> InputError:
        """`readings` has a description for each format that would choose one."""
        listed = " and ".join(f"{what} (--format {format})" for format, what in readings.items())
        return self.error(place, f"two readings fit and differ: {listed}", Ambiguous)

    @contextlib.contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep a refusal for later, so that the user hears of all causes at once."""
        try:
            yield
        except InputError as error:
            self.causes.append(str(error))

    def where(self, place: Place) -> str:
        return f"{self.line_word} {place}" if isinstance(place, int) else str(place)

    def once(self, key: Hashable, work: Callable[[], Any]) -> Any:
        if key not in self.decoded:
            self.decoded[key] = work()
        return self.decoded[key]

    def note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def doubt(self, place: Place, cause: str, format: str | None = None) -> None:
        """Refuse what is probably a mistake, unless the user has named the format."""
        if self.options.format is None and not self.lenient:
            format = format or (self.format if self.format in READABLE else "csv")
            raise self.error(place, f"{cause}. If it is meant as it stands, pass --format {format}")
        self.note(cause if place is None else f"{self.where(place)}: {cause}")

    def check_size(self, operations: int) -> None:
        if operations > MAX_OPERATIONS:
            raise self.error(None, f"there are more operations than the limit, {MAX_OPERATIONS:,}")

    def settle_unit(self, title: str) -> None:
        """Take the unit from the title of the durations, if it has one."""
        said, found = self.options.unit or self.unit, self.title(title).unit
        if said and found and said != found:
            raise self.error(None, f"the durations are in {found}, but were said to be in {said}")
        self.unit = said or found

    def pick(self, kind: str, names: Sequence[str]) -> int:
        """Which of several instances, sheets or packed files the user chose."""
        wanted = self.picks[0] if self.picks else ""
        found = [at for at, name in enumerate(names) if name and name.lower() == wanted.lower()]
        found = [at for at in found if names[at] == wanted] or found
        if len(found) > 1:
            raise self.error(None, f"several {kind}s are named {wanted}; give a number")
        # `#2` goes by position, even where the instances have numbers for names.
        if not found and re.fullmatch(r"#?[0-9]{1,9}", wanted):
            wanted = wanted.lstrip("#")
            found = [int(wanted) - 1] if 1 <= int(wanted) <= len(names) else []
        if found:
            self.label, self.picks = f"{self.label}:{wanted}", self.picks[1:]
            return found[0]
        if len(names) == 1:
            return 0
        listed = ", ".join(name or str(number) for number, name in enumerate(names[:300], 1))
        missing = f"there is no {kind} {quoted(wanted)}; " if wanted else ""
        cause = f"{missing}it holds {len(names)} {kind}s"
        if any(names) or len(names) < 10:
            cause += f": {listed}{', ...' * (len(names) > 300)}"
        cause += f". Choose one by name or number, as in {self.label}:{names[0] or 1}"
        error = Several(f"{self.label}: {cause}")
        error.count = 0 if wanted else len(names)
        raise error


def spelling(title: str) -> str:
    return plain(title).replace(" ", "") or title


def format_called(name: str) -> str:
    return {"open": "open-shop", "flow": "flow-shop", "fjs": "flexible"}.get(name, name)


def source_at(argument: PathLike) -> tuple[Source, str]:
    """A source for `FILE`, `FILE:NAME` or `-`, and the path to open."""
    path, picks = split_picks(argument)
    if path == "-":
        return Source("standard input", "stdin", picks=picks), path
    return Source(path, stem_of(os.path.basename(path)), picks=picks), path


def stem_of(name: str) -> str:
    return re.sub(r"(?<=.)(\.[A-Za-z]{1,5}){1,2}$", "", name)
