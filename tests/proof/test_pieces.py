"""Trees in pieces, against zlib itself and against the checker's reading of whole trees."""

import random
import zlib
from itertools import pairwise

import numpy as np
import pytest

from jsbound.checker._replay import END_OF_NOGOOD, survey
from jsbound.proof import CLOSED, OPEN, Piece, _pieces, outline_of, pack
from jsbound.proof._packing import stored_stream, stream_of


def unpacked(stream):
    unpacker = zlib.decompressobj()
    body = unpacker.decompress(stream)
    assert unpacker.eof and not unpacker.unused_data
    return body


def test_packed_pieces_join_into_one_zlib_stream():
    rng = random.Random(0)
    kinds = [rng.randbytes, bytes, lambda size: b"\xff" * size]
    for _ in range(100):
        sizes = rng.choices([0, 1, 63, 64, 300, 65521, 70_000], k=rng.randrange(5))
        pieces = [rng.choice(kinds)(size) for size in sizes]
        stream = b"".join(stream_of(map(pack, pieces)))
        assert unpacked(stream) == b"".join(pieces) and sum(sizes) <= 8 * len(stream)
    for body in (b"", b"a", rng.randbytes(65535)):
        assert unpacked(stored_stream(body)) == body


def random_tree(rng, levels, openness):
    """Its nodes. No two splits are alike, so a nogood tells where it came from."""
    if not levels or rng.random() < 0.15:
        return [bytes([OPEN if rng.random() < openness else CLOSED])]
    split = bytes([rng.randrange(2, 100), *(rng.randrange(128, 256) for _ in range(3)), 1])
    return [split, *random_tree(rng, levels - 1, openness), *random_tree(rng, levels - 1, openness)]


def read(tree):
    """Its nogoods, and whether it is closed."""
    rows, path = np.empty((100_000, 2), np.int64), np.empty((20, 3), np.int64)
    end, count, _, closed = survey(np.frombuffer(tree, np.uint8), 0, 100, path, rows)
    assert end == len(tree)
    ends = np.flatnonzero(rows[:count, 0] == END_OF_NOGOOD).tolist()
    return {rows[a + 1 : b].tobytes() for a, b in pairwise([-1, *ends])}, closed


@pytest.mark.slow
def test_the_records_of_a_tree_yield_all_its_nogoods_and_end_closed_if_it_is(monkeypatch):
    monkeypatch.setattr(_pieces, "_AMPLE_BYTES", 60)
    rng, records = random.Random(0), 0
    for _ in range(100):
        nodes = random_tree(rng, 8, rng.choice([0, 0.05, 0.3]))
        bodies, beginning = _pieces.bodies_of([*map(Piece, nodes)])
        parts = [read(b"".join(body)) for body in bodies]
        nogoods, closed = read(b"".join(nodes))
        assert beginning is None and parts[-1][1] == closed
        assert nogoods <= set().union(*(found for found, _ in parts))
        assert read(outline_of(b"".join(nodes)))[1] == closed
        records += len(bodies)
    assert records > 500
