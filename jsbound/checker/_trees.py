"""Checking a sequence of trees. Each may use the nogoods of those before it."""

from collections.abc import Iterable, Iterator
from concurrent.futures import Executor, Future, as_completed
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jsbound.checker._problem import Problem, Rejected
from jsbound.checker._rules import (
    END_OF_NOGOOD,
    MALFORMED,
    MAX_DEPTH,
    NO_ROOM,
    new_windows,
    replay,
    survey,
)
from jsbound.core import Ints

MAX_NOGOOD_ROWS = 1 << 24
MAX_SAVED_BYTES = 1 << 30


class Tree(NamedTuple):
    nodes: NDArray[np.uint8]
    nogoods: Ints  # those of the trees before it
    pending: int  # the most first branches on a path


def refute_by_trees(
    problem: Problem, horizon: int, bodies: Iterable[bytes], pool: Executor, workers: int
) -> None:
    """A tree's nogoods follow from its shape, so all trees can be replayed at once."""
    if (problem.head + problem.duration + problem.tail).max() > horizon:
        return
    running: set[Future[None]] = set()
    for tree in _trees(problem, bodies):
        running.add(pool.submit(_replay, problem, horizon, tree))
        if len(running) > 2 * workers:
            finished = next(as_completed(running))
            running.remove(finished)
            finished.result()
    for replayed in running:
        replayed.result()


def _trees(problem: Problem, bodies: Iterable[bytes]) -> Iterator[Tree]:
    """The trees up to the first whose leaves are all closed."""
    nogoods = np.empty((0, 2), np.int64)
    found = np.zeros((1024, 2), np.int64)
    for body in bodies:
        nodes, at = np.frombuffer(body, np.uint8), 0
        path = np.empty((min(MAX_DEPTH, nodes.size), 3), np.int64)
        while at < nodes.size:
            end, rows, pending, closed = survey(nodes, at, 2 * problem.duration.size, path, found)
            if end == MALFORMED:
                raise Rejected("a tree is incomplete, too deep, or has a number out of range")
            if max(len(found), len(nogoods)) > MAX_NOGOOD_ROWS:
                raise Rejected(f"the nogoods have more than {MAX_NOGOOD_ROWS:,} decisions")
            if end == NO_ROOM:
                found = np.zeros((4 * len(found), 2), np.int64)
                continue
            yield Tree(nodes[at:end], nogoods, pending)
            if closed:
                return
            nogoods, at = np.concatenate((nogoods, found[:rows])), end
    raise Rejected("nothing in the certificate proves the bound that it claims")


def _replay(problem: Problem, horizon: int, tree: Tree) -> None:
    windows = new_windows(problem, horizon)
    if tree.pending * windows.low.nbytes > MAX_SAVED_BYTES:
        raise Rejected(f"a tree is so deep that it needs more than {MAX_SAVED_BYTES:,} bytes")
    saved = np.empty((tree.pending, windows.low.size), windows.low.dtype)
    second = np.empty((tree.pending, 3), np.int64)
    ends = np.flatnonzero(tree.nogoods[:, 0] == END_OF_NOGOOD)
    firsts = np.concatenate(([0], ends + 1))[:-1].astype(np.uint32)
    if not replay(windows, tree.nodes, tree.nogoods.copy(), firsts, saved, second):
        raise Rejected("a tree closes a leaf at which the rules find no contradiction")
