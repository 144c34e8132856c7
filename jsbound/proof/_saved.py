"""Reading a certificate back, to carry on from its last checkpoint.

Replaying the trees would take longer than finding them did, so their claims are believed. The
seals show that the file is as the solver wrote it.
"""

import os
from dataclasses import dataclass, field
from typing import BinaryIO

import numpy as np

from jsbound.core import InputError, Ints
from jsbound.proof._nodes import nogoods_of
from jsbound.proof._records import (
    BOUND,
    CHECKPOINT,
    END,
    HEADER_BYTES,
    MAGIC,
    SCHEDULE,
    TREES,
    Seal,
    record_of,
    whole_records,
)

_BYTES_PER_SPLIT = 2  # packed, about


@dataclass
class Saved:
    """The work that a file holds. By default, none."""

    size: int = 0  # in bytes, to the end of the last checkpoint
    seal: Seal = field(default_factory=Seal)  # of those bytes
    finished: bool = False
    bound: int | None = None
    makespan: int | None = None
    starts: Ints | None = None
    ratings: bytes = b""
    past_nogoods: list[tuple[int, Ints]] = field(default_factory=list)  # horizons and their nogoods
    horizon: int = -1  # of the last tree
    splits: int = 0  # about
    refuted: list[tuple[int, int]] = field(default_factory=list)  # horizons, and splits until then

    @property
    def unrefuted_splits(self) -> int:
        return self.splits - (self.refuted[-1][1] if self.refuted else 0)


def read_saved(stream: BinaryIO, header: bytes) -> Saved:
    """Raises InputError, with the cause alone, unless this is our own file for `header`."""
    found = stream.read(HEADER_BYTES)
    if not header.startswith(found):
        if not found.startswith(MAGIC):
            raise InputError("it is not a certificate")
        if found[:12] != header[:12]:
            raise InputError("it has a format version that this release does not know")
        raise InputError("it is the certificate of another instance")
    saved = _to_last_checkpoint(stream, header)
    for record in whole_records(stream):
        if stream.tell() > saved.size:
            break
        if record.kind == SCHEDULE and record.value == saved.makespan:
            saved.starts = np.frombuffer(record.body(), "<i8")
        elif record.kind == CHECKPOINT:
            saved.ratings = record.body() or saved.ratings
        elif record.kind == BOUND:
            saved.refuted.append((record.value - 1, saved.splits))
        elif record.kind == TREES:
            saved.horizon = record.value
            saved.splits += len(record.packed) // _BYTES_PER_SPLIT
            if record.value >= (saved.bound or 0):
                saved.past_nogoods.append((record.value, nogoods_of(record.body())))
    return saved


def _to_last_checkpoint(stream: BinaryIO, header: bytes) -> Saved:
    saved, seal = Saved(), Seal()
    seal.add(header)
    bound = makespan = None
    for record in whole_records(stream):
        if record.kind == CHECKPOINT and record.value != seal.value:
            raise InputError("it was changed after jsbound wrote it")
        seal.add(record.to_bytes())
        if record.kind == BOUND:
            bound = max(record.value, bound or 0)
        elif record.kind == SCHEDULE:
            makespan = record.value  # each is shorter than the last
        elif record.kind == CHECKPOINT:
            saved = Saved(stream.tell(), seal.copy(), bound=bound, makespan=makespan)
    # A crash can only tear the end of a file, and never leaves an end record.
    end, size = record_of(END, 0, b"").to_bytes(), stream.seek(0, os.SEEK_END)
    stream.seek(max(0, size - len(end)))
    saved.finished = stream.read() == end
    if saved.finished and saved.size + len(end) != size:
        raise InputError("it is damaged, or its writer left no checkpoint at its end")
    return saved
