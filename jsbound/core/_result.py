"""What a run reports, while it runs and when it ends."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from jsbound.core._instance import Instance
from jsbound.core._notebook import renderers
from jsbound.core._schedule import Schedule
from jsbound.core._times import Time


@dataclass(frozen=True, kw_only=True)
class Progress:
    """Both bounds at the moment when one of them improved, or the search made an estimate."""

    seconds: float
    lower_bound: Time | None
    makespan: Time | None
    source: str
    """The method that made the improvement, or "estimate"."""
    target: Time | None = None
    """In an estimate: the bound that the search is proving."""
    share_done: float | None = None
    seconds_left: float | None = None
    value: Time | None = None
    """The best schedule's makespan or lateness, which `lower_bound` bounds."""

    def __post_init__(self) -> None:
        if self.value is None:
            object.__setattr__(self, "value", self.makespan)


@dataclass(frozen=True, kw_only=True)
class Result:
    """The outcome of a run. What the run did not compute is None."""

    instance: Instance
    schedule: Schedule | None
    lower_bound: Time | None
    """No schedule has a smaller `value`."""
    seconds: float
    """Wall time, without first-use compilation."""
    certified: bool = False
    """A certificate for `lower_bound` was written."""
    interrupted: bool = False
    """Ctrl-C ended the run early."""
    nodes: int | None = None
    """Branchings made by the search."""
    history: tuple[Progress, ...] = field(default=(), repr=False)
    write_error: str | None = None
    """Why the certificate could not be written, if it could not."""
    rests_on: str | None = None
    """Whose word `lower_bound` rests on, if not jsbound's: "HiGHS", "CP-SAT" or a user's cuts."""
    infeasible: bool = False
    """It is proved that the shop has no schedule. There is no `lower_bound` then."""
    clashing_deadlines: tuple[str, ...] = ()
    """If it is infeasible: a few deadlines, fixed starts and maximal waits that clash."""
    warnings: tuple[str, ...] = ()
    """Signs that the shop is not the one that was meant. Each is a `RuntimeWarning` too."""

    @property
    def objective(self) -> str:
        return self.instance.objective

    @property
    def value(self) -> Time | None:
        """The schedule's makespan or largest lateness, whichever is the objective."""
        return None if self.schedule is None else self.schedule.value

    @property
    def machines(self) -> list[list[int]] | None:
        return None if self.schedule is None else self.schedule.machines

    @property
    def makespan(self) -> Time | None:
        return None if self.schedule is None else self.schedule.makespan

    @property
    def starts(self) -> list[list[Time]] | None:
        return None if self.schedule is None else self.schedule.starts

    @property
    def status(self) -> Literal["optimal", "feasible", "bounded", "infeasible"]:
        """`optimal` if the bounds meet, else `feasible` if there is a schedule, else `bounded`."""
        if self.schedule is None:
            return "infeasible" if self.infeasible else "bounded"
        return "optimal" if self.lower_bound == self.value else "feasible"

    def _repr_svg_(self) -> str | None:
        """A notebook shows the Gantt chart."""
        return None if self.schedule is None else renderers["svg"](self)
