"""Comparing heuristics on a set of instances, over several seeds."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import asdict, dataclass
from statistics import fmean
from typing import Any

from jsbound.core import InputError, Instance, Result, Time
from jsbound.formats import number_text
from jsbound.heuristics import generator
from jsbound.report import text_table
from jsbound.solver import heuristic


@dataclass(frozen=True, kw_only=True)
class Row:
    """One method on one instance. Gaps are in percent of `target`."""

    instance: str
    method: str
    target: Time
    """The reference's upper bound if it has the instance, else the best makespan of any run."""
    referenced: bool
    makespans: tuple[Time, ...]
    """One per seed."""
    best: Time
    mean: float
    best_gap: float
    mean_gap: float
    seconds: float
    """The mean of one run."""


@dataclass(frozen=True, kw_only=True)
class Total:
    """One method on all instances. Makespans are summed; gaps and seconds are averaged."""

    method: str
    best: Time
    mean: float
    best_gap: float
    mean_gap: float
    seconds: float


@dataclass(frozen=True, kw_only=True)
class Comparison:
    rows: tuple[Row, ...]
    """After Ctrl-C, only of the instances on which every run ended, so that totals compare."""
    totals: tuple[Total, ...]
    interrupted: bool


def compare_heuristics(
    instances: Sequence[Instance],
    methods: Sequence[str],
    *,
    seeds: int = 1,
    seed: int = 0,
    time_limit: float = 60,
    workers: int | None = None,
    iterations: int | None = None,
    reference: Mapping[str, tuple[int, int]] | None = None,
    progress: Callable[[str, int, Result], object] | None = None,
) -> Comparison:
    """Run each method with the seeds `seed` to `seed + seeds - 1`. The limits are for each run.

    `progress` gets the method, the seed and the result of each run.
    """
    methods = list(dict.fromkeys(methods))
    if not methods:
        raise InputError("name at least one heuristic")
    if seeds < 1:
        raise InputError(f"seeds is {seeds}; give a whole number, 1 or more")
    for method in methods:
        generator(method, iterations)  # a misspelt last name must not cost the earlier runs

    def run(instance: Instance, method: str, seed: int) -> Result:
        result = heuristic(
            instance,
            method=method,
            time_limit=time_limit,
            workers=workers,
            seed=seed,
            iterations=iterations,
        )
        if result.interrupted:
            raise KeyboardInterrupt
        if progress:
            progress(method, seed, result)
        return result

    rows: list[Row] = []
    interrupted = False
    try:
        for instance in instances:
            results = {
                method: [run(instance, method, seed + offset) for offset in range(seeds)]
                for method in methods
            }
            rows += _rows(instance.name, results, (reference or {}).get(instance.name))
    except KeyboardInterrupt:
        interrupted = True
    totals = [_total([row for row in rows if row.method == method]) for method in methods if rows]
    return Comparison(rows=tuple(rows), totals=tuple(totals), interrupted=interrupted)


def _rows(name: str, results: dict[str, list[Result]], bounds: tuple[int, int] | None) -> list[Row]:
    makespans = {
        method: tuple(run.makespan for run in runs if run.makespan is not None)
        for method, runs in results.items()
    }
    target = bounds[1] if bounds else min(map(min, makespans.values()))

    def gap(makespan: Time) -> float:
        return 100 * float(makespan - target) / float(target) if target else 0.0

    return [
        Row(
            instance=name,
            method=method,
            target=target,
            referenced=bounds is not None,
            makespans=found,
            best=min(found),
            mean=fmean(map(float, found)),
            best_gap=gap(min(found)),
            mean_gap=fmean(map(gap, found)),
            seconds=fmean(run.seconds for run in results[method]),
        )
        for method, found in makespans.items()
    ]


def _total(rows: list[Row]) -> Total:
    return Total(
        method=rows[0].method,
        best=sum(row.best for row in rows),
        mean=sum(row.mean for row in rows),
        best_gap=fmean(row.best_gap for row in rows),
        mean_gap=fmean(row.mean_gap for row in rows),
        seconds=fmean(row.seconds for row in rows),
    )


def heuristics_json(comparison: Comparison) -> dict[str, Any]:
    return asdict(comparison)


def heuristics_text(comparison: Comparison) -> str:
    def figures(row: Row | Total) -> list[str]:
        gaps = [f"{row.best_gap:.2f}%", f"{row.mean_gap:.2f}%"]
        return [number_text(row.best), f"{row.mean:.1f}", *gaps, f"{row.seconds:.2f}"]

    table = [["instance", "method", "target", "best", "mean", "best gap", "mean gap", "seconds"]]
    for row in comparison.rows:
        target = number_text(row.target) + (" " if row.referenced else "*")
        table.append([row.instance, row.method, target, *figures(row)])
    table += [["all", total.method, "", *figures(total)] for total in comparison.totals]
    lines = [text_table(table, ("instance", "method"))]
    if not all(row.referenced for row in comparison.rows):
        lines.append("* the best makespan of these runs, for want of a reference")
    return "\n".join(lines)
