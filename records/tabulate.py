"""Add certificates to the records, check what is unchecked, and write the table of README.md.

    python records/tabulate.py --reference bks.json --reference flexible-bks.json \\
        --instances FOLDER --lean PROGRAM --command "jsbound solve {}" NAME.proof ...

records.json has the facts behind the table. It is written after each certificate, and says which
checkers have passed the file of that hash, so a run that was cut off loses little.
"""

import argparse
import contextlib
import hashlib
import json
import math
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import BinaryIO, cast

import jsbound
from jsbound import InputError
from jsbound.bench import Reference, read_reference
from jsbound.checker import Rejected, claims_of
from jsbound.instances import catalogue_name
from jsbound.instances._published import FAMILIES
from jsbound.proof import excerpt
from jsbound.runtime import write_atomically

MOST_BYTES, MOST_IN_ALL = 2_000_000, 30_000_000
CHECK, LEAN = "`check`", "Lean"
TABLE = re.compile(r"(?<=<!-- tabulate.py -->\n).*(?=<!-- end -->)", re.DOTALL)

# Published or claimed elsewhere, and better than in JSPLib's files.
HIGHER_BOUNDS = {"dmu42": 3355, "dmu45": 3223, "behnke48": 125}
SHORTER_SCHEDULES = {"dmu16": 3744, "dmu66": 5685, "dmu68": 5733, "dmu71": 6204}
OUTDATED = ("tai_100_100_1",)  # it has a shorter schedule too, of a length that we lack


@dataclass(frozen=True)
class Entry:
    """A certificate, and a row of the table."""

    instance: str
    lower_bound: int | None
    makespan: int | None
    published: Sequence[int]  # the lower bound and the makespan
    bound_command: str
    schedule_command: str
    size: int = 0
    sha256: str = ""
    checkers: Sequence[str] = ()

    @property
    def is_kept(self) -> bool:
        return self.size <= MOST_BYTES

    @property
    def file(self) -> str:
        family = next(name for name, family in FAMILIES.items() if self.instance in family.names)
        return f"{family}/{self.instance}.proof"

    @property
    def best(self) -> tuple[int, int]:
        """The lower bound and the makespan that are known now."""
        lower, upper = self.published
        return max(lower, self.lower_bound or lower), min(upper, self.makespan or upper)

    @property
    def improves(self) -> list[str]:
        pairs = zip(("bound", "schedule"), self.best, self.published, strict=True)
        return [word for word, now, before in pairs if now != before]

    @property
    def is_optimal(self) -> bool:
        return self.lower_bound == self.makespan

    def covers(self, other: "Entry") -> bool:
        """Whether the other adds nothing to the table."""
        return (
            self.instance == other.instance
            and self.best[0] >= other.best[0]
            and self.best[1] <= other.best[1]
            and (self.is_optimal or not other.is_optimal)
            and (self.is_kept or not other.is_kept)
        )

    def of(self, file: Path) -> "Entry":
        with file.open("rb") as stream:
            digest = hashlib.file_digest(stream, "sha256").hexdigest()
        return replace(self, size=file.stat().st_size, sha256=digest)


def read_entries(folder: Path) -> list[Entry]:
    return [Entry(**facts) for facts in json.loads((folder / "records.json").read_bytes())]


def table_of(entries: Sequence[Entry]) -> str:
    improved = {entry.instance for entry in entries}
    closed = {entry.instance for entry in entries if entry.best[0] == entry.best[1]}
    lines = [
        f"Instances improved: {len(improved)}. Of those, closed: {len(closed)}.",
        "",
        "| Instance | Record | Ours | Published | Made by | Passed | kB |",
        "|---|---|--:|--:|---|---|--:|",
        *(f"| {' | '.join(_cells(entry))} |" for entry in entries),
    ]
    return "".join(f"{line}\n" for line in ["", *lines, ""])


def _cells(entry: Entry) -> list[str]:
    commands = dict.fromkeys(filter(None, (entry.bound_command, entry.schedule_command)))
    size = f"{math.ceil(entry.size / 1000):,}"
    return [
        f"[{entry.instance}]({entry.file})" if entry.is_kept else entry.instance,
        " and ".join(entry.improves) + (", closed" if entry.best[0] == entry.best[1] else ""),
        _span(entry.lower_bound, entry.makespan),
        _span(*entry.published),
        " and ".join(f"`{command}`".replace("|", r"\|") for command in commands),
        ", ".join(entry.checkers),
        size if entry.is_kept else f"{size}, not kept; SHA-256 `{entry.sha256}`",
    ]


