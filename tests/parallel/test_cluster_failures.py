"""A scheduler on loopback, with its workers in this process, that fails in each way."""

import logging
import threading
from contextlib import suppress
from types import SimpleNamespace

import pytest
from dask import config
from distributed import LocalCluster

import jsbound
from jsbound.parallel import _cluster, _connection, _coordinator, _remote_call, connected

FT10 = jsbound.load("ft10")
pytestmark = pytest.mark.slow


@pytest.fixture
def dask(monkeypatch):
    monkeypatch.setattr(_coordinator, "_SMALL_WORK", 0)
    monkeypatch.setattr(_coordinator, "_PATIENCE", 1000)
    monkeypatch.setattr(_cluster, "_WATCH_SECONDS", 0.05)
    monkeypatch.setattr(_connection, "_CLOSE_SECONDS", 0.1)
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        processes=False,
        protocol="tcp",
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        silence_logs=logging.CRITICAL,
    ) as cluster:
        cluster.thaw, cluster.is_killed = threading.Event(), False
        yield cluster
        cluster.thaw.set()
        if cluster.is_killed:  # or else Dask would try for 30 s to say goodbye
            with config.set({"distributed.comm.timeouts.connect": "0.2s"}), suppress(OSError):
                cluster.close()


def freeze(dask):
    dask.loop.add_callback(dask.thaw.wait)


def kill(dask):
    """No goodbyes: the scheduler's port closes, and its connections break."""

    async def abort():
        dask.scheduler.stop()
        for connection in list(dask.scheduler._comms):
            connection.abort()
        await dask.scheduler.close()

    dask.is_killed = True
    dask.loop.add_callback(abort)


def lose_workers(dask):
    dask.scale(0)


def before_task(monkeypatch, number, act):
    """Return the list of the tasks that were sent."""
    tasks, send = [], _cluster.Cluster.send

    def sending(cluster, call, worker=None):
        if len(tasks) == number:
            call = act() or call
        tasks.append(send(cluster, call, worker))
        return tasks[-1]

    monkeypatch.setattr(_cluster.Cluster, "send", sending)
    return tasks


def prove(dask, proof):
    result = jsbound.lower_bound(
        FT10, target=930, cluster=dask.scheduler_address, proof=proof, workers=1, time_limit=300
    )
    assert result.lower_bound == jsbound.check(FT10, proof).lower_bound == 930


@pytest.mark.parametrize(
    ("mishap", "warning"),
    [(kill, "does not answer"), (freeze, "does not answer"), (lose_workers, "has no workers")],
)
def test_a_proof_and_other_calls_outlast_the_cluster(
    dask, monkeypatch, caplog, tmp_path, mishap, warning
):
    def act():
        monkeypatch.setattr(_cluster, "_SILENT_SECONDS", 0.3 if mishap is freeze else 1000)
        threading.Event().wait(0.2)  # for the next look at the scheduler
        mishap(dask)

    before_task(monkeypatch, 1, act)
    with connected(dask.scheduler_address, 1) as remote:
        prove(dask, tmp_path / "proof")
        assert remote.submit(abs, -3).result() == 3
        while warning not in caplog.text:
            threading.Event().wait(0.01)


def test_a_frozen_scheduler_does_not_defeat_the_time_limit(dask, monkeypatch):
    monkeypatch.setattr(_cluster, "_SILENT_SECONDS", 1000)
    before_task(monkeypatch, 0, lambda: freeze(dask))
    result = jsbound.solve(
        jsbound.load("ta41"), cluster=dask.scheduler_address, workers=1, time_limit=1
    )
    assert result.status == "feasible" and not result.interrupted


def fail():
    raise MemoryError("in a worker")


def test_one_failed_task_does_not_drop_the_cluster(dask, monkeypatch, caplog, tmp_path):
    tasks = before_task(monkeypatch, 0, lambda: fail)
    prove(dask, tmp_path / "proof")
    assert "in a worker" in caplog.text
    assert sum(task.exception() is None for task in tasks) > 2


RELEASE = threading.Event()


def hang():
    RELEASE.wait()


def test_the_part_of_a_frozen_worker_goes_to_others(dask, monkeypatch, tmp_path):
    monkeypatch.setattr(_coordinator, "_PATIENCE", 0.2)
    tasks = before_task(monkeypatch, 0, lambda: hang)
    try:
        prove(dask, tmp_path / "proof")
    finally:
        RELEASE.set()
    assert tasks


def test_a_call_is_repeated_here_and_its_own_error_stands(dask, monkeypatch, caplog):
    with connected(dask.scheduler_address, 1) as remote:
        assert isinstance(remote.submit(int, "x").exception(), ValueError)
        assert "task failed" not in caplog.text
        before_task(monkeypatch, 0, lambda: fail)
        assert remote.submit(int, "7").result() == 7
    assert "task failed" in caplog.text


def thread_name():
    return threading.current_thread().name


def test_workers_that_join_late_get_the_work(dask):
    dask.scale(0)
    while dask.scheduler.workers:
        threading.Event().wait(0.01)
    with connected(dask.scheduler_address, 1) as remote:
        assert "Dask" not in remote.submit(thread_name).result()
        dask.scale(1)
        while not remote.threads:
            threading.Event().wait(0.01)
        assert "Dask" in remote.submit(thread_name).result()


def test_a_build_is_its_sources_whatever_their_line_endings(tmp_path, monkeypatch):
    def build_of(text):
        (tmp_path / "rule.py").write_bytes(text)
        return _remote_call.build.__wrapped__()

    spec = SimpleNamespace(origin=str(tmp_path / "__init__.py"))
    monkeypatch.setattr(_remote_call, "find_spec", lambda package: spec)
    assert build_of(b"a = 1\n") == build_of(b"a = 1\r\n") != build_of(b"a = 2\n")
