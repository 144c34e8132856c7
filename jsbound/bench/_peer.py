"""The default solver and CP-SAT, side by side. Every certificate is checked."""

import tempfile
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from rich import box
from rich.table import Table
from rich.text import Text

from jsbound.core._board import Board
from jsbound.core._instance import Instance, Time
from jsbound.core._result import Result
from jsbound.core._stop import Stop
from jsbound.instances._taillard import taillard
from jsbound.solver._arguments import worker_count
from jsbound.solver._check import check
from jsbound.solver._solve import solve


@dataclass(frozen=True)
class Outcome:
    """One solver on one instance. A run that proves no optimum counts as the time limit."""

    optimal: bool
    lower_bound: Time | None
    makespan: Time | None
    seconds: float
    cpu_seconds: float
    nodes: int | None


@dataclass(frozen=True)
class Row:
    instance: str
    jsbound: Outcome
    verified: bool
    check_seconds: float
    check_cpu_seconds: float
    certificate_bytes: int
    cp_sat: Outcome | None
    known_lower_bound: int | None
    known_makespan: int | None

    @property
    def speedup(self) -> float | None:
        return self.cp_sat.seconds / self.jsbound.seconds if self.cp_sat else None

    @property
    def alarm(self) -> str | None:
        """What must be looked into before the row is believed."""
        ours = self.jsbound
        if not self.verified:
            return "the checker did not confirm the result"
        makespans = (self.known_makespan, self.cp_sat and self.cp_sat.makespan)
        if any(makespan and (ours.lower_bound or 0) > makespan for makespan in makespans):
            return "the bound is above another solver's makespan"
        return None


def compare(
    instances: Iterable[Instance],
    *,
    time_limit: float,
    workers: int | None,
    seed: int,
    peer: bool,
    reference: Mapping[str, tuple[int, int]] | None,
    progress: Callable[[Row], object],
) -> list[Row]:
    """Ctrl-C raises KeyboardInterrupt; `progress` has had the finished rows by then."""
    count = worker_count(workers)
    rows = []
    with tempfile.TemporaryDirectory() as folder:
        proof = Path(folder, "proof")
        ours = partial(solve, workers=count, seed=seed, proof=proof)
        theirs = partial(_cp_sat, workers=count, seed=seed)
        # Load the compiled code and the libraries outside the measured times.
        warm_up = taillard(10, 10, time_seed=1, machine_seed=1)
        _measure(ours, warm_up, 10)
        check(warm_up, proof)
        if peer:
            _measure(theirs, warm_up, 0.1)
        for instance in instances:
            outcome = _measure(ours, instance, time_limit)
            start = time.process_time()
            verdict = check(instance, proof, workers=count)
            checking = time.process_time() - start
            proved = verdict.verified, verdict.lower_bound, verdict.makespan
            known = (reference or {}).get(instance.name, (None, None))
            row = Row(
                instance=instance.name,
                jsbound=outcome,
                verified=proved == (True, outcome.lower_bound, outcome.makespan),
                check_seconds=verdict.seconds,
                check_cpu_seconds=checking,
                certificate_bytes=proof.stat().st_size,
                cp_sat=_measure(theirs, instance, time_limit) if peer else None,
                known_lower_bound=known[0],
                known_makespan=known[1],
            )
            rows.append(row)
            progress(row)
    return rows


def _measure(solver: Callable[..., Result], instance: Instance, time_limit: float) -> Outcome:
    start = time.process_time()
    result = solver(instance, time_limit=time_limit)
    if result.interrupted:
        raise KeyboardInterrupt
    optimal = result.status == "optimal"
    seconds = result.seconds if optimal or not time_limit else time_limit
    cpu_seconds = time.process_time() - start
    return Outcome(optimal, result.lower_bound, result.makespan, seconds, cpu_seconds, result.nodes)


def _cp_sat(instance: Instance, *, time_limit: float, workers: int, seed: int) -> Result:
    """Unlike `solve`, this gives CP-SAT no first bounds, so its results are its own."""
    from jsbound.models._cpsat import solve_cp_sat

    board = Board(instance, Stop(time_limit))
    board.stop.run([partial(solve_cp_sat, board, workers, seed)])
    return board.result()


def summary(rows: Sequence[Row]) -> dict[str, Any]:
    """Counts, and geometric means over the rows that have the values."""

    def mean(pairs: Iterable[tuple[Any, Any]]) -> float | None:
        ratios = [float(above) / float(below) for above, below in pairs if above and below]
        return geometric_mean(ratios) if ratios else None

    peers = [row.cp_sat for row in rows if row.cp_sat]
    return {
        "instances": len(rows),
        "proved": sum(row.jsbound.optimal and row.verified for row in rows),
        "proved_by_cp_sat": sum(outcome.optimal for outcome in peers) if peers else None,
        "speedup": mean((row.speedup, 1) for row in rows),
        "lower_bound_ratio": mean((r.jsbound.lower_bound, r.known_lower_bound) for r in rows),
        "makespan_ratio": mean((r.jsbound.makespan, r.known_makespan) for r in rows),
        "alarms": sum(row.alarm is not None for row in rows),
    }


def to_json(rows: Sequence[Row]) -> dict[str, Any]:
    listed = [asdict(row) | {"speedup": row.speedup, "alarm": row.alarm} for row in rows]
    return {"rows": listed, "summary": summary(rows)}


def table(rows: Sequence[Row]) -> Table:
    def bounds(lower: Time | None, upper: Time | None) -> str:
        return (
            str(upper) if lower == upper and upper is not None else f"{lower or 0}..{upper or ''}"
        )

    def seconds(outcome: Outcome) -> str:
        return f"{outcome.seconds:.3f}" if outcome.optimal else f">{outcome.seconds:g}"

    columns: dict[str, Callable[[Row], str | None]] = {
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
        "ALARM": lambda r: r.alarm,
    }
    shown = {title: cell for title, cell in columns.items() if any(map(cell, rows))}
    totals = ", ".join(
        f"{name.replace('_', ' ')} {value:.5g}"
        for name, value in summary(rows).items()
        if value is not None
    )
    result = Table(box=box.SIMPLE_HEAD, caption=totals, caption_justify="left", pad_edge=False)
    for title in shown:
        result.add_column(title, justify="left" if title == "instance" else "right")
    for row in rows:
        result.add_row(*(Text(cell(row) or "") for cell in shown.values()))
    return result
