"""A certificate's header and records as bytes, as docs/certificate.md specifies."""

import hashlib
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from jsbound.core import Shop

MAGIC = b"\x89JSBOUND"
VERSION = 1
HEADER_BYTES = 44
MAX_BODY = 1 << 28
TREES, OVERLOAD, LINEAR, SCHEDULE, BOUND, CHECKPOINT, END = (bytes([kind]) for kind in b"TOLSBCE")

_FIELDS = struct.Struct("<cqI")
_NOTHING = zlib.compress(b"", 1)


class Record(NamedTuple):
    kind: bytes
    value: int
    packed: bytes

    def body(self) -> bytes:
        return zlib.decompressobj().decompress(self.packed, MAX_BODY)

    def to_bytes(self) -> bytes:
        fields = _FIELDS.pack(self.kind, self.value, len(self.packed)) + self.packed
        return fields + struct.pack("<I", zlib.crc32(fields))


def record_of(kind: bytes, value: int, body: bytes) -> Record:
    return Record(kind, value, zlib.compress(body, 1) if body else _NOTHING)


def header_of(shop: Shop) -> bytes:
    """The same for two instances that differ only in names and in operations of duration 0."""
    first_on_machine = shop.machine_operations[shop.machine_offsets[:-1]]
    table = np.column_stack((shop.job, first_on_machine[shop.machine], shop.duration))
    fingerprint = hashlib.sha256(table.astype("<i8").tobytes()).digest()
    return MAGIC + struct.pack("<I", VERSION) + fingerprint


def whole_records(stream: BinaryIO) -> Iterator[Record]:
    """The records before the first that is cut off or damaged."""
    stream.seek(HEADER_BYTES)
    while len(fields := stream.read(_FIELDS.size)) == _FIELDS.size:
        kind, value, size = _FIELDS.unpack(fields)
        packed = stream.read(min(size, MAX_BODY))
        if stream.read(4) != struct.pack("<I", zlib.crc32(packed, zlib.crc32(fields))):
            return
        yield Record(kind, value, packed)


class Seal:
    """A running hash of a file. A checkpoint record holds that of all the bytes before it."""

    def __init__(self) -> None:
        self._hash = hashlib.sha256()

    def add(self, data: bytes) -> None:
        self._hash.update(data)

    def copy(self) -> "Seal":
        twin = Seal()
        twin._hash = self._hash.copy()
        return twin

    @property
    def value(self) -> int:
        return int.from_bytes(self._hash.digest()[:8], "little", signed=True)
