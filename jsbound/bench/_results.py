"""A benchmark's rows in a file that is rewritten after each, so that it can be resumed."""

import json
import math
from collections.abc import Sequence
from dataclasses import asdict
from decimal import Decimal
from pathlib import Path
from typing import Any, get_type_hints

from jsbound.bench._peer import Settings
from jsbound.bench._peer_rows import Outcome, PeerRow
from jsbound.core import InputError
from jsbound.formats import json_text
from jsbound.runtime import write_atomically

VERSION = 2
_LATER = ("certificate", "jsbound_version", "processor")  # keys that its first files lack


def write_results(path: Path, settings: Settings, rows: Sequence[PeerRow]) -> None:
    content = {"version": VERSION, "settings": _plain(settings), "rows": list(map(asdict, rows))}
    with write_atomically(path) as stream:
        stream.write(json_text(content).encode() + b"\n")


def read_results(path: Path, settings: Settings) -> list[PeerRow]:
    """Rows that were measured with other settings would not compare, and are refused."""
    try:
        content = json.loads(path.read_bytes(), parse_float=Decimal)
        if content["version"] not in (1, VERSION):
            raise ValueError(f"its version is {content['version']}")
        upgrade = _from_version_1 if content["version"] == 1 else dict
        rows = [_read(PeerRow, upgrade(row)) for row in content["rows"]]
        stored = {name: content["settings"][name] for name in Settings._fields}
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    except (ValueError, LookupError, TypeError, RecursionError) as error:
        raise InputError(f"cannot resume {path}: it is not a file of results ({error})") from error
    for name, value in _plain(settings).items():
        was = float(stored[name]) if isinstance(stored[name], Decimal) else stored[name]
        if was != value:
            raise InputError(f"cannot resume {path}: its {name} is {was}, and now it is {value}")
    return rows


def _from_version_1(row: dict[str, Any]) -> dict[str, Any]:
    """Version 1 knew only the makespan, and no shop was infeasible."""
    outcomes = {
        solver: row[solver] | {"value": row[solver]["makespan"], "infeasible": False}
        for solver in ("jsbound", "cp_sat")
        if row[solver] is not None
    }
    return row | outcomes | {"objective": "makespan"}


def _plain(settings: Settings) -> dict[str, Any]:
    """JSON has no infinity."""
    return {
        name: None if value == math.inf else value for name, value in settings._asdict().items()
    }


def _read(kind: Any, stored: dict[str, Any]) -> Any:
    values = {}
    for name, expected in get_type_hints(kind).items():
        value: Any = stored.get(name) if name in _LATER else stored[name]
        if isinstance(value, dict):
            value = _read(Outcome, value)
        elif expected is float:
            value = float(value)
        if not isinstance(value, expected):
            raise TypeError(f"{name} is {value!r}")
        values[name] = value
    return kind(**values)
