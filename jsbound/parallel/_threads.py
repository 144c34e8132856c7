"""Threads as an executor whose tasks can be cut short."""

import queue
import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from functools import partial
from typing import Any, TypeVar

from jsbound.runtime import Stop

Value = TypeVar("Value")


class Threads(Executor):
    """Unlike in a ThreadPoolExecutor, a run that nobody waits for does not hold up the exit."""

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._started = 0
        self._closed = False
        self._lock = threading.Lock()
        self._tasks: queue.SimpleQueue[tuple[Future[Any], Callable[[], Any]] | None] = (
            queue.SimpleQueue()
        )

    def submit(self, fn: Callable[..., Value], /, *args: Any, **kwargs: Any) -> Future[Value]:
        task: Future[Value] = Future()
        with self._lock:
            if not self._closed:
                self._tasks.put((task, partial(fn, *args, **kwargs)))
                if self._started < self.threads:
                    self._started += 1
                    threading.Thread(target=self._work, daemon=True).start()
                return task
        task.cancel()
        return task

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = True) -> None:
        """Cancel the tasks that wait, and end the runs under way as on Ctrl-C. It never waits."""
        with self._lock:
            self._closed = True
            for _ in range(self._started):
                self._tasks.put(None)

    def _work(self) -> None:
        with Stop.interrupted_when(lambda: self._closed):
            for task, call in iter(self._tasks.get, None):
                if self._closed:
                    task.cancel()
                if task.set_running_or_notify_cancel():
                    try:
                        task.set_result(call())
                    except BaseException as error:
                        task.set_exception(error)
