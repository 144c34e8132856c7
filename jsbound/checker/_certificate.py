"""Checking a whole certificate: its best schedule and its highest bound."""

from collections.abc import Iterator
from concurrent.futures import Executor
from itertools import islice
from typing import BinaryIO, NamedTuple

from jsbound.checker._problem import (
    Problem,
    Rejected,
    check_schedule,
    fingerprint,
    problem_of,
    refute_overload,
)
from jsbound.checker._records import (
    BOUND,
    LINEAR,
    OVERLOAD,
    SCHEDULE,
    TREES,
    CutOff,
    Record,
    records,
)
from jsbound.core import Instance


class Proved(NamedTuple):
    """What a certificate proves, in ticks."""

    lower_bound: int | None
    makespan: int | None
    cut_off: str | None  # set if only the beginning of the file is there


def verify(instance: Instance, file: BinaryIO, pool: Executor, workers: int) -> Proved:
    """Raises Rejected unless both claims hold. `pool` replays `workers` trees at once."""
    problem = problem_of(instance)
    identity = fingerprint(problem)
    bound = makespan = cut_off = None
    evidence = 0  # the records before the highest bound
    try:
        for index, record in enumerate(records(file, identity)):
            if record.kind == BOUND and (bound is None or record.value > bound):
                bound, evidence = record.value, index
            elif record.kind == SCHEDULE and (makespan is None or record.value < makespan):
                check_schedule(problem, record.value, record.body())
                makespan = record.value
    except CutOff as error:
        cut_off = str(error)
    if bound is None and makespan is None:
        raise Rejected(cut_off or "the certificate claims nothing")
    if bound is not None and not 0 <= bound <= problem.duration.sum():
        raise Rejected("the bound is negative, or longer than all the operations in a row")
    if bound:

        def usable(*kinds: bytes) -> Iterator[Record]:
            """What refutes a horizon refutes every smaller one, and never a larger one."""
            before = islice(records(file, identity), evidence)
            return (
                record for record in before if record.kind in kinds and record.value >= bound - 1
            )

        if direct := next(usable(OVERLOAD, LINEAR), None):
            _refute_directly(problem, direct)
        else:
            # Imported here, so that other certificates do not wait for numba.
            from jsbound.checker._trees import refute_by_trees

            bodies = (record.body() for record in usable(TREES))
            refute_by_trees(problem, bound - 1, bodies, pool, workers)
    return Proved(bound, makespan, cut_off)


def _refute_directly(problem: Problem, record: Record) -> None:
    if record.value >= problem.duration.sum():
        raise Rejected("a record refutes a horizon in which all the operations fit in a row")
    if record.kind == OVERLOAD:
        refute_overload(problem, record.value, record.body())
    else:
        from jsbound.checker._linear import refute_linear

        refute_linear(problem, record.value, record.body())
