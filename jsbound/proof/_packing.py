"""A record's body as a zlib stream (RFC 1950), which several processes may pack in pieces.

Deflate blocks (RFC 1951) that end on a whole byte, and of which none is marked as the last, can be
strung together. The checksum of the whole follows from those of the pieces. So whoever joins them
never reads the body.
"""

import struct
import zlib
from collections.abc import Iterable
from typing import NamedTuple

_LEVEL = 1
_HEADER, _LAST_BLOCK = b"\x78\x01", b"\x03\x00"
_STORED = struct.Struct("<?HH")  # whether the block is the last, its size, and that inverted
_MODULUS = 65521  # of Adler-32
_TINY = 64  # bytes, which no packing shortens
# The checker allows work in proportion to a file's size, so evidence must not pack too well.
_BEST_RATIO = 8


class Packed(NamedTuple):
    """A piece of a body."""

    blocks: bytes
    size: int  # unpacked
    checksum: int


def pack(piece: bytes, is_evidence: bool = True) -> Packed:
    blocks = _stored(piece, False) if len(piece) < _TINY else _deflated(piece)
    if is_evidence and len(piece) > _BEST_RATIO * len(blocks):
        blocks = _deflated(piece, zlib.Z_HUFFMAN_ONLY)  # at least a bit per byte
    return Packed(blocks, len(piece), zlib.adler32(piece))


def stream_of(pieces: Iterable[Packed]) -> list[bytes]:
    """In parts, since it may be too large to copy."""
    parts = [_HEADER]
    low, high = 1, 0  # 1 plus the bytes so far, and the sum of that after each byte
    for blocks, size, checksum in pieces:
        parts.append(blocks)
        high = (high + (checksum >> 16) + size * (low - 1)) % _MODULUS
        low = (low + (checksum & 0xFFFF) - 1) % _MODULUS
    return [*parts, _LAST_BLOCK + struct.pack(">HH", high, low)]


def stored_stream(body: bytes) -> bytes:
    """Of under 64 KiB, as it is. Merely to set zlib up takes as long as to solve a tiny shop."""
    return _HEADER + _stored(body, True) + zlib.adler32(body).to_bytes(4, "big")


def _stored(data: bytes, is_last: bool) -> bytes:
    return _STORED.pack(is_last, len(data), len(data) ^ 0xFFFF) + data


def _deflated(data: bytes, strategy: int = zlib.Z_DEFAULT_STRATEGY) -> bytes:
    packer = zlib.compressobj(_LEVEL, wbits=-zlib.MAX_WBITS, strategy=strategy)
    return packer.compress(data) + packer.flush(zlib.Z_SYNC_FLUSH)
