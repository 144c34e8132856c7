"""What `check` reports."""

from dataclasses import dataclass

from jsbound.core._instance import Time


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The bounds that a file proves. One that it does not prove is None."""

    verified: bool
    lower_bound: Time | None = None
    makespan: Time | None = None
    seconds: float
    reason: str | None = None
    """Why the file was rejected."""
    notes: tuple[str, ...] = ()
    """How a schedule's file was read."""
    fingerprint: str | None = None
    """The SHA-256 that identifies the instance, whatever its name, in hexadecimal."""
    catalogue: str | None = None
    """The catalogue instance that this one is, if any."""

    @property
    def optimal(self) -> bool:
        return self.verified and self.makespan is not None and self.lower_bound == self.makespan

    def __bool__(self) -> bool:
        return self.verified
