"""Writing a certificate, record by record."""

import math
import struct
import threading
from collections.abc import Callable, Sequence
from functools import partial
from typing import BinaryIO

import numpy as np

from jsbound.core import InputError, Ints, Plan, Shop, cost_of
from jsbound.proof._file import ProofFile
from jsbound.proof._packing import Packed
from jsbound.proof._pieces import Piece, bodies_of
from jsbound.proof._prices import Prices, prices_body, prices_in
from jsbound.proof._records import (
    BOUND,
    CHECKPOINT,
    END,
    LINEAR,
    OVERLOAD,
    PRICES,
    SCHEDULE,
    TREES,
    WEIGHTS,
    header_of,
    plan_in,
    record_parts,
    schedule_body,
)
from jsbound.proof._saved import Replay, Saved, read_saved
from jsbound.proof._seal import user_key
from jsbound.runtime import PathLike, cannot_write

_BATCH_BYTES = 1 << 16  # small trees share a record, so that they compress


def _refuse(stream: BinaryIO, size: int) -> None:
    raise InputError("your key did not sign it")


class Proof:
    """A certificate in the making. With no path, it drops what it is given.

    The `add` methods are quick and fix the order of the records; `flush` does the slow work. A
    failure to write ends the file but not the run, and is kept in `error`. To resume a
    file that another user or an earlier release wrote, it needs `replay`. Beyond the job shop it
    needs the checker's `fingerprint`.
    """

    def __init__(
        self,
        path: PathLike | None,
        shop: Shop,
        resume: bool = False,
        replay: Replay = _refuse,
        fingerprint: bytes = b"",
    ) -> None:
        self.error: str | None = None
        self.is_wanted = path is not None
        self._path, self._shop = path, shop
        header = b"" if path is None else header_of(shop, fingerprint)
        self._key = b"" if path is None else user_key()
        read = partial(read_saved, header=header, key=self._key, replay=replay) if resume else None
        self._file = None if path is None else ProofFile(path, header, read)
        self.saved = self._file.saved if self._file else Saved()
        """What an earlier run left."""
        self.bound = self.saved.bound
        """The highest claimed."""
        self._cost = math.inf if self.saved.cost is None else self.saved.cost
        self._weights = self.saved.weights
        self._seal = self.saved.seal
        self._unwritten = b"" if self.saved.size else header
        self._is_whole = self.saved.finished
        self._queue: list[tuple[bytes, int, Sequence[bytes | Packed]]] = []
        self._waiting = 0  # bytes of trees
        self._trees = bytearray()
        self._horizon = 0  # of self._trees
        self._adding = threading.RLock()
        self._writing = threading.RLock()
        self._flushing: threading.Thread | None = None
        if not self.saved.signed:
            self._add(CHECKPOINT, 0, b"")  # so that it is replayed only once

    def saved_plan(self) -> Plan | None:
        """The best schedule that an earlier run left."""
        return None if self.saved.cost is None else plan_in(self._shop, self.saved.schedule)

    def saved_prices(self) -> Prices | None:
        """Those that prove an earlier run's bound."""
        return prices_in(self._shop, self.saved.prices) if self.saved.prices else None

    def add_tree(self, horizon: int, tree: bytes) -> None:
        """A tree whose closed leaves hold no schedule within `horizon`."""
        if self._file:
            with self._adding:
                if horizon != self._horizon or len(self._trees) + len(tree) > _BATCH_BYTES:
                    self._end_batch()
                self._horizon = horizon
                self._trees += tree
                self._waiting += len(tree)

    def add_pieces(self, horizon: int, pieces: Sequence[Piece]) -> tuple[bytes, bool]:
        """A tree of any size. Return as much of its `nodes` as was added, and if that is all."""
        tree = b"".join(piece.nodes for piece in pieces)
        if not self._file:
            return tree, True
        bodies, beginning = bodies_of(pieces)
        if len(bodies) == 1 and not (beginning or any(piece.packed for piece in pieces)):
            self.add_tree(horizon, tree)
        else:
            with self._adding:
                for body in bodies:
                    self._add(TREES, horizon, *body)
                self._waiting += sum(piece.size for piece in pieces)
        return beginning or tree, not beginning

    def add_overload(self, horizon: int, operation: int, head: int, tail: int) -> None:
        """On this operation's machine, those with at least that head and tail do not fit."""
        self._add(OVERLOAD, horizon, struct.pack("<3q", operation, head, tail))

    def add_linear(self, horizon: int, body: bytes) -> None:
        """An LP proof. It claims the bound `horizon` + 1 too."""
        self._add(LINEAR, horizon, body)
        self.add_bound(horizon + 1)

    def add_prices(self, horizon: int, prices: Prices) -> None:
        """They claim the bound `horizon` + 1 too."""
        with self._adding:
            if self._file:
                self._add(PRICES, horizon, prices_body(self._shop, prices))
            self.add_bound(horizon + 1)

    def add_weights(self, pairs: Ints) -> None:
        """For the workload rule: rows of an option and its machine's weight."""
        body = np.asarray(pairs, "<i8").tobytes()
        if self._file and body not in self._weights:
            self._weights.add(body)
            self._add(WEIGHTS, 0, body)

    def add_schedule(self, plan: Plan) -> None:
        """It is left out unless it is the best yet."""
        if self._file and (cost := cost_of(self._shop, plan)) < self._cost:
            self._cost = cost
            self._add(SCHEDULE, cost, schedule_body(self._shop, plan))

    def add_bound(self, bound: int) -> None:
        """Claim that the records so far refute the horizon `bound` - 1."""
        with self._adding:
            self._add(BOUND, bound, b"")
            self.bound = max(bound, self.bound or 0)

    def add_ratings(self, ratings: bytes) -> None:
        """They prove nothing, and speed up a resumed search."""
        self._add(CHECKPOINT, 0, ratings)

    def flush(self) -> None:
        """Write what has been added, and a checkpoint, from which a run resumes after a kill."""
        with self._writing:
            with self._adding:
                self._end_batch()
                records, self._queue, self._waiting = self._queue, [], 0
                bound = self.bound or 0
            try:
                for kind, value, pieces in records:
                    # Evidence and claims that a higher bound has overtaken prove nothing.
                    least = {TREES: bound - 1, PRICES: bound - 1, BOUND: bound}.get(kind, value)
                    if value >= least:
                        self._write(kind, value, pieces)
            except BaseException:  # later claims would lack their evidence
                self.close()
                raise
            if records and records[-1][0] != CHECKPOINT:
                self._write(CHECKPOINT, 0, [])

    def flush_if_large(self) -> None:
        if self._waiting > _BATCH_BYTES:
            self.flush()

    def flush_in_background_if_large(self) -> None:
        """It waits only for the last such flush, so that a slow disk cannot fill the memory."""
        if self._waiting > _BATCH_BYTES:
            if self._flushing:
                self._flushing.join()
            self._waiting, self._flushing = 0, threading.Thread(target=self.flush, daemon=True)
            self._flushing.start()

    def sync(self) -> None:
        """Bring all that was added onto the disk."""
        with self._writing:
            self.flush()
            self._attempt(ProofFile.sync)

    def commit(self) -> bool:
        """End the file and put it in its place. Say whether there is one now."""
        with self._writing:
            self.flush()
            if not self._is_whole:
                self._write(END, 0, [])
            self._attempt(ProofFile.commit)
            committed = self._file is not None
            self.close()
        return committed

    def close(self) -> None:
        """Without `commit`, this leaves a file that is cut off, or none if little is lost."""
        with self._writing:
            file, self._file = self._file, None
            if file:
                file.close()

    def _add(self, kind: bytes, value: int, *pieces: bytes | Packed) -> None:
        if self._file:
            with self._adding:
                self._end_batch()
                self._queue.append((kind, value, pieces))

    def _end_batch(self) -> None:
        if self._trees:
            self._queue.append((TREES, self._horizon, [bytes(self._trees)]))
            self._trees.clear()

    def _write(self, kind: bytes, value: int, pieces: Sequence[bytes | Packed]) -> None:
        header, self._unwritten = self._unwritten, b""
        self._seal.add(header)
        if kind == CHECKPOINT:
            value, pieces = self._seal.value, [self._seal.signature(self._key), *pieces]
        parts = record_parts(kind, value, pieces)
        for part in parts:
            self._seal.add(part)
        self._is_whole = kind == END
        self._attempt(lambda file: file.append([header, *parts]))

    def _attempt(self, step: Callable[[ProofFile], None]) -> None:
        try:
            if self._file:
                step(self._file)
        except OSError as error:
            self.error = cannot_write(self._path or "", error)
            self.close()
