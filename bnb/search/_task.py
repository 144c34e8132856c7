"""A time slice of search for another process. It carries all that it needs, so any can do it.

Its threads share the subproblems out among themselves. So whoever hands out tasks deals with
processes, not with cores, and a thread that runs dry gets more at once.
"""

import math
import threading
from typing import NamedTuple

from jsbound.bnb.propagation import aligned
from jsbound.bnb.search._dive import FOUND, PAUSED, REFUTED
from jsbound.bnb.search._rating_exchange import Experience, absorb, experience_of
from jsbound.bnb.search._space import Space
from jsbound.bnb.search._tree import Parts, Subtree
from jsbound.bnb.search._worker import Worker
from jsbound.board import Board
from jsbound.core import Instance, Ints, Plan
from jsbound.runtime import Stop


class Task(NamedTuple):
    """Explore the subproblems, last first, until `splits` or `seconds` are used up."""

    instance: Instance
    space: Space
    horizon: int
    nogoods: Ints
    experience: Experience
    guide: Ints
    subproblems: list[Ints]  # the decisions that lead to each
    splits: int
    seconds: float
    threads: int
    in_outline: bool  # the nodes come back as their outline, which is all that the search needs
    packs: bool  # and they come back packed too, for the certificate


class Outcome(NamedTuple):
    explored: list[Parts]  # for each subproblem
    splits: int
    experience: Experience  # of the choices whose ratings changed
    schedule: Plan | None  # a schedule within the horizon


def run_task(task: Task) -> Outcome:
    board = Board(task.instance, Stop(math.inf))
    layout = task.space.layout(board.shop.view)
    choices = task.space.choices(board.shop.view, layout)
    absorb(choices, task.experience)
    choices.guide[:] = task.guide
    before = choices._replace(ratings=choices.ratings.copy())
    roots = [Subtree(decisions) for decisions in task.subproblems]
    shared = _SharedWork(task, board.stop, list(roots))
    board.stop.run([lambda: shared.work(Worker(board, layout, choices))] * task.threads)
    if board.stop.interrupted:  # its threads may still be at work
        raise KeyboardInterrupt
    explored = [root.to_parts(task.in_outline) for root in roots]
    return Outcome(explored, shared.spent, experience_of(choices, before), shared.schedule)


class _SharedWork:
    """As in `Search`, an idle thread gets the shallowest branch that a busy one has not begun."""

    def __init__(self, task: Task, stop: Stop, waiting: list[Subtree]) -> None:
        self.spent = 0
        self.schedule: Plan | None = None
        self._task, self._stop, self._waiting = task, stop, waiting
        self._changed = threading.Condition()
        self._pause = aligned(1, "int64")
        self._busy = self._idle = 0
        # Looked at between slices only, so that even the briefest task gets somewhere.
        self._clock, self._has_begun = Stop(task.seconds), False

    def work(self, worker: Worker) -> None:
        while self._assign(worker):
            try:
                self._explore(worker)
            finally:
                with self._changed:
                    self._busy -= 1
                    if not self._busy:
                        self._changed.notify_all()
            if self._task.packs and worker.subtree:
                worker.subtree.pack()

    def _assign(self, worker: Worker) -> bool:
        with self._changed:
            while self._busy and not self._waiting:
                self._idle += 1
                self._pause[0] = 1
                self._changed.wait()
                self._idle -= 1
            if not self._waiting or self._is_over():
                return False
            worker.subtree = self._waiting.pop()
            self._busy += 1
            return True

    def _explore(self, worker: Worker) -> None:
        task = self._task
        while True:
            splits = max(1, (task.splits - self.spent) // task.threads)
            status, made = worker.explore(task.horizon, task.nogoods, splits, self._pause)
            with self._changed:
                self.spent, self._has_begun = self.spent + made, True
                if status == REFUTED:
                    return
                if status == FOUND:
                    self.schedule = worker.schedule()
                if status != PAUSED or self._is_over():
                    self._stop.request()
                    worker.give_all()
                    return
                while len(self._waiting) < self._idle and worker.spare:
                    self._waiting.append(worker.give())
                    self._changed.notify()
                self._pause[0] = len(self._waiting) < self._idle

    def _is_over(self) -> bool:
        used_up = self.spent >= self._task.splits or self._clock.requested
        return (self._has_begun and used_up) or self._stop.requested
