"""Reading the records of a certificate, which may be damaged or forged."""

import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from jsbound.checker._problem import Rejected

MAGIC = b"\x89JSBOUND"
MAX_BODY = 1 << 28
KINDS = (b"T", b"O", b"L", b"S", b"B", b"C", b"E")
TREES, OVERLOAD, LINEAR, SCHEDULE, BOUND, CHECKPOINT, END = KINDS


class CutOff(Rejected):
    """The whole records give out before the end record, as after a crash."""


class Record(NamedTuple):
    kind: bytes
    value: int
    packed: bytes

    def body(self) -> bytes:
        unpacker = zlib.decompressobj()
        try:
            body = unpacker.decompress(self.packed, MAX_BODY)
        except zlib.error:
            raise Rejected("a record does not unpack") from None
        if not unpacker.eof or unpacker.unused_data:
            raise Rejected(f"a record is not one zlib stream of at most {MAX_BODY:,} bytes")
        return body


def records(file: BinaryIO, fingerprint: bytes) -> Iterator[Record]:
    """Each record before the end record, from the start of the file."""
    file.seek(0)
    if file.read(len(MAGIC)) != MAGIC:
        raise Rejected("this is not a jsbound certificate")
    (version,) = struct.unpack("<I", _read(file, 4))
    if version != 1:
        raise Rejected(f"the certificate has format version {version}; this release reads 1")
    if _read(file, 32) != fingerprint:
        raise Rejected("the certificate is for another instance")
    while True:
        offset = file.tell()
        header = _read(file, 13)
        kind, value, size = struct.unpack("<cqI", header)
        if size > MAX_BODY or kind not in KINDS:
            raise CutOff(f"the record at byte {offset} is damaged")
        packed = _read(file, size)
        if struct.pack("<I", zlib.crc32(header + packed)) != _read(file, 4):
            raise CutOff(f"the record at byte {offset} is damaged: its checksum is wrong")
        if kind == END:
            if file.read(1):
                raise Rejected("there are bytes after the end record")
            return
        yield Record(kind, value, packed)


def _read(file: BinaryIO, size: int) -> bytes:
    data = file.read(size)
    if len(data) < size:
        raise CutOff(f"the certificate is cut off at byte {file.tell()}")
    return data
