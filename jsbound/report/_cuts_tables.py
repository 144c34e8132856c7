"""The tables of a comparison of cut pools, as cells of text."""

import math
from collections.abc import Sequence
from statistics import fmean
from typing import TYPE_CHECKING, TypeAlias

from jsbound.core import Time
from jsbound.formats import number_text

if TYPE_CHECKING:
    from jsbound.solver import CutComparison, CutEntry, SolverSummary

Entries: TypeAlias = Sequence["CutEntry"]
Table: TypeAlias = list[list[str]]
"""The first row has the titles."""

TABLES = ("details", "overview", "ablation", "stages", "solvers")
SOLVERS = {"mip": "HiGHS", "branch_and_cut": "branch and cut"}
"""An entry's attribute, and the solver's name for a reader."""
CUT_COUNTS = "cuts: binding/added"
WORDS = {"instance", "method", "pool", "family", "solver", "certified", CUT_COUNTS}
"""The titles of the columns that are set left."""


def tables_of(comparison: "CutComparison") -> dict[str, Table]:
    """Those that have rows, by the names of TABLES."""
    entries = comparison.entries
    # An ablation has too many pools to stand side by side.
    overview = [] if comparison.ablations else _side_by_side(entries)
    tables = _details(entries), overview, _ablation(comparison), _stages(entries), _solvers(entries)
    return {name: table for name, table in zip(TABLES, tables, strict=True) if len(table) > 1}


def by_instance(entries: Entries) -> list[list["CutEntry"]]:
    """Two instances may share a name, but each begins with the same method."""
    groups: list[list[CutEntry]] = []
    for entry in entries:
        if entry.method == entries[0].method:
            groups.append([])
        groups[-1].append(entry)
    return groups


def value_of(entry: "CutEntry") -> float:
    """The LP's value, or the bound of a method that has none."""
    return float(entry.lower_bound or 0) if entry.lp_value is None else entry.lp_value


def marked(text: str, *entries: "CutEntry") -> str:
    """A bound that was cut short is not its method's, so whatever rests on one says so."""
    return text if all(entry.finished for entry in entries) else f"{text} (stopped)"


def value_text(entry: "CutEntry | None") -> str:
    return "-" if entry is None else marked(_digits(entry), entry)


def _digits(entry: "CutEntry") -> str:
    """Two decimals, or as many as it takes to show five digits."""
    if entry.lp_value is None:
        return _number(entry.lower_bound)
    digits = math.floor(math.log10(entry.lp_value)) + 1 if entry.lp_value > 0 else 1
    return f"{entry.lp_value:.{max(2, 5 - digits)}f}"


def _details(entries: Entries) -> Table:
    titles = "instance,method,bound,LP value,gap closed,rounds,seconds,separating,certified"
    return [[*titles.split(","), CUT_COUNTS]] + [
        [
            entry.instance,
            marked(entry.method, entry),
            _number(entry.lower_bound),
            "" if entry.lp_value is None else _digits(entry),
            _share(entry.gap_closed),
            str(entry.rounds or ""),
            *_cost(entry),
            "yes" if entry.certified else "no",
            ", ".join(f"{f} {entry.binding.get(f, 0)}/{n}" for f, n in sorted(entry.added.items())),
        ]
        for entry in entries
    ]


def _cost(entry: "CutEntry | None") -> list[str]:
    """The seconds, and the share of them spent in separation."""
    if entry is None:
        return ["-", "-"]
    share = entry.separation_share
    return [f"{entry.seconds:.2f}", "" if share is None else f"{share:.0%}"]


def _side_by_side(entries: Entries) -> Table:
    """As in Table I of Applegate and Cook (1991)."""
    groups = by_instance(entries)
    methods = [entry.method for entry in groups[0]] if groups else []
    table = [["instance", *methods, "optimum"]]
    for group in groups:
        values = [value_text(entry) for entry in group]
        best = ("" if group[0].optimal else "<= ") + _number(group[0].makespan)
        table.append([group[0].instance, *values, *["-"] * (len(methods) - len(group)), best])
    if len(groups) > 1:
        means = []
        for method in methods:
            own = [entry for entry in entries if entry.method == method]
            shares = [entry.gap_closed for entry in own if entry.gap_closed is not None]
            means.append(marked(_share(fmean(shares) if shares else None), *own))
        table.append(["mean gap closed", *means, ""])
    return table


def _ablation(comparison: "CutComparison") -> Table:
    """In the row "all", `alone` is the whole pool and `left out` the empty one."""
    titles = "instance,pool,family,alone,seconds,separating,left out,seconds,separating"
    table = [titles.split(",")]
    rows = dict.fromkeys(
        row
        for each in comparison.ablations
        for row in (
            (each.pool, "all", each.pool, each.empty),
            (each.pool, each.family, each.alone, each.without),
        )
    )
    for group in by_instance(comparison.entries):
        named = {entry.method: entry for entry in group}
        for pool, family, *methods in rows:
            found = [named.get(method) for method in methods]
            cells = [cell for entry in found for cell in (value_text(entry), *_cost(entry))]
            if any(found):
                table.append([group[0].instance, pool, family, *cells])
    return table


def _stages(entries: Entries) -> Table:
    stages = list(dict.fromkeys(stage for entry in entries for stage in entry.stages))
    return [["instance", "method", *stages]] + [
        [e.instance, marked(e.method, e), *(_number(e.stages.get(stage)) for stage in stages)]
        for e in entries
        if e.stages
    ]


def _solvers(entries: Entries) -> Table:
    """A row for each instance and pool, then one for each pool over all instances."""
    from jsbound.solver import summary_of

    rows = []
    for key, solver in SOLVERS.items():
        tried = [(entry, summary) for entry in entries if (summary := getattr(entry, key))]
        for entry, summary in tried:
            bounds = _number(summary.lower_bound), _number(summary.makespan)
            rows.append([solver, entry.instance, entry.method, *bounds, *_effort(summary)])
        pools = dict.fromkeys(entry.method for entry, _ in tried)
        for pool in pools if len(tried) > len(pools) else ():
            runs = [run for entry, summary in tried if entry.method == pool for run in summary.runs]
            rows.append([solver, "all", pool, "", "", *_effort(summary_of(runs))])
    titles = "solver,instance,pool,bound,makespan,proved,nodes,spread,seconds,spread"
    return [titles.split(","), *rows]


def _effort(summary: "SolverSummary") -> list[str]:
    several = len(summary.runs) > 1
    return [
        f"{sum(run.optimal for run in summary.runs)}/{len(summary.runs)}",
        f"{summary.nodes:.0f}",
        "{} to {}".format(*summary.nodes_spread) * several,
        f"{summary.seconds:.2f}",
        "{:.2f} to {:.2f}".format(*summary.seconds_spread) * several,
    ]


def _number(value: Time | None) -> str:
    return "-" if value is None else number_text(value)


def _share(value: float | None) -> str:
    return "-" if value is None else f"{value:.1%}"