def _span(lower: int | None, upper: int | None) -> str:
    return str(upper) if lower == upper else f"{lower or ''}..{upper or ''}"


@dataclass
class Records:
    """Each method that refuses a certificate raises InputError, and changes nothing."""

    folder: Path
    reference: Reference
    lean: Path | None
    instances: Path | None
    entries: list[Entry] = field(default_factory=list)

    def load(self, given: Sequence[Path]) -> None:
        """A file that was removed loses its row. One that has none must be among those `given`."""
        for entry in read_entries(self.folder):
            file = self.folder / entry.file
            if not entry.is_kept or (file.exists() and entry.of(file) == entry):
                self.entries.append(entry)
        listed = {self.folder / entry.file for entry in self.entries if entry.is_kept}
        for file in sorted(set(self.folder.glob("*/*.proof")) - listed):
            if not any(file.samefile(other) for other in given):
                raise InputError(f"{file} is new or has changed; name it, with its --command")

    def renew(self, entry: Entry) -> None:
        """Compare it with today's reference, and let the checkers see it that have not."""
        renewed = replace(entry, published=self._published(entry.instance))
        _require_record(renewed)
        if entry.is_kept:
            renewed = self._checked(renewed, self.folder / entry.file)
        self.entries[self.entries.index(entry)] = renewed
        self.save()

    def add(self, file: Path, command: str) -> None:
        name = catalogue_name(file.stem)
        if name is None:
            raise InputError("it is named after no instance of the catalogue")
        with file.open("rb") as stream:
            claims = claims_of(jsbound.load(name), stream)
        if claims.cut_off:
            raise InputError(claims.cut_off)
        command = command.replace("{}", name)
        entry = Entry(name, claims.bound, claims.makespan, self._published(name), command, command)
        _require_record(entry)
        if not self._keep(entry, file):
            if self._is_news(large := entry.of(file)):
                self._enter(self._checked(large, file))
            if "schedule" in entry.improves:
                self._keep(replace(entry, lower_bound=None), file)

    def save(self) -> None:
        self.entries.sort(key=lambda entry: (_by_numbers(entry.file), entry.size))
        facts = ",\n".join(json.dumps(asdict(entry)) for entry in self.entries)
        readme = (self.folder / "README.md").read_text(encoding="utf-8")
        texts = {
            "records.json": f"[\n{facts}\n]\n",
            "README.md": TABLE.sub(lambda _: table_of(self.entries), readme),
        }
        for name, text in texts.items():
            with write_atomically(self.folder / name) as stream:
                stream.write(text.encode())

    def _keep(self, entry: Entry, file: Path) -> bool:
        """Keep the best of this and of the instance's present file, unless that is too large."""
        home = self.folder / entry.file
        bound_from: Path | None = file
        schedule_from = file if entry.makespan else None
        others = [each for each in self.entries if each.is_kept and each.file != entry.file]
        for old in (each for each in self.entries if each.is_kept and each.file == entry.file):
            if (old.lower_bound or 0) >= (entry.lower_bound or 0):
                entry = replace(entry, lower_bound=old.lower_bound, bound_command=old.bound_command)
                bound_from = home
            if old.makespan and old.makespan <= (entry.makespan or math.inf):
                entry = replace(entry, makespan=old.makespan, schedule_command=old.schedule_command)
                schedule_from = home
        if not ("bound" in entry.improves or entry.is_optimal):
            entry, bound_from = replace(entry, lower_bound=None, bound_command=""), None
        if not self._is_news(entry):
            return True
        with tempfile.TemporaryDirectory() as scratch:
            with (draft := Path(scratch, "proof")).open("wb") as written:
                written.writelines(excerpt(bound_from, schedule_from))
            if not (entry := entry.of(draft)).is_kept:
                return False
            if entry.size + sum(other.size for other in others) > MOST_IN_ALL:
                raise InputError(f"the records would have more than {MOST_IN_ALL:,} bytes")
            entry = self._checked(entry, draft)
            home.parent.mkdir(exist_ok=True)
            with write_atomically(home) as stream:
                stream.write(draft.read_bytes())
        self._enter(entry)
        return True

    def _is_news(self, entry: Entry) -> bool:
        return not any(other.covers(entry) for other in self.entries)

    def _enter(self, entry: Entry) -> None:
        self.entries = [*(other for other in self.entries if not entry.covers(other)), entry]
        self.save()
        print(f"{entry.instance}: {_span(entry.lower_bound, entry.makespan)}", flush=True)

    def _published(self, name: str) -> list[int]:
        if name not in self.reference or name in OUTDATED:
            raise InputError(f"no reference has the published bounds of {name}")
        lower, upper = map(int, self.reference[name])
        higher, shorter = HIGHER_BOUNDS.get(name, lower), SHORTER_SCHEDULES.get(name, upper)
        return [max(lower, higher), min(upper, shorter)]

    def _checked(self, entry: Entry, file: Path) -> Entry:
        instance = jsbound.load(entry.instance)
        if CHECK not in entry.checkers:
            verdict = jsbound.check(instance, file)
            claimed = entry.lower_bound, entry.makespan
            if not verdict or (verdict.lower_bound, verdict.makespan) != claimed:
                raise InputError(f"check rejects it: {verdict.reason or 'it proves other bounds'}")
            entry = replace(entry, checkers=[CHECK])
        if self.lean and self.instances and instance.features and LEAN not in entry.checkers:
            _pass_through_lean(self.lean, self.instances / f"{entry.instance}.fjs", entry, file)
            entry = replace(entry, checkers=[*entry.checkers, LEAN])
        return entry


