"""Sharing out a search among a cluster's workers, as errands."""

import logging
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, wait

from jsbound.bnb._errand import Outcome, run_errand
from jsbound.bnb._search import Search
from jsbound.bnb._tree import Subtree
from jsbound.core._board import Board
from jsbound.solver._cluster import Cluster

_SHORTEST_ERRAND, _LONGEST_ERRAND = 0.5, 10.0  # seconds
_SECONDS_PER_THREAD = 0.02  # errands lengthen with the cluster, so that the scheduler keeps up
_SHARE_OF_RUN, _AMPLE_ERRAND = 0.05, 3.0  # and with the run, until sending costs next to nothing
_SMALL_WORK = 2_000_000  # splits times operations that are done here sooner than they are sent
_OPENING = 50  # splits of each tree that are made here, so that there is work to share out
_POLL_SECONDS = 0.05


class Foreman:
    """Keeps one errand under way per thread of the cluster. If that fails, it does them itself."""

    def __init__(self, board: Board, search: Search, cluster: Cluster) -> None:
        self._board, self._search = board, search
        self._cluster: Cluster | None = cluster
        self._away: dict[Future[Outcome], list[Subtree]] = {}

    def run(self, done: Callable[[], bool]) -> None:
        """Work until the board's stop, or until `done()`. Errands still away are given up."""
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
        """Start an errand if there is work and a thread for it. Say if there was."""
        threads = self._cluster.threads if self._cluster else 1
        seconds, idle = self._errand_seconds(threads), threads - len(self._away)
        if idle <= 0 or not (loan := self._search.lend(threads, idle, seconds)):
            return False
        subtrees, errand = loan
        if not self._cluster or errand.splits * self._board.shop.duration.size < _SMALL_WORK:
            self._search.take_back(subtrees, run_errand(errand._replace(seconds=seconds)))
        elif not subtrees[0].decisions.size:
            self._search.take_back(subtrees, run_errand(errand._replace(splits=_OPENING)))
        else:
            share = errand._replace(splits=-(-errand.splits // threads))
            self._away[self._cluster.submit(run_errand, share)] = subtrees
        return True

    def _errand_seconds(self, threads: int) -> float:
        stop = self._board.stop
        ample = min(_SHARE_OF_RUN * stop.elapsed, _AMPLE_ERRAND)
        wanted = max(_SHORTEST_ERRAND, _SECONDS_PER_THREAD * threads, ample)
        return min(wanted, _LONGEST_ERRAND, stop.remaining)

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
