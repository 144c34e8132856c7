"""A generator of flexible job shops, with the parameters of Brandimarte's (1993)."""

from __future__ import annotations

import random
from fractions import Fraction
from numbers import Integral, Real
from typing import Any, TypeAlias

from jsbound.core import MAX_OPERATIONS, InputError, Instance, Operation

Range: TypeAlias = int | tuple[int, int]
"""A number, or the least and the greatest."""

_LONGEST = 10**9


def flexible(
    jobs: int,
    machines: int,
    *,
    seed: int,
    operations: Range | None = None,
    options: Range | None = None,
    durations: Range = (1, 99),
    spread: float | None = None,
) -> Instance:
    """A random shop with a choice of machines. The same arguments always give the same shop.

    Each job has a number of `operations`, by default as many as there are machines. Each of those
    has a number of `options`, by default from one machine to all, with `durations` of their own.
    These three are each a number, or a range `(least, greatest)` that is drawn from evenly.
    With a `spread` such as 0.2, an operation draws one duration, and its options lie within that
    share of it.
    """
    _whole("jobs", jobs, 1, MAX_OPERATIONS)
    _whole("machines", machines, 1, MAX_OPERATIONS)
    _whole("the seed", seed, 0, 2**63 - 1)
    steps = _range("operations", machines if operations is None else operations, MAX_OPERATIONS)
    counts = _range("options", (1, machines) if options is None else options, machines)
    times = _range("durations", durations, _LONGEST)
    if spread is not None and not (isinstance(spread, Real) and 0 <= spread < 1):
        raise InputError(f"the spread is {spread!r}; give a share from 0 to under 1, such as 0.2")
    if (most := int(jobs) * steps[1] * counts[1]) > MAX_OPERATIONS:
        raise InputError(f"up to {most:,} options are more than {MAX_OPERATIONS:,}")
    source = random.Random(int(seed))

    def draw(least: int, greatest: int) -> int:
        # Python promises to keep the sequence of `random`, but not of the methods built on it.
        return least + int(source.random() * (greatest - least + 1))

    def operation() -> Operation:
        chosen: set[int] = set()
        for last in range(machines - draw(*counts), machines):  # Floyd's sample
            chosen.add(last if (machine := draw(0, last)) in chosen else machine)
        own = times
        if spread is not None:
            middle = draw(*times)
            reach = int(middle * Fraction(str(spread)))
            own = middle - reach, middle + reach
        return Operation(options=[(machine, draw(*own)) for machine in sorted(chosen)])

    return Instance.from_jobs(
        [[operation() for _ in range(draw(*steps))] for _ in range(jobs)],
        name=f"flexible-{jobs}x{machines}-{seed}",
        _machine_names=range(machines),
    )


def _whole(what: str, value: Any, least: int, greatest: int) -> None:
    if not (isinstance(value, Integral) and least <= int(value) <= greatest):
        raise InputError(f"{what} is {value!r}; give a whole number from {least} to {greatest:,}")


def _range(what: str, value: Any, greatest: int) -> tuple[int, int]:
    match (value, value) if isinstance(value, Integral) else value:
        case Integral() as low, Integral() as high if 1 <= int(low) <= int(high) <= greatest:
            return int(low), int(high)
    raise InputError(
        f"{what} is {value!r}; give a whole number from 1 to {greatest:,}, or the least and the "
        "greatest of such"
    )
