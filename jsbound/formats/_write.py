"""Write an instance in any text format, or say what the format cannot hold."""

from __future__ import annotations

import contextlib
from itertools import compress
from pathlib import Path

from jsbound.core import SHOP_FEATURES, InputError, Instance
from jsbound.core.features import DueDates, Sums, default_objective
from jsbound.formats._read import parse
from jsbound.formats.published import WRITERS, cannot_hold, flat_text, meaning_of
from jsbound.formats.source import WRITABLE, Options, Source, format_called, try_outputs, write_text
from jsbound.runtime import PathLike, require_path

_BY_SUFFIX = {".csv": "csv", ".tsv": "tsv", ".json": "jsplib", ".fjs": "flexible", ".flat": "flat"}
_CAN_HOLD = {
    "flexible": ("a choice of machines",),
    "job-shop-lib": ("release dates", "deadlines", "due dates"),
    **dict.fromkeys(("json", "csv", "tsv"), (*SHOP_FEATURES, "weights")),
}
"""Beyond the job shop."""
_NOT_TEXT = (".xlsx", ".xls", ".ods", ".zip", ".gz")


def write(instance: Instance, file: PathLike, *, format: str | None = None) -> None:
    """Write an instance, or refuse if the format cannot hold all of it.

    By default .csv, .tsv, .fjs, .json and .flat name the format; else it is standard.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, from jsbound.read or load, not {instance!r:.60}")
    file = require_path(file)
    format = format_called(format or format_for(file, instance))
    try_outputs([file], [instance._path])
    write_text(file, instance_text(instance, format), table=format in ("csv", "tsv"))


def format_for(file: PathLike, instance: Instance | None = None) -> str:
    suffix = Path(file).suffix.lower()
    if suffix in _NOT_TEXT:
        raise InputError(f"cannot write {file}: jsbound writes text formats only, such as .csv")
    if suffix == ".json" and instance and _beyond_job_shop(instance):
        return "json"
    return _BY_SUFFIX.get(suffix, "standard")


def instance_text(instance: Instance, format: str) -> str:
    format = format_called(format)
    if format == "flat":  # it holds every shop, and is not read back
        return flat_text(instance)
    if format not in WRITABLE:
        known = ", ".join([*WRITABLE, "flat"])
        raise InputError(f"cannot write the format {format!r}; choose from {known}")
    if format not in ("industrial", "job-shop-lib") and not all(instance.jobs):
        raise cannot_hold(format, "a job without operations", "job-shop-lib")
    lost = [each for each in _beyond_job_shop(instance) if each not in _CAN_HOLD.get(format, ())]
    if lost:
        instance._require(f"the {format} format, like every other,", _CAN_HOLD["json"])
        raise cannot_hold(format, ", ".join(lost), "json or csv")
    if format != "json" and instance.objective != default_objective(*_given(instance)):
        what = f"the objective {instance.objective} beside these due dates and weights"
        raise cannot_hold(format, what, "json")
    # Names such as `X` or `Cut or Punch` would mean something else, unless a first line says not.
    text, meaning = WRITERS[format](instance), meaning_of(instance)
    for candidate in [text] if text.startswith("{") else [text, f"# format: {format}\n{text}"]:
        with contextlib.suppress(InputError):
            source = Source(format, options=Options(encoding="utf-8"))
            if meaning_of(parse(source, candidate.encode(errors="replace"))) == meaning:
                return candidate
    instead = "other names" if format == "json" else "json or other names"
    raise cannot_hold(format, "this shop's names, such as ones that are empty or alike", instead)


def _beyond_job_shop(instance: Instance) -> list[str]:
    """Its features, and any due dates and weights that its objective ignores."""
    idle = compress(("due dates", "weights"), _given(instance))
    return list(dict.fromkeys([*instance.features, *idle]))


def _given(instance: Instance) -> tuple[bool, bool]:
    """Whether a job is due, and whether one has a weight other than 1."""
    sums = instance._table(Sums)
    return bool(instance._table(DueDates)), bool(sums and (sums.weight != sums.weight_unit).any())
