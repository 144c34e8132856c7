"""What `jsbound check` is offered for each instance of a batch: files in a folder, or rows."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from jsbound.cli._batch_results import StoredRows, is_table, table_rows
from jsbound.core import InputError, Instance
from jsbound.formats import counted
from jsbound.instances import catalogue_name
from jsbound.solver import FileStems

_PROOFS = (".proof", ".plain")
_REPORTS = (".html", ".htm", ".svg", ".png", ".pdf", ".md")


class Offer(NamedTuple):
    where: str
    parts: Sequence[Any]
    """Each is for `check`, and all must hold. The last one says the most."""
    claims: Mapping[str, Any] = {}
    """A row of our own results."""


class Offers(NamedTuple):
    by_instance: list[list[Offer]]
    unused: list[str]


def offers_in(file: str, instances: Sequence[Instance | None]) -> Offers:
    """None stands for an instance that could not be read, which keeps its place."""
    if (path := Path(file)).is_dir():
        return _in_files(_files(path), instances)
    if not path.exists():
        raise InputError(f"there is no file or folder {file}")
    rows = rows_in(path)
    named = [isinstance(row, Mapping) and "instance" in row for row in rows.values()]
    if any(named) and not all(named):
        raise InputError(f'{file}: only some rows have an "instance"; give it in all or in none')
    return _by_name(path, rows, instances) if any(named) else _by_place(file, rows, instances)


def proofs_in(folder: str) -> dict[str, list[Offer]]:
    """By the catalogue instance that each is named after."""
    found = defaultdict(list)
    for file in _files(Path(folder)):
        if _bare(file).suffix in _PROOFS:
            if not (name := catalogue_name(_stem(file))):
                cause = f"{file} is named after no instance of the catalogue"
                raise InputError(f"{cause}; name the instances too: jsbound check SET {folder}")
            found[name].append(Offer(str(file), [file]))
    if not found:
        raise InputError(f"{folder} has no file that ends in .proof or .plain")
    return found


def _in_files(files: list[Path], instances: Sequence[Instance | None]) -> Offers:
    """The instances' own files may be among them."""
    own = {each._path for each in instances if each}
    files = [file for file in files if str(file.resolve()) not in own]
    by_stem, stems = defaultdict(list), FileStems()
    for file in files:
        by_stem[_key(_stem(file))].append(file)
    found = [by_stem.get(_key(stems.next_for(each)), []) if each else [] for each in instances]
    used = {file for each in found for file in each}
    offers = [[Offer(str(file), [file]) for file in each] for each in found]
    return Offers(offers, [file.name for file in files if file not in used])


def _files(folder: Path) -> list[Path]:
    try:
        files = sorted(file for file in folder.iterdir() if file.is_file())
    except OSError as error:
        raise InputError(f"cannot read {folder}: {error.strerror or error}") from error
    return [x for x in files if not x.name.startswith(".") and x.suffix.lower() not in _REPORTS]


def _bare(file: Path) -> Path:
    return Path(file.name.lower().removesuffix(".gz"))


def _stem(file: Path) -> str:
    return _bare(file).stem


def _key(stem: str) -> str:
    return catalogue_name(stem) or stem.casefold()


def rows_in(path: Path) -> dict[str, Any]:
    """By where each stands."""
    ending = path.suffix.lower()
    try:
        if is_table(path):
            return {f"{path}, line {number}": row for number, row in table_rows(path)}
        if ending == ".jsonl":
            lines = enumerate(path.read_bytes().splitlines(), 1)
            places = {f"{path}, line {number}": line for number, line in lines if line.strip()}
            return {where: _decoded(where, line) for where, line in places.items()}
        if ending not in (".json", ".npy", ".npz"):
            raise InputError(
                f"{path} holds no batch; give a folder, a file of results, or schedules in a "
                ".jsonl, .json, .npy or .npz file"
            )
        content = _decoded(path, path.read_bytes()) if ending == ".json" else _arrays(path)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    return {f"{path}, schedule {number}": x for number, x in enumerate(_split(path, content), 1)}


def _decoded(where: object, text: bytes) -> Any:
    try:
        return json.loads(text, parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{where} is not JSON: {error}") from error


def _arrays(path: Path) -> Any:
    try:
        with path.open("rb") as file:
            content = np.load(file, allow_pickle=False)
            return content if isinstance(content, np.ndarray) else dict(content)
    except OSError:
        raise
    except Exception as error:  # numpy and zipfile have many kinds for a damaged file
        raise InputError(f"{path} is damaged, or holds pickled objects") from error


def _split(path: Path, content: Any) -> Iterable[Any]:
    """A list of schedules, the `rows` that `solve --json` prints, or a list for each key."""
    if isinstance(content, dict):
        content = content.get("rows", content)
    columns = list(content.values()) if isinstance(content, dict) else [content]
    lengths = {len(x) if isinstance(x, list) or np.ndim(x) else 0 for x in columns}
    if len(lengths) != 1 or lengths == {0}:
        raise InputError(f"{path}: expected a list of schedules, or such a list for each key")
    if not isinstance(content, dict):
        return list(content)
    return [dict(zip(content, values, strict=True)) for values in zip(*columns, strict=True)]


def _by_name(path: Path, rows: dict[str, Any], instances: Sequence[Instance | None]) -> Offers:
    if not all("fingerprint" in row for row in rows.values()):
        for name, count in Counter(each.name for each in instances if each).most_common(1):
            if count > 1:
                raise InputError(f"{count} instances are called {name}, which a row cannot tell")
    stored = StoredRows(rows, is_table(path))
    found = [stored.of(each) if each else [] for each in instances]
    used = {where for each in found for where in each}
    offers = [[_offer(where, rows[where], path.parent) for where in each] for each in found]
    return Offers(offers, [where for where in rows if where not in used])


def _offer(where: str, row: Mapping[str, Any], folder: Path) -> Offer:
    if not {"fingerprint", "status"} <= row.keys():
        return Offer(
            where, [{k: x for k, x in row.items() if k not in ("instance", "fingerprint")}]
        )
    parts: list[Any] = []
    if row.get("starts"):
        parts.append(
            {key: row[key] for key in ("starts", "machines", "machine_names") if key in row}
        )
    if certificate := row.get("certificate"):
        # Its path is from where the batch ran, which is often where the results are.
        beside = folder / str(certificate)
        parts.append(beside if beside.exists() else Path(str(certificate)))
    return Offer(where, parts, row)


def _by_place(file: str, rows: dict[str, Any], instances: Sequence[Instance | None]) -> Offers:
    """A sequence fits any shop of its size, so nothing would show that two were mismatched."""
    offers = [Offer(where, [row]) for where, row in rows.items()]
    if len(instances) == 1:
        return Offers([offers], [])
    if len(offers) != len(instances):
        counts = f"{counted(len(offers), 'schedule')} for {counted(len(instances), 'instance')}"
        raise InputError(f'{file} has {counts}; give one for each, or name each one\'s "instance"')
    names = [each.name for each in instances if each]
    if names == sorted(names) != sorted(names, key=_by_numbers):
        raise InputError(
            "the instances are in the order of the alphabet, with 10 before 2, and the schedules "
            f'may not be; name each one\'s "instance" in {file}, or pad the numbers with zeros'
        )
    return Offers([[offer] for offer in offers], [])


def _by_numbers(name: str) -> list[str]:
    return [part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]
