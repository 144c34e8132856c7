"""A Dask cluster, as an executor."""

import contextlib
import logging
import signal
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Executor, Future
from typing import Any, TypeVar

from jsbound.core import InputError, __version__

Value = TypeVar("Value")

_CONNECT_SECONDS = 10
_RECOUNT_SECONDS = 2.0
_SETTINGS = {"distributed.admin.large-graph-warning-threshold": "1GB"}  # a task can hold a tree
# A scheduler logs whole tasks, by default up to half a gigabyte of them for each worker.
_LOG_LENGTH = "distributed.admin.low-level-log-length"
_LOCAL_SETTINGS = {
    _LOG_LENGTH: 0,
    "distributed.admin.tick.interval": "500ms",
    "distributed.worker.profile.enabled": False,
}
_LOCAL = {
    "threads_per_worker": 1,
    "memory_limit": None,
    "host": "127.0.0.1",
    "dashboard_address": "127.0.0.1:0",  # its server starts even without the dashboard
    "scheduler_kwargs": {"dashboard": False},
    "silence_logs": logging.CRITICAL,
}


class Cluster(Executor):
    """Dask gives the task of a worker that has died to another."""

    def __init__(self, client: Any) -> None:
        self._client, self._executor = client, client.get_executor(pure=False)
        self._threads, self._recount_at = 0, 0.0

    @property
    def threads(self) -> int:
        """At least 1, since a task can wait for a worker. Workers may come and go."""
        if time.monotonic() >= self._recount_at:
            with contextlib.suppress(Exception):  # if the scheduler is gone, the tasks say so
                self._threads = sum(self._client.nthreads().values())
            self._recount_at = time.monotonic() + _RECOUNT_SECONDS
        return max(1, self._threads)

    def submit(self, fn: Callable[..., Value], /, *args: Any, **kwargs: Any) -> Future[Value]:
        try:
            return self._executor.submit(_call, __version__, _Opaque(fn, args, kwargs))
        except Exception as error:
            failed: Future[Value] = Future()
            failed.set_exception(error)
            return failed

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._executor.shutdown(wait)


class _Opaque:
    """A call. Dask would search plain lists and tuples for tasks, and rebuild them."""

    def __init__(self, function: Callable[..., Any], args: Any, kwargs: Any) -> None:
        self.function, self.args, self.kwargs = function, args, kwargs


def _call(version: str, call: _Opaque) -> Any:
    if version != __version__:
        raise InputError(f"a worker has jsbound {__version__}, and this is {version}")
    return call.function(*call.args, **call.kwargs)


@contextlib.contextmanager
def connected(cluster: Any, workers: int) -> Iterator[Cluster]:
    """`cluster` is "local" for `workers` new processes, a scheduler's address, or a Client."""
    try:
        import dask
        from distributed import Client, LocalCluster
    except ImportError as error:
        raise InputError(
            "a cluster needs Dask; in jsbound's folder, run: pip install '.[cluster]'"
        ) from error
    with contextlib.ExitStack() as stack:
        stack.enter_context(dask.config.set(_SETTINGS))
        if isinstance(cluster, Client):
            client = cluster
        elif not isinstance(cluster, str) or not cluster.strip():
            raise InputError(f"the cluster is {cluster!r}; give local or a scheduler's address")
        else:
            if cluster == "local":
                stack.enter_context(dask.config.set(_LOCAL_SETTINGS))
                with _deaf_children():
                    cluster = stack.enter_context(LocalCluster(n_workers=workers, **_LOCAL))
            try:
                client = Client(cluster, timeout=_CONNECT_SECONDS, set_as_default=False)
            except (OSError, ValueError, TypeError) as error:
                raise InputError(f"cannot reach a Dask scheduler at {cluster}: {error}") from error
            stack.callback(client.close)
        _greet(client)
        executor = Cluster(client)
        stack.callback(executor.shutdown, wait=False)
        yield executor


@contextlib.contextmanager
def failures_reported() -> Iterator[None]:
    """For callers that cannot go on without the cluster."""
    from distributed import KilledWorker
    from distributed.client import ClosedClientError

    try:
        yield
    except (CancelledError, ClosedClientError, KilledWorker, OSError) as error:
        raise InputError(f"the cluster failed: {error!r}") from error


@contextlib.contextmanager
def _deaf_children() -> Iterator[None]:
    """A terminal sends Ctrl-C to the workers too. Those started here leave it to this process."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it later would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _greet(client: Any) -> None:
    import dask

    try:
        answers = client.run(_call, __version__, _Opaque(str, (), {}))
    except Exception as error:
        raise InputError(f"each worker needs jsbound {__version__}: {error}") from error
    if not answers:
        logging.getLogger("jsbound").info("The cluster has no workers yet; waiting for some.")
    if client.run_on_scheduler(dask.config.get, _LOG_LENGTH, 0) != 0:
        logging.getLogger("jsbound").info(
            "The scheduler keeps old tasks, which can take gigabytes. To stop that, start it with "
            "DASK_DISTRIBUTED__ADMIN__LOW_LEVEL_LOG_LENGTH=0."
        )
