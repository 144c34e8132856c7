"""The comparison of cut pools as text, CSV, Markdown or LaTeX."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from jsbound.core import InputError, Time
from jsbound.formats import number_text, table_text
from jsbound.report._columns import markdown_table, padded, text_table
from jsbound.runtime import PathLike, write_atomically

if TYPE_CHECKING:
    from jsbound.solver import CutEntry

Entries: TypeAlias = Sequence["CutEntry"]
Table: TypeAlias = list[list[str]]
"""The first row has the titles."""

PLOTS = (".png", ".svg", ".pdf")
_WORDS = {"instance", "method", "certified", "cuts: binding/added"}  # columns set left


def cuts_format(path: PathLike) -> str:
    suffix = Path(path).suffix.lower()
    if suffix not in (known := [*_WRITERS, *PLOTS]):
        raise InputError(f"cannot tell the format of {path}: end its name in {', '.join(known)}")
    return suffix


def write_cuts_report(entries: Entries, path: PathLike) -> None:
    suffix = cuts_format(path)
    with write_atomically(path) as stream:
        if suffix in PLOTS:
            from jsbound.report._cuts_plot import plot_bounds

            plot_bounds(by_instance(entries), stream, suffix[1:])
        else:
            stream.write(_WRITERS[suffix](entries).encode(errors="backslashreplace"))


def by_instance(entries: Entries) -> list[list["CutEntry"]]:
    """Two instances may share a name, but each begins with the same method."""
    groups: list[list[CutEntry]] = []
    for entry in entries:
        if entry.method == entries[0].method:
            groups.append([])
        groups[-1].append(entry)
    return groups


def as_text(entries: Entries) -> str:
    return "\n\n".join(text_table(table, _WORDS) for table in _tables(entries))


def _tables(entries: Entries) -> list[Table]:
    """The details, then the bounds side by side as in the paper, then the stages of `windows`."""
    tables = [_details(entries), _bounds(entries), _stages(entries)]
    return [table for table in tables if len(table) > 1]


def _details(entries: Entries) -> Table:
    titles = "instance,method,bound,gap closed,rounds,seconds,certified,cuts: binding/added"
    return [titles.split(",")] + [
        [
            entry.instance,
            entry.method if entry.finished else f"{entry.method} (stopped)",
            _number(entry.lower_bound),
            _share(entry.gap_closed),
            str(entry.rounds or ""),
            f"{entry.seconds:.2f}",
            "yes" if entry.certified else "no",
            ", ".join(f"{f} {entry.binding.get(f, 0)}/{n}" for f, n in sorted(entry.added.items())),
        ]
        for entry in entries
    ]


def _bounds(entries: Entries) -> Table:
    groups = by_instance(entries)
    methods = [entry.method for entry in groups[0]] if groups else []
    table = [["instance", *methods, "optimum"]]
    for group in groups:
        bounds = [_number(entry.lower_bound) for entry in group]
        best = ("" if group[0].optimal else "<= ") + _number(group[0].makespan)
        table.append([group[0].instance, *bounds, *["-"] * (len(methods) - len(group)), best])
    if len(groups) > 1:
        means = []
        for method in methods:
            shares = [e.gap_closed for e in entries if e.method == method]
            known = [share for share in shares if share is not None]
            means.append(_share(sum(known) / len(known) if known else None))
        table.append(["mean gap closed", *means, ""])
    return table


def _stages(entries: Entries) -> Table:
    stages = list(dict.fromkeys(stage for entry in entries for stage in entry.stages))
    return [["instance", "method", *stages]] + [
        [entry.instance, entry.method, *(_number(entry.stages.get(stage)) for stage in stages)]
        for entry in entries
        if entry.stages
    ]


def _number(value: Time | None) -> str:
    return "-" if value is None else number_text(value)


def _share(value: float | None) -> str:
    return "-" if value is None else f"{value:.1%}"


def _markdown(entries: Entries) -> str:
    return "\n".join(markdown_table(table, _WORDS) for table in _tables(entries))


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


def _latex(entries: Entries) -> str:
    blocks = []
    for table in _tables(entries):
        kinds = ["l" if title in _WORDS else "r" for title in table[0]]
        if table[0][-1].startswith("cuts"):
            kinds[-1] = r"p{0.3\linewidth}"
        rows = padded(table, _WORDS, lambda text: text.translate(_LATEX))
        titles, *lines = (" & ".join(row) + r" \\" for row in rows)
        begin = rf"\begin{{tabular}}{{{''.join(kinds)}}}"
        rule = r"\hline"
        blocks.append("\n".join((begin, rule, titles, rule, *lines, rule, r"\end{tabular}", "")))
    return "\n".join(blocks)


def _csv(entries: Entries) -> str:
    """A row per entry, with a column for each count and stage."""
    rows = [
        {
            **{name: getattr(entry, name) for name in _CSV_FIELDS},
            **{f"added {family}": count for family, count in sorted(entry.added.items())},
            **{f"binding {family}": entry.binding.get(family, 0) for family in sorted(entry.added)},
            **{f"after {stage}": bound for stage, bound in entry.stages.items()},
        }
        for entry in entries
    ]
    titles = list(dict.fromkeys([*_CSV_FIELDS, *(title for row in rows for title in row)]))
    return table_text([titles, *([_cell(row.get(title)) for title in titles] for row in rows)])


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
_WRITERS = {".csv": _csv, ".md": _markdown, ".tex": _latex}
