"""When a run ends: a time limit, and a flag that compiled loops can poll."""

import atexit
import contextlib
import os
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar

import numpy as np

from jsbound.core import InputError, Ints
from jsbound.runtime._clock import clock

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.6  # ample for a task that polls the flag, and still prompt to a user
_EXIT_SECONDS = 60.0  # longer than any compilation; a user's generator may never come back

_asked_to_stop: ContextVar[Callable[[], bool]] = ContextVar("asked_to_stop", default=lambda: False)
_under_way: dict[threading.Event, "Stop"] = {}  # each task's sign of its end, and its run


class Stop:
    """The clock of one run. Kernels poll `peek(stop.flag, 0)`; Python reads `stop.requested`."""

    def __init__(self, time_limit: float) -> None:
        if not (isinstance(time_limit, int | float | np.number) and time_limit >= 0):
            raise InputError(f"the time limit is {time_limit!r}; give seconds, 0 or more, or inf")
        self.time_limit = float(time_limit)
        self.flag: Ints = np.zeros(1, np.int64)
        self.interrupted = False
        self._start = clock.now()

    @property
    def elapsed(self) -> float:
        return clock.now() - self._start

    @property
    def remaining(self) -> float:
        return max(0.0, self.time_limit - self.elapsed)

    @property
    def requested(self) -> bool:
        return bool(self.flag[0]) or not self.remaining

    def request(self) -> None:
        self.flag[0] = 1

    @staticmethod
    @contextlib.contextmanager
    def interrupted_when(asked: Callable[[], bool]) -> Iterator[None]:
        """Runs that this thread starts within the block end as on Ctrl-C, once `asked()`."""
        token = _asked_to_stop.set(asked)
        try:
            yield
        finally:
            _asked_to_stop.reset(token)

    def run(self, tasks: Sequence[Callable[[], object]]) -> None:
        """Run each task on a thread of its own, until all have returned.

        The calling thread stays free to raise the flag at the time limit or on Ctrl-C. After
        Ctrl-C, a task that does not come back (it may be compiling) is left to end on its own. A
        task's exception stops the others, and is raised here.
        """
        errors: list[BaseException] = []

        def guarded(task: Callable[[], object], done: threading.Event) -> None:
            _under_way[done] = self
            try:
                task()
            except BaseException as error:
                errors.append(error)
                self.request()
            finally:
                _under_way.pop(done, None)
                done.set()

        finished: list[threading.Event] = []
        try:
            for task in tasks:
                finished.append(done := threading.Event())
                threading.Thread(target=guarded, args=(task, done), daemon=True).start()
            for done in finished:
                self._wait_for(done)
        except BaseException as error:  # not only Ctrl-C: a program's own handler may exit
            self.request()
            if not isinstance(error, KeyboardInterrupt):
                raise
            self.interrupted = True
            _wait_for_all(finished, _GRACE_SECONDS)
        if errors:
            raise errors[0]

    def _wait_for(self, done: threading.Event) -> None:
        asked = _asked_to_stop.get()
        while not asked():
            if done.wait(min(self.remaining, _POLL_SECONDS) or _POLL_SECONDS):
                return
            if not self.remaining:
                self.request()
        raise KeyboardInterrupt


def _wait_for_all(events: Sequence[threading.Event], seconds: float) -> None:
    deadline = time.perf_counter() + seconds
    for event in events:
        event.wait(max(0.0, deadline - time.perf_counter()))


@atexit.register
def _end_tasks() -> None:
    """A thread that is in HiGHS or LLVM while the interpreter shuts down aborts the process."""
    tasks = _under_way.copy()
    for stop in tasks.values():
        stop.request()
    _wait_for_all(list(tasks), _EXIT_SECONDS)


if hasattr(os, "register_at_fork"):  # a child has none of its parent's threads
    os.register_at_fork(after_in_child=_under_way.clear)
