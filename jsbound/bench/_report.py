"""A benchmark's rows as a table, or as a plot of instances proved against time."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import BinaryIO

from jsbound.bench._rows import Outcome, Row, summary
from jsbound.core import InputError, Time
from jsbound.report import markdown_table, text_table
from jsbound.runtime import write_atomically

_ENDINGS = (".md", ".png", ".svg", ".pdf")
_WORDS = ("instance", "note")


def require_ending(path: Path) -> None:
    if path.suffix.lower() not in _ENDINGS:
        raise InputError(f"cannot write {path}: a report ends in {', '.join(_ENDINGS)}")


def write_report(rows: Sequence[Row], path: Path) -> None:
    with write_atomically(path) as stream:
        if path.suffix.lower() == ".md":
            table = markdown_table(_cells(rows), _WORDS)
            stream.write(f"{table}\n{_totals(rows)}\n".encode())
        else:
            _plot(rows, stream, path.suffix.lower()[1:])


def as_text(rows: Sequence[Row]) -> str:
    return f"{text_table(_cells(rows), _WORDS)}\n{_totals(rows)}"


def _cells(rows: Sequence[Row]) -> list[list[str]]:
    """The titles, then the rows. Empty columns are left out."""

    def bounds(lower: Time | None, upper: Time | None) -> str:
        return str(upper) if lower == upper is not None else f"{lower or 0}..{upper or ''}"

    def seconds(outcome: Outcome) -> str:
        return f"{outcome.seconds:.3f}" if outcome.optimal else f">{outcome.seconds:g}"

    columns: dict[str, Callable[[Row], str]] = {
        "instance": lambda r: r.instance,
        "bounds": lambda r: bounds(r.jsbound.lower_bound, r.jsbound.makespan),
        "known": lambda r: (
            bounds(r.known_lower_bound, r.known_makespan) if r.known_makespan else ""
        ),
        "solve s": lambda r: seconds(r.jsbound),
        "check s": lambda r: f"{r.check_seconds:.3f}",
        "kB": lambda r: f"{r.certificate_bytes / 1000:.0f}",
        "CP-SAT": lambda r: bounds(r.cp_sat.lower_bound, r.cp_sat.makespan) if r.cp_sat else "",
        "CP-SAT s": lambda r: seconds(r.cp_sat) if r.cp_sat else "",
        "ratio": lambda r: f"{r.speedup:.1f}" if r.speedup else "",
        "note": lambda r: f"ALARM: {r.alarm}" if r.alarm else "record" * r.record,
    }
    shown = {title: cell for title, cell in columns.items() if any(map(cell, rows))}
    return [list(shown), *([cell(row) for cell in shown.values()] for row in rows)]


def _totals(rows: Sequence[Row]) -> str:
    known = ((name, value) for name, value in summary(rows).items() if value is not None)
    return ", ".join(f"{name.replace('_', ' ')} {value:.5g}" for name, value in known)


def _plot(rows: Sequence[Row], stream: BinaryIO, kind: str) -> None:
    from matplotlib.figure import Figure
    from matplotlib.ticker import MaxNLocator

    solvers = [
        ("jsbound", [row.jsbound for row in rows if row.verified], "#0072b2", "-"),
        ("CP-SAT", [row.cp_sat for row in rows if row.cp_sat], "#d55e00", "--"),
    ]
    spent = [outcome.seconds for _, outcomes, *_ in solvers for outcome in outcomes] or [1.0]
    earliest, latest = max(min(spent) / 2, 1e-5), max(*spent, 1e-3)
    figure = Figure(figsize=(7, 3.8), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="seconds", ylabel="instances proved optimal")
    for name, outcomes, colour, dashes in solvers:
        if outcomes:
            times = sorted(outcome.seconds for outcome in outcomes if outcome.optimal)
            counts = [*range(len(times) + 1), len(times)]
            axes.step(
                [earliest, *times, latest], counts, dashes, where="post", color=colour, label=name
            )
    axes.set(xlim=(earliest, 1.1 * latest), ylim=(0, 1.05 * max(len(rows), 1)))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="lower right")
    figure.savefig(stream, format=kind, dpi=110)
