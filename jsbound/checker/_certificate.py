"""Checking a whole certificate: its best schedule and its highest bound."""

import os
from collections.abc import Iterable, Iterator
from concurrent.futures import Executor
from itertools import islice
from typing import BinaryIO, NamedTuple

from jsbound.checker._problem import (
    OVERLOAD_BYTES,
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
    Allowance,
    CutOff,
    Record,
    Records,
)
from jsbound.core import Instance, Ints


class Proved(NamedTuple):
    """What a certificate proves, in ticks."""

    lower_bound: int | None
    makespan: int | None
    cut_off: str | None  # set if only the beginning of the file is there


class Claims(NamedTuple):
    """What a file says. Its schedule has been checked, and its bound has not."""

    problem: Problem
    bound: int | None
    makespan: int | None
    starts: Ints | None
    cut_off: str | None
    records: Records
    before_bound: int  # how many records stand before the claim of `bound`

    def evidence(self, *kinds: bytes) -> Iterator[Record]:
        """The records of these kinds that may prove the bound."""
        return _from((self.bound or 0) - 1, islice(self.records, self.before_bound), *kinds)


def verify(instance: Instance, file: BinaryIO, pool: Executor, workers: int) -> Proved:
    """Raises Rejected unless both claims hold. `pool` replays `workers` trees at once."""
    claims = claims_of(instance, file)
    if claims.bound is None and claims.makespan is None:
        raise Rejected(claims.cut_off or "the certificate claims nothing")
    _verify_bound(claims, pool, workers)
    return Proved(claims.bound, claims.makespan, claims.cut_off)


def verify_checkpoint(
    instance: Instance, file: BinaryIO, size: int, pool: Executor, workers: int
) -> None:
    """Raises Rejected unless a search can build on the records in the first `size` bytes.

    Their claims must hold, and so must every record that could become evidence for a higher bound.
    """
    from jsbound.checker._trees import replay_trees

    claims = claims_of(instance, file, size)
    if claims.cut_off:
        raise Rejected(claims.cut_off)
    _verify_bound(claims, pool, workers)
    problem, bound, allowance = claims.problem, claims.bound or 0, Allowance(size)
    for record in _from(bound, claims.records, OVERLOAD, LINEAR, TREES):
        _require_in_range(problem, record.value)
        if record.kind != TREES:
            _refute_directly(problem, record, allowance)
    trees = _from(bound, claims.records, TREES)
    bodies = ((record.value, allowance.unpack(record)) for record in trees)
    replay_trees(problem, bodies, allowance, pool, workers, until_closed=False)


def claims_of(instance: Instance, file: BinaryIO, size: int | None = None) -> Claims:
    """Of the whole file, or of its first `size` bytes, which then need no end record."""
    problem = problem_of(instance)
    whole = file.seek(0, os.SEEK_END)
    records = Records(file, fingerprint(problem), size or whole, needs_end=size is None)
    bound = makespan = starts = cut_off = None
    before_bound = 0
    try:
        for index, record in enumerate(records):
            if record.kind == BOUND and (bound is None or record.value > bound):
                bound, before_bound = record.value, index
            elif record.kind == SCHEDULE and (makespan is None or record.value < makespan):
                body = record.body(8 * problem.duration.size, "the schedule is too long")
                makespan, starts = record.value, check_schedule(problem, record.value, body)
    except CutOff as error:
        cut_off = str(error)
    if bound is not None and not 0 <= bound <= problem.duration.sum():
        raise Rejected("the bound is negative, or longer than all the operations in a row")
    if bound is not None and makespan is not None and bound > makespan:
        raise Rejected("the bound is above the makespan of the certificate's own schedule")
    return Claims(problem, bound, makespan, starts, cut_off, records, before_bound)


def _verify_bound(claims: Claims, pool: Executor, workers: int) -> None:
    if not claims.bound:
        return
    problem, horizon = claims.problem, claims.bound - 1
    allowance = Allowance(claims.records.size)
    if direct := next(claims.evidence(OVERLOAD, LINEAR), None):
        _require_in_range(problem, direct.value)
        _refute_directly(problem, direct, allowance)
    elif (problem.head + problem.duration + problem.tail).max() <= horizon:
        # Imported here, so that other certificates do not wait for numba.
        from jsbound.checker._trees import replay_trees

        bodies = ((horizon, allowance.unpack(record)) for record in claims.evidence(TREES))
        replay_trees(problem, bodies, allowance, pool, workers, until_closed=True)


def _from(horizon: int, records: Iterable[Record], *kinds: bytes) -> Iterator[Record]:
    """What refutes a horizon refutes every smaller one, and never a larger one."""
    return (record for record in records if record.kind in kinds and record.value >= horizon)


def _require_in_range(problem: Problem, horizon: int) -> None:
    if horizon >= problem.duration.sum():
        raise Rejected("a record refutes a horizon in which all the operations fit in a row")


def _refute_directly(problem: Problem, record: Record, allowance: Allowance) -> None:
    if record.kind == OVERLOAD:
        refute_overload(
            problem, record.value, record.body(OVERLOAD_BYTES, "an overload record is too long")
        )
    else:
        from jsbound.checker._linear import refute_linear

        refute_linear(problem, record.value, allowance.unpack(record), allowance)
