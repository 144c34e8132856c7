"""The contract of a feature."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from typing import ClassVar, NamedTuple, Self

from jsbound.core._shop import Shop
from jsbound.core._statement import Details, Statement
from jsbound.core._violations import Trial, Violation


class UpperLimits(NamedTuple):
    """An array of a feature that can make a shop infeasible. NO_DATE drops one of its entries."""

    field: str
    words: str  # between the job or operation and the time
    by_job: bool = False
    kind: str = "end"  # what its times are: a `start`, an `end` or a `length`


@dataclass(eq=False, repr=False)
class Feature(ABC):
    """What the user stated of one feature, as arrays. Operations are numbered job by job."""

    upper_limits: ClassVar[tuple[UpperLimits, ...]] = ()

    @classmethod
    def resources_in(cls, statement: Statement) -> Iterable[Hashable]:
        """The labels that need a number, besides the options' machines."""
        return ()

    @classmethod
    @abstractmethod
    def read(cls, statement: Statement) -> Self | None:
        """Refuse a bad value, and return None if nothing is stated. Give times as `ExactTimes`."""

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """How it changes the problem, in the words of `Instance.features`. There may be none."""

    @abstractmethod
    def describe(self, details: Details) -> None:
        """The inverse of `read`. Writers take their JSON and their columns from this."""

    @abstractmethod
    def add_to(self, shop: Shop) -> None:
        """Set its part of the arrays, and add its terms to `last_date` and `idle_time`."""

    def validate(self, shop: Shop) -> None:
        """Refuse what is wrong only together with the other features."""
        return None

    def violations(self, trial: Trial) -> Iterable[Violation]:
        """The earliest of each kind. Options, arcs and overlaps are tested for every shop."""
        return ()
