"""Measure how many cores one proof keeps busy, with workers that sleep in place of searching.

    python tests/parallel/sleepers.py --workers 32 --threads 32 --seconds 35 [--proof]

All else is real: Dask on loopback, the coordinator, the tasks, the stealing among their threads,
the nogoods and the certificate. Packing the nodes is work for the workers' own cores, so they sleep
for that too, and send bytes that were packed beforehand. The tree is complete and binary, and its
budget is that of a proof that has run for long. The speed-up counts the trees that ended.
"""

import argparse
import functools
import logging
import multiprocessing
import random
import tempfile
import time
from pathlib import Path

import dask
import numpy as np
from distributed import LocalCluster

import jsbound
from jsbound.bnb.search import Aim, Search, _task, tuning
from jsbound.bnb.search._dive import PAUSED, REFUTED
from jsbound.bnb.search._tree import Subtree
from jsbound.proof import Packed, pack
from jsbound.solver import _lower_bound

RATE = 35_000  # splits a second, as on a shop of 20 x 20
LEAF = 11  # a leaf of the model stands for a subtree of this height
HEIGHT = 23  # leaves a thread with about ten branches to give back, as a real search does
SLICE = 4  # leaves; a thousand threads that woke every 20 ms would need many cores
PATH = np.zeros((HEIGHT, 2), np.int64)
ENTRY_SECONDS = 0.002
PACKING_RATE = 45e6  # bytes a second, for zlib and the outline together
SPLIT, CLOSED = b"\x82\x01\x90\x03", b"\0"


@functools.cache
def refutation(height):
    """As many bytes as a real subtree of this height has, and as hard to compress."""
    if height > 16:
        return SPLIT + refutation(height - 1) * 2
    rng = random.Random(height)
    splits = [bytes([rng.randrange(128, 256), 1, rng.randrange(128, 256), 3]) for _ in range(600)]

    def tree(levels):
        return rng.choice(splits) + tree(levels - 1) + tree(levels - 1) if levels else CLOSED

    return tree(height)


@functools.cache
def packed_refutation(height):
    return pack(refutation(height))


def pack_asleep(subtree):
    """Nothing unpacks the file, so the checksums do not matter."""
    pieces = [packed_refutation(LEAF + height) for height in getattr(subtree, "closed", ())]
    size = sum(piece.size for piece in pieces)
    time.sleep(size / PACKING_RATE)
    subtree.packed = Packed(b"".join(piece.blocks for piece in pieces), size, 0)


class Sleeper:
    """A Worker whose position is the number of its leaf: a bit for each level of its subtree."""

    def __init__(self, board, layout, choices):
        self.subtree, self._choices = None, choices

    def explore(self, horizon, nogoods, splits, pause):
        if is_new := not self.subtree.nodes:
            self._height = self._own = HEIGHT - len(self.subtree.decisions)  # own: not given away
            self._leaf, self.subtree.nodes = 0, [SPLIT]
            self._choices.ratings[:, 0] = random.random()  # so that they all travel
            time.sleep(ENTRY_SECONDS)
        if is_new and pause[0] and self.spare:
            return PAUSED, 0
        left = (1 << self._own) - self._leaf % (1 << self._own)
        leaves = min(max(1, splits >> LEAF), 1 if is_new else SLICE, left)
        time.sleep((leaves << LEAF) / RATE)
        if leaves < left:
            self._leaf += leaves
            return PAUSED, leaves << LEAF
        self._write(REFUTED)
        return REFUTED, leaves << LEAF

    @property
    def spare(self):
        return self._own - (self._leaf % (1 << self._own)).bit_count()

    def give(self):
        self._own = (~self._leaf % (1 << self._own)).bit_length() - 1
        return self._detach(self._height - self._own)

    def give_all(self):
        gifts, self._own = [self.give() for _ in range(self.spare)], 0
        self._write(PAUSED)
        return [*gifts, self._detach(self._height)]

    def _write(self, status):
        """In outline. For the packing, the subtree is told the heights of what is closed."""
        heights = range(self._height - 1, self._own - 1, -1)
        closed = [height for height in heights if self._leaf >> height & 1]
        self.subtree.nodes = [SPLIT + refutation(1) if h in closed else SPLIT for h in heights]
        self.subtree.nodes.append(refutation(1) if status == REFUTED else b"")
        self.subtree.closed = closed + [self._own] * (status == REFUTED)

    def _detach(self, levels):
        """Which branches lead there matters to nobody, but how many there are does."""
        self.subtree.given.append(Subtree(PATH[: len(self.subtree.decisions) + levels].copy()))
        return self.subtree.given[-1]


def put_to_sleep():
    _task.Worker, Subtree.pack = Sleeper, pack_asleep


def serve(options, pipe):
    """The scheduler and all workers, in one other process."""
    put_to_sleep()
    for height in range(9 * options.proof):
        packed_refutation(LEAF + height)
    dask.config.set(
        {
            "distributed.admin.low-level-log-length": 0,
            "distributed.admin.tick.interval": "1s",
            "distributed.admin.system-monitor.interval": "1h",
            "distributed.admin.system-monitor.gil.enabled": False,
            "distributed.worker.profile.enabled": False,
        }
    )
    with LocalCluster(
        n_workers=options.workers,
        threads_per_worker=options.threads,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        memory_limit=None,
        silence_logs=logging.CRITICAL,
    ) as cluster:
        pipe.send(cluster.scheduler_address)
        pipe.recv()


def measure(options, address):
    put_to_sleep()
    tuning.first_restart = 10**12
    Aim.is_impatient = lambda aim: False
    marks, start, finish = [], Search._start_tree, Search._finish_tree

    def mark(search):
        marks.append((time.perf_counter(), time.process_time(), search.splits))

    def starting(search):
        marks or mark(search)
        start(search)

    def finishing(search):
        finish(search)
        search._board.stop.requested or mark(search)

    Search._start_tree, Search._finish_tree = starting, finishing
    _lower_bound.generator = lambda name: lambda board, seed: iter(())
    with tempfile.TemporaryDirectory() as folder:
        jsbound.lower_bound(
            jsbound.load("yn1"),
            target=880,
            cluster=address,
            workers=1,
            time_limit=options.seconds,
            proof=Path(folder, "proof") if options.proof else None,
        )
    assert len(marks) > 1, "no tree has ended; one can take 30 s"
    seconds, cpu, splits = np.subtract(marks[-1], marks[0])
    print(
        f"{options.workers} x {options.threads} threads: speed-up {splits / RATE / seconds:.0f}; "
        f"the calling process used {cpu / seconds:.0%} of a core; trees: {len(marks) - 1}"
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--workers", type=int, default=32)
    parser.add_argument("--threads", type=int, default=32)
    parser.add_argument("--seconds", type=float, default=35)
    parser.add_argument("--proof", action="store_true")
    options, context = parser.parse_args(), multiprocessing.get_context("spawn")
    ours, theirs = context.Pipe()
    context.Process(target=serve, args=(options, theirs), daemon=True).start()
    jsbound.lower_bound(jsbound.load("ft10"), target=900, workers=1)  # compiles, and loads modules
    measure(options, ours.recv())
