"""What `check` reports."""

from __future__ import annotations

from dataclasses import dataclass

from jsbound.core._times import Time


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The bounds that a file proves. One that it does not prove is None."""

    verified: bool
    lower_bound: Time | None = None
    """No schedule has a smaller `value`."""
    makespan: Time | None = None
    seconds: float
    reason: str | None = None
    """Why the file was rejected, or is undecided."""
    notes: tuple[str, ...] = ()
    """How a schedule's file was read."""
    fingerprint: str | None = None
    """The SHA-256 that identifies the instance, whatever its name, in hexadecimal."""
    catalogue: str | None = None
    """The catalogue instance that this one is, if any."""
    objective: str = "makespan"
    value: Time | None = None
    """The schedule's makespan or largest lateness, whichever is the objective."""
    infeasible: bool = False
    """No schedule meets the deadlines and other limits. There is no `lower_bound` then."""
    undecided: bool = False
    """The time limit came first. The file is not verified, but nothing was found wrong with it."""

    def __post_init__(self) -> None:
        if self.value is None and self.objective == "makespan":
            object.__setattr__(self, "value", self.makespan)

    @property
    def optimal(self) -> bool:
        return self.verified and self.value is not None and self.lower_bound == self.value

    def __bool__(self) -> bool:
        return self.verified
