"""What a benchmark against CP-SAT measures on each instance, and its summary."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass
from statistics import geometric_mean
from typing import Any

from jsbound.core import Time
from jsbound.formats import number_text


@dataclass(frozen=True)
class Outcome:
    """One solver on one instance. A run that does not finish counts as the time limit."""

    optimal: bool
    lower_bound: Time | None
    makespan: Time | None
    seconds: float
    cpu_seconds: float
    nodes: int | None
    value: Time | None  # the schedule's, which `lower_bound` bounds
    infeasible: bool

    @property
    def finished(self) -> bool:
        return self.optimal or self.infeasible

    @property
    def bounds(self) -> str:
        return "infeasible" if self.infeasible else bounds_text(self.lower_bound, self.value)


@dataclass(frozen=True)
class PeerRow:
    instance: str
    fingerprint: str  # as in a certificate, in hex
    jsbound: Outcome
    verified: bool
    check_seconds: float
    check_cpu_seconds: float
    certificate_bytes: int
    cp_sat: Outcome | None
    objective: str
    known_lower_bound: Time | None = None
    known_makespan: Time | None = None  # the best-known value, whatever the objective
    # Earlier releases did not store these.
    certificate: str | None = None  # its path, if it was kept
    jsbound_version: str | None = None
    processor: str | None = None

    @property
    def speedup(self) -> float | None:
        return self.cp_sat.seconds / self.jsbound.seconds if self.cp_sat else None

    @property
    def alarm(self) -> str | None:
        """What must be looked into before the row is believed."""
        ours, peer = self.jsbound, self.cp_sat
        if not self.verified:
            return "the checker did not confirm the result"
        for value in (self.known_makespan, peer.value if peer else None):
            if value is not None and ours.infeasible:
                return "another solver has a schedule"
            if value is not None and ours.lower_bound is not None and ours.lower_bound > value:
                return f"the bound is above another solver's {self.objective}"
        if ours.value is not None and peer and peer.infeasible:
            return "another solver calls the shop infeasible"
        for bound in (self.known_lower_bound, peer.lower_bound if peer else None):
            if bound is not None and ours.value is not None and ours.value < bound:
                return f"the {self.objective} is below another solver's bound"
        return None

    @property
    def improved(self) -> list[str]:
        """Which of the best-known bounds the checked ones beat: `lower_bound` and `value`."""
        ours = self.jsbound
        rising = {
            "lower_bound": (self.known_lower_bound, ours.lower_bound),
            "value": (ours.value, self.known_makespan),
        }
        beaten = [
            key for key, (a, b) in rising.items() if a is not None and b is not None and a < b
        ]
        return [] if self.alarm else beaten

    @property
    def record(self) -> bool:
        return bool(self.improved)


def bounds_text(lower: Time | None, upper: Time | None) -> str:
    """`930`, `900..930`, or with an end left out if it is unknown."""
    low, high = ("" if bound is None else number_text(bound) for bound in (lower, upper))
    return high if low == high != "" else f"{low}..{high}"


def summary(rows: Sequence[PeerRow]) -> dict[str, Any]:
    """Counts, and geometric means over the rows that have the values.

    The zero of a lateness is arbitrary, so only makespans have ratios.
    """

    def mean(pairs: Iterable[tuple[Any, Any]]) -> float | None:
        ratios = [float(above) / float(below) for above, below in pairs if above and below]
        ratios = [ratio for ratio in ratios if ratio > 0]
        return geometric_mean(ratios) if ratios else None

    peers = [row.cp_sat for row in rows if row.cp_sat]
    timed = [row for row in rows if row.objective == "makespan"]
    ours = [(row.jsbound, row) for row in timed]
    theirs = [(row.cp_sat, row) for row in timed if row.cp_sat]
    return {
        "instances": len(rows),
        "proved": sum(row.jsbound.finished and row.verified for row in rows),
        "proved_by_cp_sat": sum(outcome.finished for outcome in peers) if peers else None,
        "speedup": mean((row.speedup, 1) for row in rows),
        "lower_bound_ratio": mean((o.lower_bound, r.known_lower_bound) for o, r in ours),
        "makespan_ratio": mean((o.value, r.known_makespan) for o, r in ours),
        "cp_sat_lower_bound_ratio": mean((o.lower_bound, r.known_lower_bound) for o, r in theirs),
        "cp_sat_makespan_ratio": mean((o.value, r.known_makespan) for o, r in theirs),
        "records": sum(row.record for row in rows),
        "alarms": sum(row.alarm is not None for row in rows),
    }


def to_json(rows: Sequence[PeerRow]) -> dict[str, Any]:
    listed = [
        asdict(row) | {key: getattr(row, key) for key in ("speedup", "record", "improved", "alarm")}
        for row in rows
    ]
    return {"rows": listed, "summary": summary(rows)}
