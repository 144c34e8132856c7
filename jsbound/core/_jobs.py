"""Jobs and operations as a user states them. docs/reference/shops.md says what each field means."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import KW_ONLY, dataclass
from decimal import Decimal
from typing import TypeAlias

Number: TypeAlias = int | float | Decimal


@dataclass(frozen=True, slots=True)
class Operation:
    """Work on one machine, without interruption. Give a machine and a duration, or `options`."""

    machine: Hashable | None = None
    duration: Number | None = None
    _: KW_ONLY
    name: str | None = None
    options: Sequence[tuple[Hashable, Number]] = ()
    """It runs on one of these machines, for the duration beside it."""
    with_: Sequence[Hashable] = ()
    """It holds these too while it runs. It takes one unit of each."""
    release: Number | None = None
    deadline: Number | None = None
    after: Sequence[tuple[str | int, str | int]] = ()
    """These must end first: a job and one of its operations, each by name or by index."""
    wait: Number = 0
    """The least time from its end to the start of each operation that must follow it."""
    max_wait: Number | None = None
    """The most time from its end to the start of each operation that directly follows it."""
    blocking: bool = False
    """It keeps its machine until its job's next operation starts."""
    start: Number | None = None
    """It starts exactly then."""
    family: Hashable | None = None
    """Its name in the tables of set-ups. By default it has its job's."""


@dataclass(frozen=True, slots=True)
class Job:
    """Operations that belong together. A plain one may be a `(machine, duration)` pair."""

    operations: Sequence[Operation | tuple[Hashable, Number]]
    _: KW_ONLY
    name: str | None = None
    release: Number | None = None
    deadline: Number | None = None
    due: Number | None = None
    """Its lateness is its end minus this."""
    weight: Number = 1
    """What its term counts for, in an objective that is a sum."""
    order: str = "chain"
    """`chain`: as listed. `any`: one at a time, in any order. `none`: by `after` alone."""
    family: Hashable | None = None
    """That of its operations which name none."""
