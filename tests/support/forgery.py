"""Certificates taken apart and put together by docs/certificate.md alone, with valid checksums."""

import struct
import zlib

CLOSED, OPEN = "closed", "open"
HEADER_BYTES = 44


def unpack(data):
    """The header, and a list of [kind, value, body]."""
    records, at = [], HEADER_BYTES
    while at < len(data):
        kind, value, size = struct.unpack_from("<cqI", data, at)
        records.append([kind, value, zlib.decompress(data[at + 13 : at + 13 + size])])
        at += 17 + size
    return data[:HEADER_BYTES], records


def pack(header, records):
    parts = [header]
    for kind, value, body in records:
        packed = zlib.compress(body)
        record = struct.pack("<cqI", kind, value, len(packed)) + packed
        parts += [record, struct.pack("<I", zlib.crc32(record))]
    return b"".join(parts)


def decode(body):
    """The nodes in preorder: CLOSED, OPEN, or a split's first decision (code, time)."""
    numbers, number, shift = [], 0, 0
    for byte in body:
        number, shift = number | (byte & 127) << shift, shift + 7
        if byte < 128:
            numbers.append(number)
            number = shift = 0
    stream = iter(numbers)
    return [(CLOSED, OPEN)[n] if n < 2 else (n - 2, next(stream)) for n in stream]


def encode(nodes):
    body = bytearray()
    for node in nodes:
        for number in {CLOSED: [0], OPEN: [1]}.get(node) or [node[0] + 2, node[1]]:
            while number >= 128:
                body.append(number & 127 | 128)
                number >>= 7
            body.append(number)
    return bytes(body)


def subtree_end(nodes, at):
    missing = 1
    while missing:
        missing += -1 if nodes[at] in (CLOSED, OPEN) else 1
        at += 1
    return at
