"""How jsbound compiles: two decorators, a cache that sees callees, and a compile clock."""

import contextlib
import functools
import hashlib
import logging
import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, event
from numba.extending import register_jitable

from jsbound._lazy import dependencies, source

Function = TypeVar("Function", bound=Callable[..., Any])

# Without numba's runtime, arrays are not reference-counted and cannot be allocated or returned.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """Compile an entry point that Python calls. It releases the GIL, and may not allocate.

    Compiled code reaches other modules through top-level `from jsbound... import` lines only,
    since the cache is keyed on the sources that those name.
    """
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if compiled is not function:
        with contextlib.suppress(RuntimeError):  # no writable folder, so compile in each process
            compiled._cache = _Cache(function)
    return cast(Function, compiled)


def routine(function: Function) -> Function:
    """Make a function callable from kernels. Called from Python, it runs as plain Python."""
    return cast(Function, register_jitable(**_OPTIONS)(function))


def inline(function: Function) -> Function:
    """A `routine` that is always inlined: a real call copies seven words per array that it gets."""
    return cast(Function, register_jitable(forceinline=True, **_OPTIONS)(function))


class _Cache(caching.FunctionCache):
    """Numba's cache, which goes stale also when a callee in another file changes."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _stamp(function.__module__)

    def load_overload(self, signature: Any, context: Any) -> Any:
        # Two processes that save different signatures at once can cross the index and the files.
        found = super().load_overload(signature, context)
        return found if found and tuple(found.signature.args) == tuple(signature) else None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):  # a full disk must not end a run
            super().save_overload(signature, compiled)


@functools.cache
def _stamp(module: str) -> bytes:
    """A hash of `module` and of all that it imports from jsbound, directly or not."""
    modules = [module]
    for name in modules:
        modules += [other for other in dependencies(name) if other not in modules]
    return hashlib.sha256("".join(map(source, modules)).encode()).digest()


class _CompileClock(event.Listener):
    """Measures and announces compilation, which stands outside every time limit."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._since = 0.0
        self._total = 0.0
        self._announced = False

    def on_start(self, started: Any) -> None:
        with self._lock:
            if not self._depth:
                self._since = time.perf_counter()
            self._depth += 1
        if not self._announced:
            self._announced = True
            logging.getLogger("jsbound").info("Compiling for first use; later runs start at once.")

    def on_end(self, ended: Any) -> None:
        with self._lock:
            self._depth -= 1
            if not self._depth:
                self._total += time.perf_counter() - self._since

    def now(self) -> float:
        """Seconds on a clock that stands still during compilation."""
        with self._lock:
            return (self._since if self._depth else time.perf_counter()) - self._total


clock = _CompileClock()
event.register("numba:compile", clock)
