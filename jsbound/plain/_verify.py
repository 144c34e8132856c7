"""The stand-alone checkers, run from within jsbound."""

import contextlib
import gzip
import io
import math
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import partial
from importlib import resources
from typing import Any, BinaryIO

import numpy as np

from jsbound.core import VALUE_DECIMALS, InputError, Instance, Verdict, owners_of, time_of
from jsbound.plain import plain_check, plain_check_real
from jsbound.plain.rules import FEATURES

HEAD_BYTES = 1 << 16  # enough to see past the comments that a file begins with
_GZIP = b"\x1f\x8b"
_SKIPPED = rb"(?:\s|#[^\n]*+)*+"
_SCHEDULE = rb"(?:(?:version|options|schedule)[ \t][-\d \t]*+" + _SKIPPED + rb")"
# Other programs' schedules may begin with the word `schedule` too, but have no horizon after it.
_OPENING = re.compile(_SKIPPED + _SCHEDULE + rb"{0,3}horizon[ \t]+-?\d")
_CUT_SHORT = re.compile(_SKIPPED + _SCHEDULE + rb"{1,3}[a-z]{0,8}[ \t-]*")
_LINES_PER_POLL = 1024


def checker_source(name: str) -> bytes:
    return resources.files("jsbound.plain").joinpath(name).read_bytes()


def is_plain_proof(head: bytes) -> bool:
    """Whether a file that begins with these HEAD_BYTES is meant as a plain proof."""
    if head.startswith(_GZIP):
        try:
            head = zlib.decompressobj(wbits=31).decompress(head, HEAD_BYTES)
        except zlib.error:
            return False
    return bool(_OPENING.match(head) or (len(head) >= HEAD_BYTES and _CUT_SHORT.fullmatch(head)))


def verify_plain(
    instance: Instance, head: bytes, rest: BinaryIO, poll: Callable[[], object]
) -> Verdict:
    """Check the proof that begins with `head` and goes on in `rest`, which may be a pipe."""
    instance._require("the checker of plain proofs", FEATURES)
    # A job shop may state more too, such as due dates that it ignores.
    document = _document(instance) if instance._stated else {}
    file = io.BufferedReader(_Rejoined(head, rest))
    try:
        with gzip.open(file) if head.startswith(_GZIP) else contextlib.nullcontext(file) as text:
            lines = _in_time(text, poll)
            if instance.features or instance.objective != "makespan":
                return _check_shop(instance, document, lines)
            return _check_job_shop(instance, lines)
    except (ValueError, OverflowError, EOFError, gzip.BadGzipFile, zlib.error) as error:
        return Verdict(verified=False, reason=str(error), seconds=0)


def _check_job_shop(instance: Instance, lines: Iterable[bytes]) -> Verdict:
    tick = instance._plain_tick
    table = np.column_stack(
        (owners_of(instance._offsets), instance._machines, instance._ticks // tick)
    )
    bound, makespan = plain_check.check([*map(tuple, table.tolist())], lines)
    return Verdict(
        verified=True,
        lower_bound=instance._time(max(bound, 0) * tick),
        makespan=None if makespan is None else instance._time(makespan * tick),
        seconds=0,
    )


def _check_shop(instance: Instance, document: dict[str, Any], lines: Iterable[bytes]) -> Verdict:
    shop = plain_check_real.Shop(document, instance._ticks_per_unit)
    bound, measured = plain_check_real.check(shop, lines)
    value = partial(time_of, ticks_per_unit=shop.value_unit, places=VALUE_DECIMALS)
    return Verdict(
        verified=True,
        lower_bound=None if bound == math.inf else value(bound),
        makespan=instance._time(measured[0]) if measured else None,
        objective=instance.objective,
        value=value(measured[1]) if measured else None,
        infeasible=bound == math.inf,
        seconds=0,
    )


def _document(instance: Instance) -> dict[str, Any]:
    """All that it states, as JSON for the stand-alone checker, which refuses unknown keys."""
    details = instance._details()
    for fields in (*details.jobs, *details.operations):
        del fields["name"]  # `after` has indices, which that checker takes only without names
    for fields in details.operations:
        if options := fields.get("options"):
            fields["options"] = [{"machine": name, "duration": time} for name, time in options]
    steps = [
        {key.removesuffix("_"): value for key, value in fields.items()}
        for fields in details.operations
    ]
    by_job = zip(details.jobs, instance._by_job(steps), strict=True)
    document = details.keys | {"jobs": [job | {"operations": own} for job, own in by_job]}
    try:
        return dict(plain_check_real.conforming(_as_json(document), plain_check_real.SHOP, "shop"))
    except ValueError as error:
        raise InputError(f"the checker of plain proofs refuses {instance.name}: {error}") from None


def _as_json(value: Any) -> Any:
    match value:
        case dict():
            return {key: _as_json(each) for key, each in value.items()}
        case list() | tuple():
            return [*map(_as_json, value)]
        case Decimal():
            return Fraction(value)
    return value


def _in_time(lines: Iterable[bytes], poll: Callable[[], object]) -> Iterator[bytes]:
    for number, line in enumerate(lines):
        if number % _LINES_PER_POLL == 0:
            poll()  # which raises at the time limit
        yield line


class _Rejoined(io.RawIOBase):
    """A stream with the bytes put back that were read to tell its kind."""

    def __init__(self, head: bytes, rest: BinaryIO) -> None:
        self._head, self._rest = io.BytesIO(head), rest

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        data = self._head.read(len(buffer)) or self._rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)
