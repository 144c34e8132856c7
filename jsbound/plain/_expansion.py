"""A certificate's evidence as the text of a plain proof."""

import struct
from collections.abc import Iterator

import numpy as np

from jsbound.checker import OVERLOAD, TREES, Allowance, Claims
from jsbound.core import Instance, Ints


def plain_text(
    instance: Instance, starts: Ints | None, horizon: int, claims: Claims
) -> Iterator[tuple[bytes, float]]:
    """The text in pieces, each with the share of the work that is done by then.

    `claims` must refute the horizon by trees, by a verified overload, or by a job's length.
    """
    schedule = "" if starts is None else f"schedule {' '.join(map(str, starts.tolist()))}\n"
    opening = f"{schedule}horizon {horizon}".encode()
    if leaf := _single_leaf(instance, horizon, claims):
        yield opening + f"\nlemma 1\n{leaf}\n".encode(), 1.0
        return

    # Imported here, so that other certificates do not wait for numba.
    from jsbound.plain._model import job_shop_model
    from jsbound.plain._replay import Replay

    allowance = Allowance(claims.records.size)
    total = sum(len(allowance.unpack(record)) for record in claims.evidence(TREES))
    allowance = Allowance(claims.records.size)
    replay = Replay(*job_shop_model(instance, horizon))
    for piece in replay.text(allowance.unpack(record) for record in claims.evidence(TREES)):
        if piece:
            piece, opening = opening + piece, b""
        yield piece, replay.bytes_done / total
    yield b"\n", 1.0


def _single_leaf(instance: Instance, horizon: int, claims: Claims) -> str | None:
    problem = claims.problem
    too_long = np.flatnonzero(problem.head + problem.duration + problem.tail > horizon)
    if too_long.size:
        return f"empty {too_long[0]}"
    if record := next(claims.evidence(OVERLOAD), None):
        operation, head, tail = struct.unpack("<3q", record.body(24, "an overload is too long"))
        machine = instance._machines[instance._ticks > 0][operation]
        return f"overload {machine} {head} {horizon - tail}"
    return None
