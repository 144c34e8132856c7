"""What only a real process shows: imports, pipes, terminals and signals."""

import contextlib
import json
import os
import signal
import subprocess
import sys

import pytest
from shop_files import WORKSHOP

import jsbound

JSBOUND = [sys.executable, "-m", "jsbound"]
posix = pytest.mark.skipif(os.name != "posix", reason="needs signals and terminals")


def imports_of(*arguments):
    command = [sys.executable, "-X", "importtime", *JSBOUND[1:], *arguments]
    run = subprocess.run(command, capture_output=True, text=True, check=True)
    return {line.split("|")[-1].strip() for line in run.stderr.splitlines()}, run.stdout


def test_help_and_version_load_nothing_heavy():
    for option, expected in [("--help", "solve"), ("--version", jsbound.__version__)]:
        modules, out = imports_of(option)
        assert expected in out and "typer" in modules
        assert not modules & {"numpy", "numba", "rich"}


def test_solve_loads_only_what_it_needs():
    modules, out = imports_of("solve", "ft06")
    assert "optimal: makespan 55" in out
    assert not modules & {"matplotlib", "pyomo", "highspy", "ortools", "python_calamine"}


def test_an_instance_comes_through_a_pipe():
    run = subprocess.run([*JSBOUND, "convert", "-"], input=WORKSHOP, capture_output=True, text=True)
    assert run.stdout.endswith("3 3\n0 30 1 15\n1 20 0 10 2 25\n2 40\n")


def wait_for_a_gap(stream):
    seen = b""
    while b"gap" not in seen:
        chunk = os.read(stream, 4096)
        assert chunk, seen
        seen += chunk
    return seen


@posix
def test_ctrl_c_on_a_terminal_keeps_the_best_so_far(tmp_path):
    import pty

    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*JSBOUND, "solve", "ta41", "--json", "--workers", "1", "--proof", "p", "--schedule", "s"],
        stdout=subprocess.PIPE,
        stderr=theirs,
        cwd=tmp_path,
        env=os.environ | {"TERM": "xterm"},
        # A test runner in the background passes on an ignored SIGINT.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    os.close(theirs)
    with process, contextlib.closing(os.fdopen(ours, "rb")):
        assert b"\x1b[" in wait_for_a_gap(ours)
        process.send_signal(signal.SIGINT)
        result = json.loads(process.communicate()[0])
    assert (process.returncode, result["status"], result["interrupted"]) == (130, "feasible", True)
    ta41 = jsbound.load("ta41")
    assert jsbound.check(ta41, tmp_path / "s").makespan == result["makespan"]
    assert jsbound.check(ta41, tmp_path / "p").lower_bound == result["lower_bound"]


@posix
def test_a_kill_leaves_the_old_files_whole(tmp_path):
    for name in "ps":
        (tmp_path / name).write_text("old")
    command = [*JSBOUND, "solve", "ta41", "--workers", "1", "--proof", "p", "--schedule", "s"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, cwd=tmp_path) as process:
        assert b"\x1b" not in wait_for_a_gap(process.stderr.fileno())
        process.kill()
    assert [(tmp_path / name).read_text() for name in "ps"] == ["old", "old"]
