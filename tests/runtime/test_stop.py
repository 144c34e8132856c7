import subprocess
import sys
import threading

from jsbound.runtime import Stop, _stop


def until_stopped(stop):
    while not stop.flag[0]:
        threading.Event().wait(0.001)


def test_a_run_is_interrupted_on_request_and_a_later_one_is_not(monkeypatch):
    monkeypatch.setattr(_stop, "_GRACE_SECONDS", 1000)
    asked, stop, later = threading.Event(), Stop(1000), Stop(1000)
    with Stop.interrupted_when(asked.is_set):
        stop.run([asked.set, lambda: until_stopped(stop)])
    later.run([asked.set])
    assert stop.interrupted and not later.interrupted


def test_the_interpreter_outlasts_a_task_that_ctrl_c_left_behind():
    """HiGHS can take seconds to notice a stop, and aborts if Python has shut down by then."""
    script = """
import _thread, signal, threading
from jsbound.runtime import Stop

def slow_to_stop():
    _thread.interrupt_main()
    returned.wait()
    threading.Event().wait(0.5)
    print("ended")

signal.signal(signal.SIGINT, signal.default_int_handler)
returned, stop = threading.Event(), Stop(1000)
stop.run([slow_to_stop])
print(stop.interrupted)
returned.set()
"""
    run = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (run.returncode, run.stdout.split(), run.stderr) == (0, ["True", "ended"], "")
