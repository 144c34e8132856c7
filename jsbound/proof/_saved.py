"""Reading a certificate back, to carry on from its last checkpoint.

Replaying the trees takes about as long as finding them did. So a checkpoint that bears the user's
own signature is believed, and any other is replayed first.
"""

import hmac
import os
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import BinaryIO, TypeAlias

from jsbound.core import InputError, Ints
from jsbound.proof._nodes import nogoods_of
from jsbound.proof._records import (
    BOUND,
    CHECKPOINT,
    END,
    END_RECORD,
    HEADER_BYTES,
    MAGIC,
    MAX_BODY,
    PRICES,
    SCHEDULE,
    TREES,
    VERSIONS,
    WEIGHTS,
    Record,
    version_in,
    whole_records,
)
from jsbound.proof._seal import RATING_BYTES, Seal, without_signature

Replay: TypeAlias = Callable[[BinaryIO, int], None]
"""Raises InputError unless the checker confirms that many bytes of the file."""

_BYTES_PER_SPLIT = 2  # packed, about
_BYTES_PER_PACKED_BYTE = 64  # of ratings: far more than true ones reach


@dataclass
class Saved:
    """The work that a file holds. By default, none."""

    size: int = 0  # in bytes, to the end of the last checkpoint
    seal: Seal = field(default_factory=Seal)  # of those bytes
    finished: bool = False
    signed: bool = True  # with the user's key
    bound: int | None = None
    cost: int | None = None  # of the best schedule
    schedule: bytes = b""  # its record's body
    weights: set[bytes] = field(default_factory=set)
    prices: bytes = b""  # the body of those that prove the bound, if any do
    ratings: bytes = b""
    past_nogoods: list[tuple[int, Ints]] = field(default_factory=list)  # horizons and their nogoods
    horizon: int = -1  # of the last tree
    splits: int = 0  # about
    refuted: list[tuple[int, int]] = field(default_factory=list)  # horizons, and splits until then

    @property
    def unrefuted_splits(self) -> int:
        return self.splits - (self.refuted[-1][1] if self.refuted else 0)


def read_saved(stream: BinaryIO, header: bytes, key: bytes, replay: Replay) -> Saved:
    """Raises InputError, with the cause alone, unless this is a true certificate for `header`."""
    found = stream.read(HEADER_BYTES)
    if not header.startswith(found):
        if not found.startswith(MAGIC):
            raise InputError("it is not a certificate")
        if version_in(found) not in VERSIONS:
            raise InputError("it has a format version that this release does not know")
        raise InputError("it is the certificate of another instance")
    saved = _to_last_checkpoint(stream, header, key)
    if not saved.signed:
        replay(stream, saved.size)
    saved.bound = saved.bound or None  # 0 is no bound to climb from
    for record in whole_records(stream):
        if stream.tell() > saved.size:
            break
        if record.kind == SCHEDULE and record.value == saved.cost:
            saved.schedule = saved.schedule or record.body()
        elif record.kind == WEIGHTS:
            saved.weights.add(record.body())
        elif record.kind == PRICES and saved.bound and record.value >= saved.bound - 1:
            # The checker has read the first of these, if it stands before the bound's claim.
            if not (saved.refuted and saved.refuted[-1][0] == saved.bound - 1):
                saved.prices = saved.prices or record.body()
        elif record.kind == CHECKPOINT:
            saved.ratings = without_signature(_rows(record)) or saved.ratings
        elif record.kind == BOUND:
            if record.value > (saved.refuted[-1][0] + 1 if saved.refuted else 0):
                saved.refuted.append((record.value - 1, saved.splits))
        elif record.kind == TREES:
            saved.horizon = record.value
            saved.splits += len(record.packed) // _BYTES_PER_SPLIT
            if record.value >= (saved.bound or 0):
                saved.past_nogoods.append((record.value, nogoods_of(record.body())))
    return saved


def _rows(checkpoint: Record, most: int = MAX_BODY) -> bytes:
    """The whole rows of its body. No checker reads them, so they may be anything."""
    try:
        body = checkpoint.body(min(most, _BYTES_PER_PACKED_BYTE * len(checkpoint.packed)))
    except zlib.error:
        return b""
    return body[: len(body) - len(body) % RATING_BYTES]


def _to_last_checkpoint(stream: BinaryIO, header: bytes, key: bytes) -> Saved:
    saved, seal = Saved(), Seal()
    seal.add(header)
    bound = cost = None
    for record in whole_records(stream):
        data = record.to_bytes()
        if record.kind == BOUND:
            bound = record.value if bound is None else max(record.value, bound)
        elif record.kind == SCHEDULE:
            cost = record.value if cost is None else min(record.value, cost)
        elif record.kind == END and (size := stream.tell() - len(data)) > saved.size:
            # Not every writer leaves a checkpoint before the end.
            saved = Saved(size, seal.copy(), signed=False, bound=bound, cost=cost)
        elif record.kind == CHECKPOINT:
            if record.value != seal.value:
                raise InputError("it was changed after jsbound wrote it")
            signed = hmac.compare_digest(_rows(record, RATING_BYTES), seal.signature(key))
            saved = Saved(stream.tell(), seal.copy(), signed=signed, bound=bound, cost=cost)
            saved.seal.add(data)
        seal.add(data)
    # A crash can only tear the end of a file, and never leaves an end record.
    size = stream.seek(0, os.SEEK_END)
    stream.seek(max(0, size - len(END_RECORD)))
    saved.finished = stream.read() == END_RECORD
    if saved.finished and saved.size + len(END_RECORD) != size:
        raise InputError("it is damaged")
    return saved
