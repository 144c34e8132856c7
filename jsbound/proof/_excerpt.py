"""The part of a certificate that its claims rest on.

A run leaves much else in its file: the proofs of lower bounds, trees for a horizon that it gave up,
longer schedules, and ratings.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from jsbound.proof._records import (
    BOUND,
    END_RECORD,
    HEADER_BYTES,
    LINEAR,
    OVERLOAD,
    PRICES,
    SCHEDULE,
    TREES,
    WEIGHTS,
    Record,
    whole_records,
)


def excerpt(bound_from: Path | None, schedule_from: Path | None) -> Iterator[bytes]:
    """A certificate, in parts, with the bound of one file and the schedule of another or the same.

    It checks nothing, not even that they are for one instance.
    """
    source = bound_from or schedule_from
    assert source
    with source.open("rb") as stream:
        yield stream.read(HEADER_BYTES)
        if bound_from:
            yield from (record.to_bytes() for record in _proof_of_bound(stream))
    if schedule_from:
        with schedule_from.open("rb") as stream:
            schedules = (record for record in whole_records(stream) if record.kind == SCHEDULE)
            yield min(schedules, key=lambda record: record.value).to_bytes()
    yield END_RECORD


def _proof_of_bound(stream: BinaryIO) -> Iterator[Record]:
    """The evidence for the highest bound, and then its claim."""
    bound = max(record.value for record in whole_records(stream) if record.kind == BOUND)
    for record in whole_records(stream):
        if (record.kind, record.value) == (BOUND, bound):
            yield record
            return
        is_evidence = record.kind in (OVERLOAD, LINEAR, PRICES, TREES) and record.value >= bound - 1
        if is_evidence or record.kind == WEIGHTS:
            yield record
