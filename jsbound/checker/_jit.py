"""How the checker is compiled, and its machine code kept. A damaged or stale copy is never run."""

import contextlib
import hashlib
import inspect
import os
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, serialize
from numba.extending import overload, register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_DIGEST_BYTES = 32
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}
_INLINE = {"forceinline": True, **_OPTIONS}


def entry(function: Function) -> Function:
    """Compile a function that Python may call. It releases the GIL, and cannot allocate."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    if compiled is not function:
        with contextlib.suppress(RuntimeError, OSError):  # there is no folder for the cache
            compiled._cache = _Cache(function)
    return cast(Function, compiled)


def inline(function: Function) -> Function:
    """Make a function part of the compiled ones that call it."""
    return cast(Function, register_jitable(**_INLINE)(function))


def by_type(functions: dict[type, Callable[..., Any]]) -> Callable[..., Any]:
    """One function, which calls the one for the class of its first argument, a named tuple."""

    def call(*arguments: Any) -> Any:
        return functions[type(arguments[0])](*arguments)

    choose = overload(call, jit_options=_INLINE, strict=False)
    choose(lambda *types: functions[types[0].instance_class])
    return call


class _Cache(caching.FunctionCache):
    """Numba's cache, with `_Files` in place of its index and data files.

    Those have no checksum, and a failure between the writes of the two leaves old code under a new
    entry.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        # A function's machine code includes that of its callees in the other files.
        files = sorted(Path(inspect.getfile(function)).parent.glob("*.py"))
        source = b"".join(file.read_bytes() for file in files)
        self._cache_file = _Files(Path(self.cache_path, self._impl.filename_base), source)

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with contextlib.suppress(OSError):  # then the next run compiles again
            super().save_overload(signature, compiled)


class _Files:
    """A file per compilation. It begins with a hash of its content and of all that led to it."""

    def __init__(self, stem: Path, source: bytes) -> None:
        self._stem, self._origin = stem, numba.__version__.encode() + source

    def load(self, key: Any) -> Any:
        try:
            data = self._path(key).read_bytes()
        except OSError:
            return None
        digest, content = data[:_DIGEST_BYTES], data[_DIGEST_BYTES:]
        return pickle.loads(content) if digest == self._digest(key, content) else None

    def save(self, key: Any, compiled: Any) -> None:
        content, path = serialize.dumps(compiled), self._path(key)
        draft = path.with_suffix(f".{os.urandom(4).hex()}.part")
        try:
            draft.write_bytes(self._digest(key, content) + content)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        return Path(f"{self._stem}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc")

    def _digest(self, key: Any, content: bytes) -> bytes:
        return hashlib.sha256(self._origin + repr(key).encode() + content).digest()
