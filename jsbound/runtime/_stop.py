"""When a run ends: a time limit, and a flag that compiled loops can poll."""

import threading
import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic, overload

from jsbound.core import InputError, Ints
from jsbound.runtime._jit import clock

_POLL_SECONDS = 0.02
_GRACE_SECONDS = 0.6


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

    def run(self, tasks: Sequence[Callable[[], object]]) -> None:
        """Run each task on a thread of its own, until all have returned.

        The calling thread stays free to raise the flag at the time limit or on Ctrl-C. After
        Ctrl-C, a task that does not come back (it may be compiling) is left behind. A task's
        exception stops the others, and is raised here.
        """
        errors: list[BaseException] = []

        def guarded(task: Callable[[], object], done: threading.Event) -> None:
            try:
                task()
            except BaseException as error:
                errors.append(error)
                self.request()
            finally:
                done.set()

        finished = [threading.Event() for _ in tasks]
        try:
            for task, done in zip(tasks, finished, strict=True):
                threading.Thread(target=guarded, args=(task, done), daemon=True).start()
            for done in finished:
                while not done.wait(min(self.remaining, _POLL_SECONDS) or _POLL_SECONDS):
                    if not self.remaining:
                        self.request()
        except KeyboardInterrupt:
            self.interrupted = True
            self.request()
            deadline = time.perf_counter() + _GRACE_SECONDS
            for done in finished:
                done.wait(max(0.0, deadline - time.perf_counter()))
        if errors:
            raise errors[0]


def peek(shared: Ints, index: int) -> int:
    """Read a value that another thread writes. LLVM would hoist a plain read out of its loop."""
    return int(shared[index])


@intrinsic
def _atomic_load(typing_context: Any, shared: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(shared)(context, builder, arguments[0]).data
        return builder.load_atomic(builder.gep(data, [arguments[1]]), "monotonic", 8)

    return types.int64(shared, types.intp), generate


@overload(peek, jit_options={"_nrt": False, "forceinline": True})
def _compile_peek(shared, index):  # type: ignore[no-untyped-def]  # numba compares the signatures
    return lambda shared, index: _atomic_load(shared, index)
