"""What a benchmark measures on each instance, and its summary."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from statistics import geometric_mean
from typing import Any

from jsbound.core import Time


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
    fingerprint: str  # as in a certificate, in hex
    jsbound: Outcome
    verified: bool
    check_seconds: float
    check_cpu_seconds: float
    certificate_bytes: int
    cp_sat: Outcome | None
    known_lower_bound: int | None = None
    known_makespan: int | None = None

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
        bounds = (self.known_lower_bound, self.cp_sat and self.cp_sat.lower_bound)
        if any(bound and ours.makespan is not None and ours.makespan < bound for bound in bounds):
            return "the makespan is below another solver's bound"
        return None

    @property
    def record(self) -> bool:
        """The checked bound is above the best known."""
        known = self.known_lower_bound
        return not self.alarm and known is not None and (self.jsbound.lower_bound or 0) > known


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
        "records": sum(row.record for row in rows),
        "alarms": sum(row.alarm is not None for row in rows),
    }


def to_json(rows: Sequence[Row]) -> dict[str, Any]:
    listed = [
        asdict(row) | {"speedup": row.speedup, "record": row.record, "alarm": row.alarm}
        for row in rows
    ]
    return {"rows": listed, "summary": summary(rows)}
