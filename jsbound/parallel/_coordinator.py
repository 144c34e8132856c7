"""Sharing out a search among a cluster's workers, as tasks.

It has two levels. This process keeps one task under way on each worker process, and that task
shares its subproblems among the worker's threads.
"""

import random
import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass

from jsbound.bnb.search import Demand, LendingSearch, Outcome, Subtree, run_task
from jsbound.board import Board
from jsbound.parallel._cluster import Cluster
from jsbound.parallel._nogood_cache import NogoodSender
from jsbound.parallel._team import Prover

_SHORTEST_TASK, _LONGEST_TASK = 0.5, 10.0  # seconds
_SECONDS_PER_THREAD = 0.02  # tasks lengthen with the cluster, so that this process keeps up
_SHARE_OF_RUN, _AMPLE_TASK = 0.05, 3.0  # and with the run, until sending costs next to nothing
_SMALL_WORK = 2_000_000  # splits times operations that are done here sooner than they are sent
_OPENING = 50  # splits of each tree that are made here, so that there is work to share out
_POLL_SECONDS = 0.02
# Seconds for which a task may be late, and for which a worker rests after a failure. Both double
# with each of a worker's lapses in a row, so that a broken one soon costs nothing.
_PATIENCE, _REST = 5.0, 0.25
# A certificate's nodes come back at some 70 kB a second for each thread. Tasks that ended together
# would queue for the network, so each gets a random part of the time. And lest work be given up
# while it is on its way, this many threads may take as long to send as they took to search.
_SHARES_OF_TIME, _THREADS_PER_LINK = (0.25, 0.75), 400


@dataclass
class _Away:
    subtrees: list[Subtree]  # empty once they were taken back
    sent: Future[Outcome]
    due: float


class Coordinator:
    """The subproblems of a task that fails or is late go to other workers.

    While no worker is fit, the threads of this process search instead.
    """

    def __init__(self, board: Board, search: Callable[[], LendingSearch], cluster: Cluster) -> None:
        self._board, self._search, self._cluster = board, search, cluster
        self._nogoods = NogoodSender()
        self._away: dict[str, _Away] = {}  # by worker
        self._lapses: Counter[str] = Counter()
        self._resting: dict[str, float] = {}  # until when
        self._has_workers = bool(cluster.workers)
        self._random = random.Random(0)

    def new_prover(self) -> Prover:
        return _Reserve(lambda: not self._has_workers, lambda: self._search().new_prover())

    def run(self, done: Callable[[], bool]) -> None:
        """Work until the board's stop, or until `done()`. Tasks still away are given up."""
        while not (self._board.stop.requested or done()):
            self._hand_out()
            if self._away:
                wait([away.sent for away in self._away.values()], _POLL_SECONDS, FIRST_COMPLETED)
            elif not self._has_workers:
                time.sleep(_POLL_SECONDS)
            self._collect()
        for away in self._away.values():
            self._take_back(away, None)

    def _hand_out(self) -> None:
        """Start a task on each idle worker, while there is work."""
        fit, search = self._fit_workers(), self._search()
        self._has_workers, threads = bool(fit), sum(fit.values())
        idle = [worker for worker in fit if worker not in self._away]
        while idle:
            worker = idle[-1]
            demand = Demand(len(fit), len(idle), threads, fit[worker])
            seconds, sending = self._task_seconds(threads), 0.0
            if search.is_certifying:
                seconds *= self._random.uniform(*_SHARES_OF_TIME)
                sending = seconds * threads / _THREADS_PER_LINK
            if not (loan := search.lend(demand, seconds)):
                return
            subtrees, task = loan
            here = task._replace(threads=1, in_outline=False, packs=False)
            if task.splits * self._board.size < _SMALL_WORK:
                return search.take_back(subtrees, run_task(here._replace(seconds=seconds)))
            if not subtrees[0].decisions.size:
                search.take_back(
                    subtrees, run_task(here._replace(splits=_OPENING, seconds=seconds))
                )
                if self._board.stop.requested:
                    return
                continue
            share = task._replace(splits=-(-task.splits * task.threads // threads))
            due = time.monotonic() + task.seconds + sending + _PATIENCE * 2 ** self._lapses[worker]
            sent = self._cluster.send(self._nogoods.call_for(share, worker), worker)
            self._away[idle.pop()] = _Away(subtrees, sent, due)

    def _fit_workers(self) -> dict[str, int]:
        now = time.monotonic()
        unfit = {worker for worker, away in self._away.items() if not away.subtrees}
        unfit |= {worker for worker, until in self._resting.items() if now < until}
        return {key: threads for key, threads in self._cluster.workers.items() if key not in unfit}

    def _collect(self) -> None:
        now = time.monotonic()
        for worker, away in list(self._away.items()):
            if not away.sent.done():
                if away.subtrees and now > away.due:  # frozen, compiling, or busy for someone else
                    self._lapses[worker] += 1
                    self._take_back(away, None)
                continue
            del self._away[worker]
            if error := away.sent.exception():
                self._cluster.warn_of_failure(error)
                self._nogoods.forget(worker)
                self._resting[worker] = now + _REST * 2 ** self._lapses[worker]
                self._lapses[worker] += 1
                self._take_back(away, None)
            elif away.subtrees:
                del self._lapses[worker]
                self._take_back(away, away.sent.result())

    def _take_back(self, away: _Away, outcome: Outcome | None) -> None:
        subtrees, away.subtrees = away.subtrees, []
        if subtrees:
            self._search().take_back(subtrees, outcome)

    def _task_seconds(self, threads: int) -> float:
        stop = self._board.stop
        ample = min(_SHARE_OF_RUN * stop.elapsed, _AMPLE_TASK)
        wanted = max(_SHORTEST_TASK, _SECONDS_PER_THREAD * threads, ample)
        return min(wanted, _LONGEST_TASK, stop.remaining)


class _Reserve:
    """A prover of this process, which works only while it is needed."""

    def __init__(self, is_needed: Callable[[], bool], new_prover: Callable[[], Prover]) -> None:
        self._is_needed, self._new_prover = is_needed, new_prover
        self._prover: Prover | None = None

    def advance(self) -> bool | None:
        if self._is_needed():
            self._prover = self._prover or self._new_prover()
            return self._prover.advance()
        self.withdraw()
        time.sleep(_POLL_SECONDS)
        return None

    def withdraw(self) -> None:
        if self._prover:
            self._prover.withdraw()
