"""Measure how many cores one proof keeps busy, with workers that sleep in place of searching.

    python tests/parallel/sleepers.py --workers 32 --threads 32 --seconds 35 [--proof]

All else is real: Dask on loopback, the coordinator, the tasks, the stealing among their threads,
the nogoods and the certificate. The tree is complete and binary, and its budget is that of a proof
that has run for long. The speed-up counts the trees that ended.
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
from jsbound.bnb.search import _restarts, _task
from jsbound.bnb.search._dive import PAUSED, REFUTED
from jsbound.bnb.search._tree import Subtree
from jsbound.solver import _lower_bound

RATE = 35_000  # splits a second, as on a shop of 20 x 20
LEAF = 9  # a leaf of the model stands for a subtree of this height
HEIGHT = 30
ENTRY_SECONDS = 0.002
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


class Sleeper:
    """A Worker whose position below its subtree is a number: a bit for each level."""

    in_full = False

    def __init__(self, board, layout, choices):
        self.subtree, self._choices = None, choices

    def explore(self, horizon, nogoods, splits, pause):
        if not self.subtree.nodes:
            self._height = HEIGHT - len(self.subtree.decisions)
            self._done = self._given = 0
            self._choices.ratings[:] *= 0.999  # so that they all travel
            time.sleep(ENTRY_SECONDS)
        # Slices lengthen, since a thousand threads that woke every 20 ms would need many cores.
        room = 1 << (self._height - self._given)
        leaves = min(max(1, splits >> LEAF), 1 + self._done, 16, room - self._done)
        leaves *= not pause[0] or not self.spare or bool(self.subtree.nodes)
        time.sleep((leaves << LEAF) / RATE)
        self._done += leaves
        self.subtree.nodes = [SPLIT]
        if self._done < room:
            return PAUSED, leaves << LEAF
        self._write(self._given, self._closed(self._height - self._given))
        return REFUTED, leaves << LEAF

    @property
    def spare(self):
        return sum(not self._bit(level) for level in range(self._given, self._height))

    def give(self):
        level = next(k for k in range(self._given, self._height) if not self._bit(k))
        gift = self._detach([*map(self._bit, range(level)), 1])
        self._passed = [*getattr(self, "_passed", [])[: self._given]]
        self._passed += map(self._bit, range(self._given, level + 1))
        self._given = level + 1
        self._done &= (1 << (self._height - self._given)) - 1
        return gift

    def give_all(self):
        gifts = [self.give() for _ in range(self.spare)]
        self._write(self._height, b"")
        return [*gifts, self._detach(list(map(self._bit, range(self._height))))]

    def _bit(self, level):
        if level < self._given:
            return self._passed[level]
        return self._done >> (self._height - 1 - level) & 1

    def _closed(self, height):
        return refutation(LEAF + height if self.in_full else 1)

    def _write(self, levels, rest):
        self.subtree.nodes = [
            SPLIT + (self._closed(self._height - 1 - level) if self._bit(level) else b"")
            for level in range(levels)
        ] + [rest]

    def _detach(self, bits):
        path = np.array([(256 + bit, 400) for bit in bits], np.int64).reshape(-1, 2)
        self.subtree.given.append(Subtree(np.concatenate((self.subtree.decisions, path))))
        return self.subtree.given[-1]


def put_to_sleep(in_full):
    _task.Worker, Sleeper.in_full = Sleeper, in_full
    refutation(LEAF + 10)


def serve(options, pipe):
    """The scheduler and all workers, in one other process."""
    put_to_sleep(options.proof)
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
    put_to_sleep(options.proof)
    _restarts.FIRST_RESTART = 10**12
    marks, start, finish = [], _restarts.Search._start_tree, _restarts.Search._finish_tree

    def mark(search):
        marks.append((time.perf_counter(), time.process_time(), search.splits))

    def starting(search):
        marks or mark(search)
        start(search)

    def finishing(search):
        finish(search)
        search._board.stop.requested or mark(search)

    _restarts.Search._start_tree, _restarts.Search._finish_tree = starting, finishing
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
