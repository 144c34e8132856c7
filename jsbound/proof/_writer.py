"""Writing a certificate, record by record, as docs/certificate.md specifies."""

import hashlib
import struct
import threading
import zlib
from collections import deque

import numpy as np

from jsbound.core._files import AtomicFile, PathLike, cannot_write
from jsbound.core._instance import Ints
from jsbound.core._shop import Shop

MAGIC = b"\x89JSBOUND"
VERSION = 1
_BATCH_BYTES = 1 << 16  # small trees share a record, so that they compress


class Proof:
    """A certificate in the making. With no path, it drops what it is given.

    The `add` methods are quick and fix the order of the records; `flush` does the slow work. A
    failure to write ends the file but not the run, and is kept in `error`.
    """

    def __init__(self, path: PathLike | None, shop: Shop) -> None:
        self.error: str | None = None
        self.bound: int | None = None
        """The highest claimed."""
        self.is_wanted = path is not None
        self._path = path
        self._file = None if path is None else AtomicFile(path)
        self._queue: deque[tuple[bytes, int, bytes]] = deque()
        self._trees = bytearray()
        self._horizon = 0  # of self._trees
        self._adding = threading.Lock()
        self._writing = threading.Lock()
        if self._file:
            self._file.stream.write(MAGIC + struct.pack("<I", VERSION) + fingerprint(shop))

    def add_tree(self, horizon: int, tree: bytes) -> None:
        """A tree whose closed leaves hold no schedule within `horizon`."""
        if self._file:
            with self._adding:
                if horizon != self._horizon or len(self._trees) > _BATCH_BYTES:
                    self._end_batch()
                self._horizon = horizon
                self._trees += tree

    def add_overload(self, horizon: int, operation: int, head: int, tail: int) -> None:
        """On this operation's machine, those with at least that head and tail do not fit."""
        self._add(b"O", horizon, struct.pack("<3q", operation, head, tail))

    def add_linear(self, horizon: int, body: bytes) -> None:
        """An LP proof. It claims the bound `horizon` + 1 too."""
        self._add(b"L", horizon, body)
        self.add_bound(horizon + 1)

    def add_schedule(self, makespan: int, starts: Ints) -> None:
        self._add(b"S", makespan, starts.astype("<i8").tobytes())

    def add_bound(self, bound: int) -> None:
        """Claim that the records so far refute the horizon `bound` - 1."""
        self._add(b"B", bound, b"")
        self.bound = max(bound, self.bound or 0)

    def flush(self) -> None:
        with self._writing:
            while self._queue and self._file:
                kind, value, body = self._queue.popleft()
                packed = zlib.compress(body, 1)
                record = kind + struct.pack("<qI", value, len(packed)) + packed
                try:
                    self._file.stream.write(record + struct.pack("<I", zlib.crc32(record)))
                except OSError as error:
                    self._fail(error)

    def commit(self) -> bool:
        """End the file and put it in its place. Say whether there is one now."""
        self._add(b"E", 0, b"")
        self.flush()
        with self._writing:
            if self._file is None:
                return False
            try:
                self._file.commit()
            except OSError as error:
                self._fail(error)
            self._file = None
        return self.error is None

    def discard(self) -> None:
        file, self._file = self._file, None
        if file:
            file.discard()

    def _add(self, kind: bytes, value: int, body: bytes) -> None:
        if self._file:
            with self._adding:
                self._end_batch()
                self._queue.append((kind, value, body))

    def _end_batch(self) -> None:
        if self._trees:
            self._queue.append((b"T", self._horizon, bytes(self._trees)))
            self._trees.clear()

    def _fail(self, error: OSError) -> None:
        self.error = cannot_write(self._path or "", error)
        self.discard()


def fingerprint(shop: Shop) -> bytes:
    """The same for two instances that differ only in names and in operations of duration 0."""
    first_on_machine = shop.machine_operations[shop.machine_offsets[:-1]]
    table = np.column_stack((shop.job, first_on_machine[shop.machine], shop.duration))
    return hashlib.sha256(table.astype("<i8").tobytes()).digest()