def _require_record(entry: Entry) -> None:
    ours, published = _span(entry.lower_bound, entry.makespan), _span(*entry.published)
    if entry.best[0] > entry.best[1]:
        raise InputError(f"{ours} contradicts the published {published}")
    if not entry.improves:
        raise InputError(f"{ours} does not beat the published {published}")


def _pass_through_lean(program: Path, published: Path, entry: Entry, file: Path) -> None:
    """The verified checker reads the published file itself, so no reader of ours is trusted."""
    instance, pipe = jsbound.read(published), subprocess.PIPE
    command = [program.absolute(), published, Path("-")]
    with subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.STDOUT) as checker:
        with contextlib.suppress(BrokenPipeError):  # it ends at the first line that it rejects
            jsbound.expand(instance, file, cast(BinaryIO, checker.stdin))
        verdict = checker.communicate()[0].decode().partition("\n")[0]
    expected = f"verified: no schedule is shorter than {entry.lower_bound or 0}"
    if entry.makespan:
        schedule = "one" if entry.is_optimal else f"a schedule of makespan {entry.makespan}"
        expected += f", and here is {schedule}"
    if checker.returncode or verdict != expected:
        raise InputError(f"the verified checker says {verdict!r}, and not {expected!r}")


def _by_numbers(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(8), name)


def _succeeds(label: object, step: Callable[[], object]) -> bool:
    try:
        step()
    except (InputError, Rejected, OSError) as error:
        print(f"refused: {label}: {error}", file=sys.stderr, flush=True)
        return False
    return True


def main(arguments: Sequence[str] | None = None, folder: Path = Path(__file__).parent) -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="NAME.proof", help="new certificates")
    add("--command", help="what made them; {} stands for the instance")
    add("--reference", type=Path, action="append", required=True, help="a bks.json of JSPLib")
    add("--lean", type=Path, metavar="PROGRAM", help="the verified checker")
    add("--instances", type=Path, metavar="FOLDER", help="the published NAME.fjs, for --lean")
    options = parser.parse_args(arguments)
    if options.files and not options.command:
        parser.error("say with --command what made the certificates")
    if bool(options.lean) != bool(options.instances):
        parser.error("--lean and --instances go together")
    try:
        known = {k: x for path in options.reference for k, x in read_reference(path).items()}
        records = Records(folder, known, options.lean, options.instances)
        records.load(options.files)
    except (InputError, OSError) as error:
        parser.error(str(error))
    steps = [(entry.file, partial(records.renew, entry)) for entry in records.entries]
    steps += [(file, partial(records.add, file, options.command)) for file in options.files]
    outcomes = [_succeeds(label, step) for label, step in steps]
    records.save()
    return 0 if all(outcomes) else 1


if __name__ == "__main__":
    sys.exit(main())
