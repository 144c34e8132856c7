"""The comparison of cut pools as text, CSV, Markdown, LaTeX or a plot."""

from collections.abc import Callable
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from jsbound.core import InputError, Time
from jsbound.formats import table_text
from jsbound.report._columns import markdown_table, padded, text_table
from jsbound.report._cuts_tables import CUT_COUNTS, SOLVERS, TABLES, WORDS, Table, tables_of
from jsbound.runtime import PathLike, write_atomically

if TYPE_CHECKING:
    from jsbound.solver import CutComparison, CutEntry

PLOTS = (".png", ".svg", ".pdf")


def cuts_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (known := [".csv", *_TABLE_WRITERS, *PLOTS]):
        raise InputError(f"cannot tell the format of {path}: end its name in {', '.join(known)}")
    return suffix


def write_cuts_report(comparison: "CutComparison", path: PathLike) -> None:
    suffix = cuts_format(path)
    with write_atomically(path) as stream:
        if suffix in PLOTS:
            from jsbound.report._cuts_plot import plot_comparison

            plot_comparison(comparison, stream, suffix[1:])
        else:
            text = _csv(comparison) if suffix == ".csv" else _tables_text(comparison, Path(path))
            stream.write(text.encode(errors="backslashreplace"))


def _tables_text(comparison: "CutComparison", path: Path) -> str:
    """All of them, or for a file such as study.overview.tex, that one alone."""
    tables, wanted = tables_of(comparison), Path(path.stem).suffix[1:].lower()
    if wanted in TABLES:
        if wanted not in tables:
            raise InputError(
                f"cannot write {path}: this comparison has no table {wanted!r}, only "
                f"{', '.join(tables)}"
            )
        tables = {wanted: tables[wanted]}
    return "\n".join(map(_TABLE_WRITERS[path.suffix.lower()], tables.values()))


def as_text(comparison: "CutComparison") -> str:
    return "\n\n".join(text_table(table, WORDS) for table in tables_of(comparison).values())


_LATEX = str.maketrans(
    {
        **{mark: f"\\{mark}" for mark in "&%$#_{}"},
        **{mark: f"{{{mark}}}" for mark in "[*"},  # either would be an argument of the \\ before it
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)


def _latex(table: Table) -> str:
    """A bare tabular, which needs no package."""
    kinds = ["l" if title in WORDS else "r" for title in table[0]]
    if table[0][-1] == CUT_COUNTS:
        kinds[-1] = r"p{0.3\linewidth}"
    rows = padded(table, WORDS, lambda text: text.translate(_LATEX))
    titles, *lines = (" & ".join(row) + r" \\" for row in rows)
    begin, rule = rf"\begin{{tabular}}{{{''.join(kinds)}}}", r"\hline"
    return "\n".join((begin, rule, titles, rule, *lines, rule, r"\end{tabular}", ""))


def _csv(comparison: "CutComparison") -> str:
    """A row per entry, with a column for each count and stage."""
    rows = [_fields(entry) for entry in comparison.entries]
    titles = list(dict.fromkeys([*_CSV_FIELDS, *(title for row in rows for title in row)]))
    return table_text([titles, *([_cell(row.get(title)) for title in titles] for row in rows)])


def _fields(entry: "CutEntry") -> dict[str, object]:
    fields = {name: getattr(entry, name) for name in _CSV_FIELDS}
    fields |= {f"added {family}": count for family, count in sorted(entry.added.items())}
    fields |= {f"binding {family}": entry.binding.get(family, 0) for family in sorted(entry.added)}
    fields |= {f"after {stage}": bound for stage, bound in entry.stages.items()}
    fields["separation_share"] = entry.separation_share
    fields |= {f"separating {family}": s for family, s in sorted(entry.separation_seconds.items())}
    for key in SOLVERS:
        if summary := getattr(entry, key):
            for name in ("lower_bound", "makespan", "optimal", "nodes", "seconds"):
                fields[f"{key} {name}"] = getattr(summary, name)
            for name in ("nodes", "seconds"):
                titles = f"{key} least {name}", f"{key} most {name}"
                fields |= zip(titles, getattr(summary, f"{name}_spread"), strict=True)
    return fields


def _cell(value: object) -> str | Time:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float):
        return Decimal(f"{value:.6f}")
    return value if isinstance(value, str | int | Decimal) else ""


_CSV_FIELDS = (
    *("instance", "method", "lower_bound", "lp_value", "gap_closed", "makespan", "optimal"),
    *("certified", "finished", "seconds", "rounds"),
)
_TABLE_WRITERS: dict[str, Callable[[Table], str]] = {
    ".md": partial(markdown_table, words=WORDS),
    ".tex": _latex,
}
