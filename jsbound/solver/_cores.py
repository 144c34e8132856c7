"""Keeping threads on different cores.

Threads that pass the GIL back and forth look to Linux like one task, and it leaves them on one core
for milliseconds at a time. That is a large part of a short run.
"""

import contextlib
import os
import sys


def keep_apart(index: int, count: int) -> None:
    """Confine the calling thread to cores that the other `count` - 1 threads do not get."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            cores = sorted(os.sched_getaffinity(0))
            if count <= len(cores):
                os.sched_setaffinity(0, cores[index::count])


def set_free() -> None:
    """Give the calling thread, and whatever it starts, all of the process's cores again."""
    if sys.platform == "linux":
        with contextlib.suppress(OSError):
            os.sched_setaffinity(0, os.sched_getaffinity(os.getpid()))
