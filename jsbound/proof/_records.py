"""A certificate's header and records as bytes, as docs/specifications/certificate.md specifies."""

import hashlib
import struct
import zlib
from collections.abc import Iterator, Sequence
from typing import BinaryIO, NamedTuple

import numpy as np

from jsbound.core import BASIC_FEATURES, Ints, Plan, Shop, plan_from_starts, starts_in
from jsbound.proof._packing import Packed, pack, stored_stream, stream_of

MAGIC = b"\x89JSBOUND"
VERSIONS = JOB_SHOP, BASIC_SHOP, ANY_SHOP = 1, 2, 3
HEADER_BYTES = 44
MAX_BODY = 1 << 28
TREES, OVERLOAD, LINEAR, PRICES, WEIGHTS, SCHEDULE, BOUND, CHECKPOINT, END = (
    bytes([k]) for k in b"TOLPWSBCE"
)

_FIELDS = struct.Struct("<cqI")
_NOTHING = b"".join(stream_of([]))
_DISK_BLOCK = 4000  # bytes, about; packing saves no room in a file that is smaller


def version_in(header: bytes) -> int:
    return int.from_bytes(header[len(MAGIC) : len(MAGIC) + 4], "little")


def fingerprint_in(header: bytes) -> bytes | None:
    """None unless it is a whole header of a version that we know."""
    if len(header) == HEADER_BYTES and header.startswith(MAGIC) and version_in(header) in VERSIONS:
        return header[len(MAGIC) + 4 :]
    return None


class Record(NamedTuple):
    kind: bytes
    value: int
    packed: bytes

    def body(self, most: int = MAX_BODY) -> bytes:
        return zlib.decompressobj().decompress(self.packed, most)

    def to_bytes(self) -> bytes:
        return _framed(*self)


def _framed(kind: bytes, value: int, packed: bytes) -> bytes:
    fields = _FIELDS.pack(kind, value, len(packed)) + packed
    return fields + zlib.crc32(fields).to_bytes(4, "little")


END_RECORD = _framed(END, 0, _NOTHING)


def record_parts(kind: bytes, value: int, pieces: Sequence[bytes | Packed]) -> list[bytes]:
    """The bytes of a record whose body is these pieces, of which some may be packed already."""
    is_evidence = kind in (TREES, LINEAR, PRICES)
    stream = stream_of(x if isinstance(x, Packed) else pack(x, is_evidence) for x in pieces if x)
    parts, checksum = [_FIELDS.pack(kind, value, sum(map(len, stream))), *stream], 0
    for part in parts:
        checksum = zlib.crc32(part, checksum)
    return [*parts, checksum.to_bytes(4, "little")]


def header_of(shop: Shop, fingerprint: bytes) -> bytes:
    """A job shop's fingerprint follows from `shop`. That of any other is the checker's to give."""
    if not shop.is_job_shop:
        assert len(fingerprint) == 32
        version = BASIC_SHOP if set(shop.features) <= set(BASIC_FEATURES) else ANY_SHOP
        return MAGIC + struct.pack("<I", version) + fingerprint
    view = shop.job_shop
    return job_shop_headers(view.job, view.duration[None], view.machine[None])[0]


def job_shop_headers(job: Ints, durations: Ints, machines: Ints) -> list[bytes]:
    """For shops with the same jobs: a row each, of the durations and machines of its `JobShop`."""
    shops, size = machines.shape
    rows = np.arange(shops)[:, None]
    machines = machines + rows * (machines.max(initial=0) + 1)  # so that no two shops share one
    first_on_machine = np.full(machines.max(initial=0) + 1, size)
    np.minimum.at(first_on_machine, machines.ravel(), np.tile(np.arange(size), shops))
    tables = np.empty((shops, size, 3), "<i8")
    tables[..., 0], tables[..., 1], tables[..., 2] = job, first_on_machine[machines], durations
    opening = MAGIC + struct.pack("<I", JOB_SHOP)
    return [opening + hashlib.sha256(table.tobytes()).digest() for table in tables]


def schedule_body(shop: Shop, plan: Plan) -> bytes:
    return np.asarray(starts_in(shop, plan) if shop.is_job_shop else plan, "<i8").tobytes()


def plan_in(shop: Shop, body: bytes) -> Plan:
    """The inverse of `schedule_body`."""
    numbers = np.frombuffer(body, "<i8").astype(np.int64)
    return plan_from_starts(shop, numbers) if shop.is_job_shop else Plan(*numbers.reshape(2, -1))


def certificate_of(header: bytes, optimum: int, tree: bytes, starts: Ints) -> bytes:
    """The whole certificate of a job shop that one tree settles. It has no checkpoint."""
    schedule = np.asarray(starts, "<i8").tobytes()
    fits = len(tree) + len(schedule) < _DISK_BLOCK
    packed = stored_stream if fits else lambda body: b"".join(stream_of([pack(body)]))
    return (
        header
        + _framed(TREES, optimum - 1, packed(tree))
        + _framed(BOUND, optimum, _NOTHING)
        + _framed(SCHEDULE, optimum, packed(schedule))
        + END_RECORD
    )


def whole_records(stream: BinaryIO) -> Iterator[Record]:
    """The records before the first that is cut off or damaged."""
    stream.seek(HEADER_BYTES)
    while len(fields := stream.read(_FIELDS.size)) == _FIELDS.size:
        kind, value, size = _FIELDS.unpack(fields)
        packed = stream.read(min(size, MAX_BODY))
        if stream.read(4) != struct.pack("<I", zlib.crc32(packed, zlib.crc32(fields))):
            return
        yield Record(kind, value, packed)
