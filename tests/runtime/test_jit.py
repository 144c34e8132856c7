import gc
import os
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from typing import NamedTuple

import numpy as np
import pytest

from jsbound.runtime import _jit, before_compiling, clock, kernel
from jsbound.runtime.jit._signature import quick_key, type_of

CALLER = """
from jsbound.runtime import kernel
from jsbound_callee import value

@kernel
def entry(number):
    return number + value()
"""
CALLEE = """
from jsbound.runtime import inline

@inline
def value():
    return {}
"""


class Pair(NamedTuple):
    first: object
    second: object


class Project:
    """Two modules with a kernel, which each `run` loads anew, as a new process would."""

    def __init__(self, folder, monkeypatch):
        self.folder, self.compiled = folder, 0
        (folder / "jsbound_caller.py").write_text(CALLER)
        self.set_value(1)
        monkeypatch.syspath_prepend(folder)
        monkeypatch.setattr(sys, "dont_write_bytecode", True)
        monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
        monkeypatch.setenv("XDG_CACHE_HOME", str(folder / "home"))
        compile_it = _jit.Kernel.compile

        def counted(kernel, signature):
            self.compiled += 1
            return compile_it(kernel, signature)

        monkeypatch.setattr(_jit.Kernel, "compile", counted)

    def set_value(self, value):
        (self.folder / "jsbound_callee.py").write_text(CALLEE.format(value))

    def load(self):
        for name in ("jsbound_caller", "jsbound_callee"):
            sys.modules.pop(name, None)
        return import_module("jsbound_caller").entry

    def run(self):
        return self.load()(0), self.compiled

    @property
    def files(self):
        return sorted(self.folder.rglob("*.kernel"))


@pytest.fixture
def project(tmp_path, monkeypatch):
    return Project(tmp_path, monkeypatch)


def test_the_cache_is_used_until_a_callee_in_another_file_changes(project):
    assert [project.run(), project.run()] == [(1, 1), (1, 1)]
    project.set_value(2)
    assert [project.run(), project.run()] == [(2, 2), (2, 2)]
    assert len(project.files) == 1


def test_compiling_leaves_the_collector_as_the_caller_set_it(project):
    frozen, held = gc.get_freeze_count(), []
    assert project.run() == (1, 1)
    assert gc.isenabled() and gc.get_freeze_count() <= frozen
    project.set_value(2)
    gc.freeze()
    try:
        assert project.run() == (2, 2)
        assert not any(each is held for each in gc.get_objects())  # which lists nothing frozen
    finally:
        gc.unfreeze()


def test_a_failed_write_leaves_no_stale_code_in_use(project, monkeypatch):
    def full_disk(path, data):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    project.run()
    project.set_value(2)
    with monkeypatch.context() as patch:
        patch.setattr("pathlib.Path.write_bytes", full_disk)
        assert project.run() == (2, 2)
    assert not list(project.folder.rglob("*.part"))
    assert project.run() == (2, 3)


@pytest.mark.parametrize(
    "damage",
    [lambda data: b"", lambda data: data[:-100], lambda data: data[:200] + b"\xcc" + data[200:]],
    ids=["empty", "cut off", "changed"],
)
def test_a_damaged_cache_is_rebuilt(project, damage):
    project.run()
    [file] = project.files
    file.write_bytes(damage(file.read_bytes()))
    assert [project.run(), project.run()] == [(1, 2), (1, 2)]


def test_the_home_folder_serves_where_the_package_cannot_be_written(project):
    (project.folder / "__pycache__").write_text("not a folder")
    assert [project.run(), project.run()] == [(1, 1), (1, 1)]
    assert project.files[0].is_relative_to(project.folder / "home")


def test_sources_that_change_after_import_do_not_get_the_old_code(project):
    entry = project.load()
    project.set_value(2)
    assert entry(0) == 1
    assert project.run() == (2, 2)


