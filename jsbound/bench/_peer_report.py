"""The rows of a benchmark against CP-SAT as a table, and as a plot of instances proved."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

from jsbound.bench._peer_rows import Outcome, PeerRow, bounds_text, summary
from jsbound.bench._table import Table, cells_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def peer_table(rows: Sequence[PeerRow]) -> Table:
    def seconds(outcome: Outcome) -> str:
        return f"{outcome.seconds:.3f}" if outcome.finished else f">{outcome.seconds:g}"

    def known(row: PeerRow) -> str:
        upper = row.known_makespan
        return "" if upper is None else bounds_text(row.known_lower_bound, upper)

    def note(row: PeerRow) -> str:
        if row.alarm:
            return f"ALARM: {row.alarm}"
        words = {"lower_bound": "bound", "value": row.objective}
        return f"record {' and '.join(map(words.__getitem__, row.improved))}" if row.record else ""

    columns: dict[str, Callable[[PeerRow], str]] = {
        "instance": lambda r: r.instance,
        "objective": lambda r: "" if r.objective == "makespan" else r.objective,
        "bounds": lambda r: r.jsbound.bounds,
        "known": known,
        "solve s": lambda r: seconds(r.jsbound),
        "check s": lambda r: f"{r.check_seconds:.3f}",
        "kB": lambda r: f"{r.certificate_bytes / 1000:.0f}",
        "CP-SAT": lambda r: r.cp_sat.bounds if r.cp_sat else "",
        "CP-SAT s": lambda r: seconds(r.cp_sat) if r.cp_sat else "",
        "ratio": lambda r: f"{r.speedup:.1f}" if r.speedup else "",
        "note": note,
    }
    totals = ", ".join(
        f"{name.replace('_', ' ')} {value:.5g}"
        for name, value in summary(rows).items()
        if value is not None
    )
    makers = [(row.jsbound_version, row.processor) for row in rows]
    return Table(cells_of(rows, columns), totals, partial(_plot, rows), makers)


def _plot(rows: Sequence[PeerRow]) -> "Figure":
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
            times = sorted(outcome.seconds for outcome in outcomes if outcome.finished)
            counts = [*range(len(times) + 1), len(times)]
            axes.step(
                [earliest, *times, latest], counts, dashes, where="post", color=colour, label=name
            )
    axes.set(xlim=(earliest, 1.1 * latest), ylim=(0, 1.05 * max(len(rows), 1)))
    axes.yaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="lower right")
    return figure
