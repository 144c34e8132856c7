"""Sharing out a search among a cluster's workers, as tasks."""

import logging
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait

from jsbound.bnb.search import Outcome, Search, Subtree, run_task
from jsbound.parallel._cluster import Cluster
from jsbound.runtime import Board

_SHORTEST_TASK, _LONGEST_TASK = 0.5, 10.0  # seconds
_SECONDS_PER_THREAD = 0.02  # tasks lengthen with the cluster, so that the scheduler keeps up
_SHARE_OF_RUN, _AMPLE_TASK = 0.05, 3.0  # and with the run, until sending costs next to nothing
_SMALL_WORK = 2_000_000  # splits times operations that are done here sooner than they are sent
_OPENING = 50  # splits of each tree that are made here, so that there is work to share out
_POLL_SECONDS = 0.05


class Coordinator:
    """Keeps one task under way per thread of the cluster. If that fails, it does them itself."""

    def __init__(self, board: Board, search: Search, cluster: Cluster) -> None:
        self._board, self._search = board, search
        self._cluster: Cluster | None = cluster
        self._away: dict[Future[Outcome], list[Subtree]] = {}

    def run(self, done: Callable[[], bool]) -> None:
        """Work until the board's stop, or until `done()`. Tasks still away are given up."""
        while not (self._board.stop.requested or done()):
            if self._hand_out():
                continue
            for future in wait(self._away, _POLL_SECONDS, FIRST_COMPLETED).done:
                try:
                    outcome = future.result()
                except Exception as error:
                    self._fail(error)
                    break
                self._search.take_back(self._away.pop(future), outcome)
        self._give_up()

    def _hand_out(self) -> bool:
        """Start a task if there is work and a thread for it. Say if there was."""
        threads = self._cluster.threads if self._cluster else 1
        seconds, idle = self._task_seconds(threads), threads - len(self._away)
        if idle <= 0 or not (loan := self._search.lend(threads, idle, seconds)):
            return False
        subtrees, task = loan
        if not self._cluster or task.splits * self._board.shop.duration.size < _SMALL_WORK:
            self._search.take_back(subtrees, run_task(task._replace(seconds=seconds)))
        elif not subtrees[0].decisions.size:
            self._search.take_back(subtrees, run_task(task._replace(splits=_OPENING)))
        else:
            share = task._replace(splits=-(-task.splits // threads))
            self._away[self._cluster.submit(run_task, share)] = subtrees
        return True

    def _task_seconds(self, threads: int) -> float:
        stop = self._board.stop
        ample = min(_SHARE_OF_RUN * stop.elapsed, _AMPLE_TASK)
        wanted = max(_SHORTEST_TASK, _SECONDS_PER_THREAD * threads, ample)
        return min(wanted, _LONGEST_TASK, stop.remaining)

    def _fail(self, error: Exception) -> None:
        logging.getLogger("jsbound").warning(
            "The cluster failed, so the search goes on in this process: %r", error
        )
        self._cluster = None
        self._give_up()

    def _give_up(self) -> None:
        while self._away:
            future, subtrees = self._away.popitem()
            future.cancel()
            self._search.take_back(subtrees, None)