def test_code_that_numba_compiled_before_a_change_is_not_saved_as_that_after(project):
    (project.folder / "jsbound_callee.py").write_text(CALLEE.format("STEP") + "STEP = 1")
    entry = project.load()
    assert entry(0) == 1
    sys.modules["jsbound_callee"].STEP = 2
    entry(0.5)  # numba still has the callee that returns 1
    (project.folder / "jsbound_callee.py").write_text(CALLEE.format("STEP") + "STEP = 2")
    assert project.load()(0.5) == 2.5


def test_zipped_sources_are_cached_until_they_change(project, monkeypatch):
    def run(value):
        with zipfile.ZipFile(project.folder / "both.zip", "w") as archive:
            archive.writestr("jsbound_caller.py", CALLER)
            archive.writestr("jsbound_callee.py", CALLEE.format(value))
        monkeypatch.syspath_prepend(project.folder / "both.zip")
        return project.run()

    assert [run(5), run(5), run(6)] == [(5, 1), (5, 1), (6, 2)]


def test_each_signature_gets_its_own_code(project):
    entry = project.load()
    assert [entry(1), entry(0.5), entry(number=np.int8(3)), entry(2)] == [2, 1.5, 4, 3]
    assert project.compiled == 3
    with pytest.raises(TypeError, match="numbers, arrays and tuples"):
        entry([1])


def test_the_quick_key_tells_apart_all_that_numba_does():
    import numba

    grid = np.zeros((3, 4), np.int64)
    frozen = np.broadcast_to(grid, grid.shape)
    arrays = [grid, grid.T, grid[:, ::2], grid[0], grid[:, 0], grid.view(np.uint64), frozen]
    tuples = [Pair(1, grid), (1, grid), Pair(grid, 1), ((1,), 1), ((1, 1),), (1, (1,))]
    values = [*arrays, *tuples, 1, 1.0, True, None, np.int32(1)]
    assert len({tuple(quick_key((value,), [])) for value in values}) == len(values)
    compiler = import_module("jsbound.runtime.jit._compiler")
    for value in values:
        assert compiler._numba_type(type_of(value)) == numba.typeof(value)


def test_a_kernel_reads_strided_arrays_and_raises_exceptions(project):
    @kernel
    def total(pair):
        if pair.second < 0:
            raise ValueError("negative")
        result = 0
        for value in pair.first:
            result += value
        return result, result > pair.second

    assert total(Pair(np.arange(10), 50)) == (45, False)
    assert total(Pair(np.arange(10)[::3], 0)) == (18, True)
    with pytest.raises(ValueError, match="negative"):
        total(Pair(np.arange(10), -1))


@pytest.mark.parametrize(("module", "stands"), [("jsbound.runtime", True), ("__main__", False)])
def test_only_our_own_compilations_stop_the_clock(module, stands):
    import numba

    readings = []

    def probe():
        pass

    @numba.extending.overload(probe)
    def typing():
        readings.extend([clock.now(), clock.now()])
        return lambda: None

    def function():
        probe()

    function.__module__ = module
    clock.now()  # as a run does every few milliseconds
    thread = threading.Thread(target=numba.njit(function))
    thread.start()
    thread.join()
    assert (readings[0] == readings[1]) == stands
    assert clock.now() < clock.now()


def test_the_clock_stands_while_a_kernel_is_compiled(project):
    readings = []
    entry = project.load()
    before_compiling(lambda: readings.extend([clock.now(), clock.now()]))
    assert entry(0) == 1
    assert readings[0] == readings[1] <= clock.now() < clock.now()


def test_threads_that_need_one_kernel_compile_it_once(project):
    with ThreadPoolExecutor(3) as threads:
        assert list(threads.map(project.load(), range(3))) == [1, 2, 3]
    assert project.compiled == 1


@pytest.mark.slow
def test_a_cached_kernel_runs_without_numba_which_can_still_be_imported(project):
    project.run()
    script = """
import sys, jsbound_caller
print(jsbound_caller.entry(41), "numba" in sys.modules)
import numba
print(numba._helperlib.__name__)
"""
    environment = {**os.environ, "PYTHONPATH": str(project.folder)}
    run = subprocess.run([sys.executable, "-c", script], env=environment, capture_output=True)
    assert run.stdout.split() == [b"42", b"False", b"numba._helperlib"], run.stderr
