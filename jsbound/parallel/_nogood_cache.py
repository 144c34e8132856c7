"""Workers keep a search's nogoods between tasks, since those grow to megabytes."""

import uuid
from collections.abc import Callable
from functools import partial

import numpy as np

from jsbound.bnb.search import Outcome, Task, run_task
from jsbound.core import Ints
from jsbound.parallel._cluster import Unavailable

_MOST_KEPT = 4  # lists on a worker, which several searches may share

_kept: dict[uuid.UUID, Ints] = {}  # on a worker


class NogoodSender:
    """A token names one list of nogoods, which only ever grows at its end."""

    def __init__(self) -> None:
        self._token = uuid.uuid4()
        self._nogoods: Ints = np.empty((0, 2), np.int64)
        self._rows: dict[str, int] = {}  # that each worker has

    def call_for(self, task: Task, worker: str) -> Callable[[], Outcome]:
        """The task without the nogoods that this worker has."""
        old, self._nogoods = self._nogoods, task.nogoods
        if task.nogoods is not old and not np.array_equal(task.nogoods[: len(old)], old):
            self._token, self._rows = uuid.uuid4(), {}
        known, self._rows[worker] = self._rows.get(worker, 0), len(task.nogoods)
        return partial(_run, task._replace(nogoods=task.nogoods[known:]), self._token, known)

    def forget(self, worker: str) -> None:
        """Its task failed, so what it has is not known."""
        self._rows.pop(worker, None)


def _run(task: Task, token: uuid.UUID, known: int) -> Outcome:
    kept = _kept.get(token, task.nogoods[:0])
    if len(kept) < known:
        raise Unavailable("the worker no longer has the earlier nogoods")
    nogoods = np.concatenate((kept[:known], task.nogoods)) if len(task.nogoods) else kept[:known]
    if len(nogoods) > len(kept):
        _kept[token] = nogoods
        for oldest in list(_kept)[:-_MOST_KEPT]:
            _kept.pop(oldest, None)
    return run_task(task._replace(nogoods=nogoods))
