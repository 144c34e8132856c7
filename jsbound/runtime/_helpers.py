"""Compiling on several cores.

Numba compiles one function at a time in a process. So a thread that needs a kernel while another
is compiling hands it to a helper process. Whatever goes wrong there, the kernel is compiled here
instead, which also shows the error.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from importlib import import_module

from jsbound.runtime._cores import usable_cores
from jsbound.runtime._jit import Kernel, kernels
from jsbound.runtime._machine_code import MachineCode
from jsbound.runtime._signature import Group

_MOST_HELPERS = 7  # each takes some 300 MB, and few runs have more kernels to compile at once
_IDLE_SECONDS = 4.0  # a thread's next kernel comes at once, or much later
_START = f"import sys; sys.path[:] = sys.argv[1:]; from {__name__} import serve; serve()"


class _Helper:
    """A process that is started when it is needed, and ends when idle or when its input closes."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> subprocess.Popen[bytes]:
        if self._process is None or self._process.poll() is not None:
            self._close()
            self._process = subprocess.Popen(
                [sys.executable, "-Pc", _START, *sys.path],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                start_new_session=True,  # Ctrl-C is for the caller to handle
            )
        return self._process

    def compile(self, kernel: Kernel, signature: Group) -> MachineCode | None:
        try:
            request = pickle.dumps((kernel.name, kernel.stamp, signature))
            process = self.start()
            assert process.stdin and process.stdout
            process.stdin.write(request)
            process.stdin.flush()
            return MachineCode(*pickle.load(process.stdout))
        except Exception:
            self._close()
            return None

    def _close(self) -> None:
        process, self._process = self._process, None
        if process:
            with contextlib.suppress(OSError), process:
                process.kill()


class _Pool:
    """The compilers that are free: helpers, and None for this process."""

    def __init__(self) -> None:
        self.reset()

    def reset(self) -> None:
        # In a program that embeds Python, the executable is that program.
        is_python = os.path.basename(sys.executable or "").lower().startswith("python")
        count = min(usable_cores() - 1, _MOST_HELPERS) if is_python else 0
        self._free: list[_Helper | None] = [None, *(_Helper() for _ in range(count))]
        self._changed = threading.Condition()
        self._last = threading.local()
        self._used = False

    def compile(self, kernel: Kernel, signature: Group) -> MachineCode:
        with self._changed:
            # A helper takes a second to load numba, so the first does that while we do the same.
            if not self._used and len(self._free) > 1 and (first := self._free[1]):
                with contextlib.suppress(OSError):
                    first.start()
            self._used = True
            self._changed.wait_for(lambda: self._free)
            # A thread's kernels tend to share routines, which its last compiler still has.
            last = getattr(self._last, "helper", None)
            helper = self._last.helper = last if last in self._free else self._free[0]
            self._free.remove(helper)
        try:
            return (helper and helper.compile(kernel, signature)) or kernel.compile(signature)
        finally:
            with self._changed:
                self._free.insert(0, helper)
                self._changed.notify()


pool = _Pool()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=pool.reset)  # the pipes are the parent's


def serve() -> None:
    """The life of a helper. It leaves at the first trouble, and its caller carries on alone."""
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    import_module("jsbound.runtime._compiler").start_numba()

    def leave_if_idle() -> threading.Timer:
        timer = threading.Timer(_IDLE_SECONDS, os._exit, [0])
        timer.start()
        return timer

    idle = leave_if_idle()

    def answer(name: tuple[str, str], stamp: bytes, signature: Group) -> None:
        nonlocal idle
        try:
            import_module(name[0])
            if kernels[name].stamp != stamp:
                raise ImportError("the sources have changed since the caller read them")
            code = kernels[name].compile(signature)
            idle = leave_if_idle()
            answers.write(pickle.dumps(tuple(code)))
            answers.flush()
        except BaseException:
            os._exit(1)

    try:
        while True:  # this thread only reads, so that it notices at once if the caller is gone
            request = pickle.load(sys.stdin.buffer)
            idle.cancel()
            threading.Thread(target=answer, args=request).start()
    finally:
        os._exit(0)
