"""A short way to `check`'s verdict on a job shop's schedule of whole numbers.

`check` spends most of a millisecond on telling forms apart and on arrays, which a small shop does
not need. This accepts only what has one reading and is feasible, and leaves all else to `check`.
tests/solver/test_check_many.py holds the two to the same verdicts.
"""

import functools
import hashlib
import struct
import time
from collections.abc import Sequence
from itertools import chain
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from jsbound.core import Instance, Schedule, Verdict
from jsbound.solver._identity import catalogue_match
from jsbound.solver._policies import listed

_STARTS = ("read as start times, a row per job",)
_JOBS = ("read as a sequence of jobs, each standing for its next operation",)
_OPERATIONS = ("read as a sequence of operations, which are numbered job by job",)
_LATEST = 2**40
_EXACT_FLOATS = 2**24  # a larger one of 32 bits counts as the decimal that it prints as


class _Shape(NamedTuple):
    """What the shops of a batch have in common."""

    lengths: list[int]
    firsts: list[int]  # by job
    job: list[int]  # by operation
    job_names: tuple[str, ...]  # the names with which a job's number is its index


@functools.lru_cache(16)
def _shape(offsets: bytes) -> _Shape:
    firsts = np.frombuffer(offsets, np.int64)
    lengths = np.diff(firsts)
    job = np.arange(lengths.size).repeat(lengths).tolist()
    return _Shape(lengths.tolist(), firsts[:-1].tolist(), job, tuple(map(str, range(lengths.size))))


class Scorer:
    """For the schedules of one instance."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self._serves = not instance._stated and instance._ticks_per_unit == 1
        if self._serves:
            self._shape = _shape(instance._offsets.tobytes())
            self._machines: list[int] = instance._machines.tolist()
            self._durations: list[int] = instance._ticks.tolist()
            self._serves = all(self._durations) and all(self._shape.lengths)
        if self._serves:
            self._fingerprint = self._hashed()
            self._catalogue = catalogue_match(instance, self._fingerprint)

    def verdict(self, given: Any) -> Verdict | None:
        """None says nothing against the schedule."""
        start = time.perf_counter()
        makespan, notes = self._measured(given) if self._serves else (0, ())
        if not makespan:
            return None
        return Verdict(
            verified=True,
            makespan=makespan,
            value=makespan,
            notes=notes,
            fingerprint=self._fingerprint,
            catalogue=self._catalogue,
            seconds=time.perf_counter() - start,
        )

    def _measured(self, given: Any) -> tuple[int, tuple[str, ...]]:
        """The makespan or 0, and the notes of `check`."""
        if isinstance(given, Schedule) and given.instance is self.instance:
            return self._of_starts(given._plan.starts.tolist()), _STARTS
        if type(given) is dict:
            if given.keys() == {"sequence"}:
                return self._of_sequence(_whole(listed(given["sequence"])))
            is_plain = self._has_only_starts(given)
            return self._of_starts(self._flat(listed(given["starts"]))) if is_plain else 0, _STARTS
        if (items := listed(given)) is not None and len(items) == len(self._shape.lengths):
            return self._of_starts(self._flat(items)), _STARTS
        return self._of_sequence(_whole(items))

    def _has_only_starts(self, fields: dict[str, Any]) -> bool:
        """Our own results also say on which machines the operations run."""
        if not {"starts"} <= fields.keys() <= {"starts", "machines", "machine_names"}:
            return False
        names = self.instance.machine_names
        if tuple(listed(fields.get("machine_names", names)) or ()) != names:
            return False
        return "machines" not in fields or self._flat(listed(fields["machines"])) == self._machines

    def _flat(self, rows: Sequence[Any] | None) -> list[int]:
        """The whole numbers in a row per job, or none."""
        lists = [row if type(row) is list else listed(row) or () for row in rows or ()]
        fits = list(map(len, lists)) == self._shape.lengths
        return _whole(list(chain.from_iterable(lists))) if fits else []

    def _of_starts(self, starts: list[int]) -> int:
        """Taken by their starts, the operations must find their job and their machine free."""
        job_of, machine_of, durations = self._shape.job, self._machines, self._durations
        coming, job_free = self._shape.firsts.copy(), [0] * len(self._shape.firsts)
        machine_free = [0] * self.instance.num_machines
        for operation in sorted(range(len(starts)), key=starts.__getitem__):
            start, job, machine = starts[operation], job_of[operation], machine_of[operation]
            if operation != coming[job] or start < job_free[job] or start < machine_free[machine]:
                return 0
            coming[job] += 1
            job_free[job] = machine_free[machine] = start + durations[operation]
        return max(job_free)

    def _of_sequence(self, steps: list[int]) -> tuple[int, tuple[str, ...]]:
        """Of jobs or of operations, each numbered from 0."""
        shape, instance = self._shape, self.instance
        is_line = min(instance.num_jobs, instance.num_machines) == 1  # one list may then be a row
        if is_line or instance.job_names != shape.job_names:
            return 0, ()
        in_order = sorted(steps)
        if in_order == shape.job:
            jobs, notes = steps, _JOBS
        elif in_order == list(range(len(shape.job))):
            jobs, notes = [shape.job[operation] for operation in steps], _OPERATIONS
        else:
            return 0, ()
        if not self._rules_out_starts(in_order[-1]):  # the list might be read as those too
            return 0, ()
        machine_of, durations, order = self._machines, self._durations, []
        coming, job_free = shape.firsts.copy(), [0] * len(shape.firsts)
        machine_free = [0] * instance.num_machines
        for job in jobs:
            order.append(operation := coming[job])
            coming[job] += 1
            machine = machine_of[operation]
            start = max(job_free[job], machine_free[machine])
            job_free[job] = machine_free[machine] = start + durations[operation]
        return max(job_free) if notes is _JOBS or order == steps else 0, notes

    def _rules_out_starts(self, largest: int) -> bool:
        """Whether some job's last operation starts after that, in any schedule."""
        jobs = zip(self._shape.firsts, self._shape.lengths, strict=True)
        return any(sum(self._durations[first : first + n - 1]) > largest for first, n in jobs)

    def _hashed(self) -> str:
        """The fingerprint of docs/specifications/certificate.md."""
        size = len(self._machines)
        first_on = dict(zip(reversed(self._machines), reversed(range(size)), strict=True))
        table = [0] * (3 * size)
        table[0::3], table[2::3] = self._shape.job, self._durations
        table[1::3] = map(first_on.__getitem__, self._machines)
        return hashlib.sha256(struct.pack(f"<{3 * size}q", *table)).hexdigest()


def _whole(values: Sequence[Any] | None) -> list[int]:
    """As ints, if all are whole numbers of a size that any reader takes. Otherwise none."""
    if not values:
        return []
    kinds = set(map(type, values))
    if kinds == {int}:
        return list(values) if max(values) < _LATEST else []
    if all(issubclass(kind, Integral | float | np.floating) and kind is not bool for kind in kinds):
        are_whole = all(0 <= value < _EXACT_FLOATS and value % 1 == 0 for value in values)
        return list(map(int, values)) if are_whole else []
    return []
