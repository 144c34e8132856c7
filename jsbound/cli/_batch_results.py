"""A batch's file of results, which grows by a line per instance and can be resumed."""

import contextlib
import csv
import json
import os
import re
import time
from collections import Counter
from collections.abc import Iterator, Mapping
from decimal import Decimal
from pathlib import Path
from typing import Any

from jsbound.cli._terminal import printable
from jsbound.core import InputError, Instance
from jsbound.formats import json_text, table_text
from jsbound.runtime import cannot_write, reserved, sync_folder
from jsbound.solver import fingerprint_of

# A table has these columns, in every release. JSON Lines has the schedules too.
COLUMNS = (
    *("instance", "fingerprint", "status", "objective", "value", "lower_bound", "makespan"),
    *("seconds", "nodes", "certificate", "file"),
)
_DELIMITERS = {".csv": ",", ".tsv": "\t", ".jsonl": None}
_SYNC_SECONDS = 1.0  # a row reaches the system at once, and the disk this often


@contextlib.contextmanager
def own_results(path: Path | None, resume: bool) -> Iterator[None]:
    """A run builds on the rows that it read at its start, so no other may write before its end."""
    with reserved(path) if path else contextlib.nullcontext():
        if path and path.exists() and not resume:
            raise InputError(f"{path} exists; add --resume to carry on, or remove it")
        yield


class ResultsFile:
    """A row counts once its line is whole, so a kill or a full disk loses no earlier one.

    The caller has the file to itself: see `own_results`.
    """

    def __init__(self, path: Path) -> None:
        if path.suffix.lower() not in _DELIMITERS:
            raise InputError(f"cannot write {path}: results end in .csv, .tsv or .jsonl")
        self._path, self._delimiter = path, _DELIMITERS[path.suffix.lower()]
        self._header = table_text([COLUMNS], self._delimiter) if self._delimiter else ""
        self._stored: Counter[tuple[str, str]] = Counter()
        self._size = self._read() if path.exists() else 0  # of the whole lines
        self._descriptor: int | None = None
        self._synced_at = time.monotonic()

    def claim(self, instance: Instance) -> bool:
        """Say whether an earlier run left a row for this instance. Each row serves once."""
        if not self._stored:
            return False
        name, fingerprint = _name_of(instance, bool(self._delimiter)), fingerprint_of(instance)
        if found := self._stored[name, fingerprint] > 0:
            self._stored[name, fingerprint] -= 1
        return found

    def add(self, row: Mapping[str, Any]) -> None:
        if self._delimiter:
            line = table_text([[_cell(row[column]) for column in COLUMNS]], self._delimiter)
        else:
            line = json_text(row) + "\n"
        try:
            if self._descriptor is None:
                self._descriptor = self._open()
            # Excel takes a table for UTF-8 only if it has a byte-order mark.
            opening = "\ufeff" + self._header if self._header and not self._size else ""
            data = (opening + line).encode(errors="backslashreplace")
            self._size += len(data)
            while data:
                data = data[os.write(self._descriptor, data) :]
            if time.monotonic() > self._synced_at + _SYNC_SECONDS:
                os.fsync(self._descriptor)
                self._synced_at = time.monotonic()
        except OSError as error:
            raise InputError(cannot_write(self._path, error)) from error

    def close(self) -> None:
        if self._descriptor is not None:
            try:
                os.fsync(self._descriptor)
            except OSError as error:
                raise InputError(cannot_write(self._path, error)) from error
            finally:
                os.close(self._descriptor)

    def _open(self) -> int:
        flags = os.O_WRONLY | os.O_CREAT | os.O_APPEND | getattr(os, "O_BINARY", 0)
        descriptor = os.open(self._path, flags, 0o666)
        os.ftruncate(descriptor, self._size)
        sync_folder(self._path)
        return descriptor

    def _read(self) -> int:
        """Count the rows, and return the size of the file without a torn last line."""
        size = number = 0
        try:
            with self._path.open("rb") as stream:
                for number, line in enumerate(stream, 1):  # noqa: B007
                    text = line.decode("utf-8-sig", "replace").rstrip("\r\n")
                    opening = self._header if size == 0 and self._header else None
                    if not line.endswith(b"\n"):
                        known = opening or ("" if self._delimiter else '{"instance": ')
                        if text[: len(known)] != known[: len(text)]:
                            raise ValueError
                        break
                    if opening and text != opening.rstrip():
                        raise ValueError
                    if text and not opening:
                        self._stored[self._key(text)] += 1
                    size += len(line)
        except OSError as error:
            raise InputError(f"cannot read {self._path}: {error.strerror or error}") from error
        except (ValueError, LookupError, TypeError, RecursionError, csv.Error) as error:
            message = f"cannot resume {self._path}: line {number} is not from a batch's results"
            raise InputError(message) from error
        return size

    def _key(self, line: str) -> tuple[str, str]:
        if self._delimiter:
            cells = next(csv.reader([line], delimiter=self._delimiter))
            row = dict(zip(COLUMNS, cells, strict=True))
        else:
            row = json.loads(line)
        return row["instance"], row["fingerprint"]


class StoredRows:
    """Rows by where each stands. One is for an instance's name and, if it has one, fingerprint."""

    def __init__(self, rows: Mapping[str, Mapping[str, Any]], from_table: bool) -> None:
        self._rows, self._from_table = rows, from_table
        self._by_name: dict[str, list[str]] = {}
        for where, row in rows.items():
            self._by_name.setdefault(str(row["instance"]), []).append(where)

    def of(self, instance: Instance) -> list[str]:
        places = self._by_name.get(_name_of(instance, self._from_table), [])
        stated = [self._rows[where].get("fingerprint") for where in places]
        own = fingerprint_of(instance) if any(stated) else None
        return [where for where, each in zip(places, stated, strict=True) if each in (None, own)]


def is_table(path: Path) -> bool:
    return bool(_DELIMITERS.get(path.suffix.lower()))


def table_rows(path: Path) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each line's number and row, as JSON Lines would have it. A spreadsheet may have saved it."""
    lines = path.read_text("utf-8-sig", "replace").splitlines()
    header = re.match(r"instance([,;\t])fingerprint\1status\1", "".join(lines[:1]))
    if not header:
        raise InputError(f"{path} is not a batch's results: its first line lacks their columns")
    reader = csv.DictReader(lines, delimiter=header[1])
    try:
        for row in filter(lambda row: any(row.values()), reader):
            numbers = {key: _number(row[key]) for key in ("value", "lower_bound", "makespan")}
            yield reader.line_num, row | numbers
    except (ValueError, LookupError, TypeError, csv.Error) as error:
        raise InputError(f"{path}, line {reader.line_num} is not from a batch's results") from error


def _number(cell: str) -> Decimal | None:
    if cell != "" and not re.fullmatch(r"-?[0-9]+(\.[0-9]+)?", cell):
        raise ValueError(cell)
    return Decimal(cell) if cell else None


def _name_of(instance: Instance, in_table: bool) -> str:
    """As a row has it."""
    if not in_table:
        return instance.name
    return next(csv.reader([table_text([[printable(instance.name), ""]])]))[0]


def _cell(value: Any) -> Any:
    return "" if value is None else printable(value) if isinstance(value, str) else value
