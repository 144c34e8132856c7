"""A Dask cluster as an executor that never makes its caller wait for the scheduler.

Dask's blocking calls wait for ever on a scheduler that is frozen. So all traffic runs as coroutines
on the client's event loop, and a thread of ours watches whether the scheduler still answers.
"""

import asyncio
import contextlib
import logging
import operator
import threading
from collections.abc import Callable, Coroutine, Mapping
from concurrent.futures import (
    CancelledError,
    Executor,
    Future,
    InvalidStateError,
    wait,
)
from functools import partial
from typing import Any, TypeVar

from jsbound.parallel._remote_call import RemoteCall
from jsbound.parallel._threads import Threads

Value = TypeVar("Value")

_WATCH_SECONDS = 0.5
_SILENT_SECONDS = 10.0  # a busy scheduler can pause for seconds, and a false alarm costs its tasks
_FIRST_COUNT_SECONDS = 3.0  # after that, the work begins here
_STEP_SECONDS = 0.1
_log = logging.getLogger("jsbound")


class Unavailable(Exception):
    """The scheduler or the worker went away. The task itself is not at fault."""


class Cluster(Executor):
    """What `submit` gets is done whatever becomes of the cluster, if need be on `threads` here."""

    def __init__(self, client: Any, threads: int) -> None:
        self._client = client
        self._workers: Mapping[str, int] = {}
        self._sent: dict[Future[Any], str | None] = {}  # and the worker that each is tied to
        self._here = Threads(threads)
        self._closed = threading.Event()
        self._warned: set[str] = set()
        self._trouble: str | None = None
        self._counted = threading.Event()
        threading.Thread(target=self._watch, daemon=True).start()
        self._counted.wait(_FIRST_COUNT_SECONDS)

    @property
    def workers(self) -> Mapping[str, int]:
        """The threads of each worker, by address. Empty while the cluster is unavailable."""
        return self._workers if self._client.status == "running" else {}

    @property
    def threads(self) -> int:
        return sum(self.workers.values())

    def submit(self, fn: Callable[..., Value], /, *args: Any, **kwargs: Any) -> Future[Value]:
        outcome: Future[Value] = Future()
        self._attempt(partial(fn, *args, **kwargs), outcome)
        return outcome

    def send(self, call: Callable[[], Value], worker: str | None = None) -> Future[Value]:
        """One attempt on the cluster. Without a `worker`, Dask repeats it if one dies."""
        sent: Future[Value] = Future()
        self._sent[sent] = worker
        sent.add_done_callback(self._sent.pop)
        if self.workers and not self._closed.is_set():
            running = self._start(self._compute(call, worker, sent))
            sent.add_done_callback(lambda _: self._cancel(running))
        else:
            _settle(sent, error=Unavailable())
        return sent

    def ask(self, method: Callable[..., Any], *args: Any, seconds: float) -> Any:
        """The answer to a method of the client. Raises TimeoutError if none comes in `seconds`."""

        async def answer() -> Any:
            return await method(*args)  # on its own loop, a client's methods are asynchronous

        running = self._start(answer())
        # Steps are counted, so that time for which this process was suspended is not.
        for _ in range(round(seconds / _STEP_SECONDS)):
            if wait([running], _STEP_SECONDS).done:
                return running.result()
            if self._client.status != "running":
                break
        self._cancel(running)
        raise TimeoutError

    def warn_of_failure(self, error: BaseException) -> None:
        """Once for each kind of error."""
        if not isinstance(error, Unavailable) and type(error).__name__ not in self._warned:
            self._warned.add(type(error).__name__)
            _log.warning("A task failed on the cluster, and is done elsewhere: %r", error)

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Give up all that is not done. It never waits."""
        self._closed.set()
        self._here.shutdown()
        for sent in self._sent.copy():
            _settle(sent, error=Unavailable())

    def _attempt(self, call: Callable[[], Value], outcome: Future[Value]) -> None:
        def ended(sent: Future[Value]) -> None:
            if (error := sent.exception()) is None:
                return _settle(outcome, sent.result())
            queued = self._here.submit(self._make_up_for, error, call, outcome)
            queued.add_done_callback(
                lambda _: _settle(outcome, error=error) if queued.cancelled() else None
            )

        self.send(call).add_done_callback(ended)

    def _make_up_for(
        self, failure: BaseException, call: Callable[[], Value], outcome: Future[Value]
    ) -> None:
        """An error that the call raises here too is its true outcome, and no worker's fault."""
        if outcome.cancelled():
            return
        if isinstance(failure, Unavailable) and self.workers:  # the cluster is back
            return self._attempt(call, outcome)
        try:
            value = call()
        except BaseException as error:
            _settle(outcome, error=error)
        else:
            self.warn_of_failure(failure)
            _settle(outcome, value)

    async def _compute(
        self, call: Callable[[], Any], worker: str | None, sent: Future[Any]
    ) -> None:
        try:
            task = self._client.submit(operator.call, RemoteCall(call), pure=False, workers=worker)
            try:
                # Dask fetches results together, so a cancellation there would hit the others. The
                # callback reads the exception of one that was given up, or asyncio would log it.
                fetching = asyncio.ensure_future(task)
                fetching.add_done_callback(lambda done: done.cancelled() or done.exception())
                _settle(sent, await asyncio.shield(fetching))
            finally:
                task.release()
        except asyncio.CancelledError:  # if that was not our doing, somebody still waits
            _settle(sent, error=ConnectionError("Dask gave up on its result"))
            raise
        except Exception as error:
            lost = isinstance(error, CancelledError) or self._client.status != "running"
            _settle(sent, error=Unavailable() if lost else error)

    def _start(self, coroutine: Coroutine[Any, Any, Value]) -> Future[Value]:
        try:
            return asyncio.run_coroutine_threadsafe(coroutine, self._client.loop.asyncio_loop)
        except RuntimeError:  # the client's owner has closed it, as the next look will show
            coroutine.close()
            return Future()

    @staticmethod
    def _cancel(running: Future[Any]) -> None:
        with contextlib.suppress(RuntimeError):  # the loop is closed
            running.cancel()

    def _watch(self) -> None:
        while not self._closed.is_set():
            self._look()
            self._counted.set()
            self._closed.wait(_WATCH_SECONDS)

    def _look(self) -> None:
        """Count the workers, say when all are lost or back, and fail the tasks of the lost."""
        try:
            self._workers = self.ask(self._client.nthreads, seconds=_SILENT_SECONDS)
            trouble = None if self._workers else "The cluster has no workers"
        except Exception:
            self._workers, trouble = {}, "The cluster's scheduler does not answer"
        if trouble != self._trouble and not self._closed.is_set():
            self._trouble = trouble
            if trouble:
                _log.warning("%s. Meanwhile the work goes on in this process.", trouble)
            else:
                _log.info("The cluster is at work.")
        for sent, worker in self._sent.copy().items():
            if trouble or (worker and worker not in self._workers):
                _settle(sent, error=Unavailable())


def _settle(future: Future[Any], value: Any = None, error: BaseException | None = None) -> None:
    """The first outcome stands: a task's answer can cross with the news that it was lost."""
    with contextlib.suppress(InvalidStateError):
        if error is None:
            future.set_result(value)
        else:
            future.set_exception(error)
