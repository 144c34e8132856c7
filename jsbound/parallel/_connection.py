"""Reaching a Dask cluster, or starting one on this machine."""

import contextlib
import logging
import operator
import signal
import sys
import threading
from collections.abc import Iterator
from typing import Any

from jsbound.core import InputError
from jsbound.parallel._cluster import Cluster
from jsbound.parallel._remote_call import RemoteCall, build

_CONNECT_SECONDS = 10
_GREETING_SECONDS = 5.0  # enough to import jsbound; each task compares the builds again
_CLOSE_SECONDS = 1.0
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


@contextlib.contextmanager
def connected(cluster: Any, workers: int) -> Iterator[Cluster]:
    """`cluster` is "local" for `workers` new processes, a scheduler's address, or a Client.

    What the cluster fails to do is done here, on `workers` threads.
    """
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
            stack.callback(_close, client)
        executor = Cluster(client, workers)
        stack.callback(executor.shutdown)
        _greet(executor, client)
        yield executor


@contextlib.contextmanager
def _deaf_children() -> Iterator[None]:
    """A terminal signals the workers too. Those started here leave that to this process."""
    if sys.platform == "win32":
        yield
        return
    from multiprocessing import resource_tracker

    resource_tracker.ensure_running()  # starting it later would lift the mask
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT, signal.SIGHUP})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _greet(cluster: Cluster, client: Any) -> None:
    """Refuse another build before the work begins. Silence is for the cluster to deal with."""
    import dask

    if not cluster.workers:
        return
    try:
        cluster.ask(client.run, operator.call, RemoteCall(str), seconds=_GREETING_SECONDS)
        length = cluster.ask(
            client.run_on_scheduler, dask.config.get, _LOG_LENGTH, 0, seconds=_GREETING_SECONDS
        )
    except OSError:
        return
    except Exception as error:
        raise InputError(f"each worker needs jsbound {build()}: {error}") from error
    if length != 0:
        logging.getLogger("jsbound").info(
            "The scheduler keeps old tasks, which can take gigabytes. To stop that, start it with "
            "DASK_DISTRIBUTED__ADMIN__LOW_LEVEL_LOG_LENGTH=0."
        )


def _close(client: Any) -> None:
    """The result does not wait for a frozen scheduler to take its leave."""

    def close() -> None:
        with contextlib.suppress(Exception):
            client.close()

    closing = threading.Thread(target=close, daemon=True)
    closing.start()
    closing.join(_CLOSE_SECONDS)
