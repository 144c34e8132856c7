"""The schedule in what has been verified, as a `Plan`, so that it can be shown."""

import math
import zlib
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from jsbound.checker import claims_of
from jsbound.core import MAX_TOTAL_TICKS, InputError, Instance, Plan, plan_from_starts, shop_of
from jsbound.plain import HEAD_BYTES

_BYTES_PER_OPERATION = 64  # more than its start and its option take in a plain proof


def plan_in_timetable(timetable: Any) -> Plan:
    """Every rule bounds a start, or the difference of two, by whole ticks. So all of them still
    hold once the starts are rounded down to those."""
    return Plan(_in_range(timetable._starts // timetable._scale), timetable._options)


def plan_in_certificate(instance: Instance, stream: BinaryIO) -> Plan | None:
    schedule = claims_of(instance, stream).schedule
    return None if schedule is None else _in_proof(instance, schedule.start, schedule.option)


def opening_size(instance: Instance) -> int:
    """How much of a plain proof holds its schedule, which comes first."""
    return HEAD_BYTES + _BYTES_PER_OPERATION * instance.num_operations


def plan_in_plain(instance: Instance, opening: bytes) -> Plan | None:
    if opening.startswith(b"\x1f\x8b"):
        opening = zlib.decompressobj(wbits=31).decompress(opening, opening_size(instance))
    rows = {words[0]: words[1:] for words in map(bytes.split, opening.split(b"\n")[:-1]) if words}
    if b"schedule" not in rows:
        return None
    starts = np.array([int(word) for word in rows[b"schedule"]], object)
    if not instance.features:  # its ticks need only measure the durations
        starts *= math.gcd(instance._ticks_per_unit, *instance._ticks.tolist())
    options = [int(word) for word in rows.get(b"options", ())]
    return _in_proof(instance, starts, np.array(options or shop_of(instance).option_offsets[:-1]))


def _in_proof(instance: Instance, starts: NDArray[Any], options: NDArray[Any]) -> Plan:
    """A job shop's proof leaves out the operations of duration 0."""
    if instance.features:
        return Plan(_in_range(starts), options.astype(np.int64))
    return plan_from_starts(shop_of(instance), _in_range(starts))


def _in_range(starts: NDArray[Any]) -> NDArray[np.int64]:
    if starts.max(initial=0) > MAX_TOTAL_TICKS:
        raise InputError("the schedule is feasible, but its times are too large to be shown")
    return starts.astype(np.int64)
