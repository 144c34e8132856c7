"""Write a result as a page or as a picture, or a comparison of cuts as tables or a plot."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from jsbound.core import InputError, Result
from jsbound.formats import try_outputs
from jsbound.instances import catalogue_name
from jsbound.report._cuts import write_cuts_report
from jsbound.report._page import page
from jsbound.runtime import PathLike, require_path, write_atomically

if TYPE_CHECKING:
    from jsbound.solver import CutComparison

_FORMATS = {".html": "html", ".htm": "html", ".svg": "svg", ".png": "png", ".pdf": "pdf"}


def write_report(
    result: Result | CutComparison, file: PathLike, *, proof: PathLike | None = None
) -> None:
    """Write a self-contained page (.html), or the Gantt chart alone (.svg, .png or .pdf).

    `proof` is where the result's certificate is, for the page to say how to verify it.

    The comparison from `compare_cuts` goes to tables (.csv, .md or .tex) or a plot (.svg, .png or
    .pdf). A name such as study.overview.tex asks for that table alone.
    """
    if not isinstance(result, Result):
        _write_comparison(result, file, proof)
        return
    instance = result.instance
    known = catalogue_name(instance.name) or "INSTANCE"
    write_report_for(result, file, [instance.reading.file if instance.reading else known], proof)


def _write_comparison(comparison: object, file: PathLike, proof: PathLike | None) -> None:
    from jsbound.solver import CutComparison

    if not isinstance(comparison, CutComparison):
        raise InputError(
            "a report needs the Result of solve, lower_bound or heuristic, or what compare_cuts "
            "returns"
        )
    if proof is not None:
        raise InputError("a proof goes with the report of a Result, not of a comparison")
    if not comparison.entries:
        raise InputError(f"cannot write {file}: the comparison has no entries")
    try_outputs([file], [])
    write_cuts_report(comparison, file)


def write_report_for(
    result: Result, file: PathLike, arguments: Sequence[str], proof: PathLike | None
) -> None:
    """`arguments` are those with which the command line reads the result's instance."""
    format = report_format(file)
    try_outputs([file], [result.instance._path, proof])
    if format == "html":
        text = page(result, arguments, None if proof is None else os.fspath(proof))
        content = text.encode(errors="replace")
    else:
        from jsbound.report._picture import picture

        content = picture(result, format)
    with write_atomically(file) as stream:
        stream.write(content)


def report_format(file: PathLike) -> str:
    suffix = Path(require_path(file)).suffix.lower()
    if suffix not in _FORMATS:
        raise InputError(f"cannot write {file}: a report ends in .html, .svg, .png or .pdf")
    return _FORMATS[suffix]
