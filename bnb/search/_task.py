"""A time slice of search for another process. It carries all that it needs, so any can do it."""

from typing import NamedTuple

import numpy as np

from jsbound.bnb.search._dive import FOUND, PAUSED, REFUTED
from jsbound.bnb.search._rating_exchange import Experience, absorb, experience_of
from jsbound.bnb.search._space import Space
from jsbound.bnb.search._tree import Subtree
from jsbound.bnb.search._worker import Worker
from jsbound.core import Instance, Ints, Plan
from jsbound.runtime import Board, Stop


class Task(NamedTuple):
    """Explore the subproblems, last first, until `splits` or `seconds` are used up."""

    instance: Instance
    space: Space
    horizon: int
    nogoods: Ints
    experience: Experience
    subproblems: list[Ints]  # the decisions that lead to each
    splits: int
    seconds: float


class Outcome(NamedTuple):
    explored: list[Subtree]  # in the order of the work; only the last can have branches left
    splits: int
    experience: Experience  # of the choices whose ratings changed
    schedule: Ints | Plan | None  # a schedule within the horizon


def run_task(task: Task) -> Outcome:
    board = Board(task.instance, Stop(task.seconds))
    layout = task.space.layout(board.any_shop)
    choices = task.space.choices(board.any_shop, layout)
    absorb(choices, task.experience)
    before = choices._replace(ratings=choices.ratings.copy())
    worker, no_pause = Worker(board, layout, choices), np.zeros(1, np.int64)
    explored: list[Subtree] = []
    waiting, status, spent = list(task.subproblems), REFUTED, 0
    while status == PAUSED or (status == REFUTED and waiting):
        if explored and (spent >= task.splits or board.stop.requested):
            break
        if status == REFUTED:
            worker.subtree = Subtree(waiting.pop())
            explored.append(worker.subtree)
        status, made = worker.explore(
            task.horizon, task.nogoods, max(1, task.splits - spent), no_pause
        )
        spent += made
    if status != REFUTED:
        worker.give_all()
    schedule = worker.schedule() if status == FOUND else None
    return Outcome(explored, spent, experience_of(choices, before), schedule)
