"""Sharing out a search among a cluster's workers, as tasks."""

import time
from collections import Counter
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait
from dataclasses import dataclass
from functools import partial

from jsbound.bnb.search import LendingSearch, Outcome, Subtree, run_task
from jsbound.parallel._cluster import Cluster
from jsbound.parallel._team import Prover, Standby
from jsbound.runtime import Board

_SHORTEST_TASK, _LONGEST_TASK = 0.5, 10.0  # seconds
_SECONDS_PER_THREAD = 0.02  # tasks lengthen with the cluster, so that the scheduler keeps up
_SHARE_OF_RUN, _AMPLE_TASK = 0.05, 3.0  # and with the run, until sending costs next to nothing
_SMALL_WORK = 2_000_000  # splits times operations that are done here sooner than they are sent
_OPENING = 50  # splits of each tree that are made here, so that there is work to share out
_POLL_SECONDS = 0.05
_LOCAL_TASK = 0.2  # seconds; nothing can stop a task before its time is up
# Seconds for which a task may be late, and for which a worker rests after a failure. Both double
# with each of a worker's lapses in a row, so that a broken one soon costs nothing.
_PATIENCE, _REST = 5.0, 0.25


@dataclass
class _Away:
    worker: str
    subtrees: list[Subtree]  # empty once they were taken back
    due: float


class Coordinator:
    """Keeps one task under way per thread of the cluster.

    The subproblems of a task that fails or is late go to other workers. While no worker is fit,
    they are searched here.
    """

    def __init__(self, board: Board, search: Callable[[], LendingSearch], cluster: Cluster) -> None:
        self._board, self._cluster = board, cluster
        self._the_search = search if callable(search) else lambda: search
        self._away: dict[Future[Outcome], _Away] = {}
        self._lapses: Counter[str] = Counter()
        self._resting: dict[str, float] = {}  # until when

    @property
    def _search(self) -> LendingSearch:
        return self._the_search()

    def new_prover(self) -> Prover:
        return Standby()

    def run(self, done: Callable[[], bool]) -> None:
        """Work until the board's stop, or until `done()`. Tasks still away are given up."""
        while not (self._board.stop.requested or done()):
            if not self._hand_out():
                wait(self._away, _POLL_SECONDS, FIRST_COMPLETED)
                self._collect()
        for away in self._away.values():
            self._take_back(away, None)

    def _hand_out(self) -> bool:
        """Start a task if there is work and a thread for it. Say if there was."""
        fit = self._fit_workers()
        idle = fit - Counter(away.worker for away in self._away.values())
        threads = max(1, fit.total())
        seconds = self._task_seconds(threads) if fit else _LOCAL_TASK
        if (fit and not idle) or not (
            loan := self._search.lend(threads, idle.total() or 1, seconds)
        ):
            return False
        subtrees, task = loan
        if not fit or task.splits * self._board.size < _SMALL_WORK:
            self._search.take_back(subtrees, run_task(task._replace(seconds=seconds)))
            self._collect()
        elif not subtrees[0].decisions.size:
            self._search.take_back(subtrees, run_task(task._replace(splits=_OPENING)))
        else:
            worker, share = next(iter(idle)), task._replace(splits=-(-task.splits // threads))
            due = time.monotonic() + task.seconds + _PATIENCE * 2 ** self._lapses[worker]
            sent = self._cluster.send(partial(run_task, share), worker)
            self._away[sent] = _Away(worker, subtrees, due)
        return True

    def _fit_workers(self) -> Counter[str]:
        now = time.monotonic()
        unfit = {away.worker for away in self._away.values() if not away.subtrees}
        unfit |= {worker for worker, until in self._resting.items() if now < until}
        return Counter({key: n for key, n in self._cluster.workers.items() if key not in unfit})

    def _collect(self) -> None:
        now = time.monotonic()
        for sent, away in list(self._away.items()):
            if not sent.done():
                if away.subtrees and now > away.due:  # frozen, compiling, or busy for someone else
                    self._lapses[away.worker] += 1
                    self._take_back(away, None)
                continue
            del self._away[sent]
            if error := sent.exception():
                self._cluster.warn_of_failure(error)
                self._resting[away.worker] = now + _REST * 2 ** self._lapses[away.worker]
                self._lapses[away.worker] += 1
                self._take_back(away, None)
            elif away.subtrees:
                del self._lapses[away.worker]
                self._take_back(away, sent.result())

    def _take_back(self, away: _Away, outcome: Outcome | None) -> None:
        subtrees, away.subtrees = away.subtrees, []
        if subtrees:
            self._search.take_back(subtrees, outcome)

    def _task_seconds(self, threads: int) -> float:
        stop = self._board.stop
        ample = min(_SHARE_OF_RUN * stop.elapsed, _AMPLE_TASK)
        wanted = max(_SHORTEST_TASK, _SECONDS_PER_THREAD * threads, ample)
        return min(wanted, _LONGEST_TASK, stop.remaining)
