"""Keeping the checker's machine code between runs. A damaged or stale copy is never run."""

import contextlib
import hashlib
import inspect
import os
import pickle
import secrets
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, serialize

_DIGEST_BYTES = 32


class Cache(caching.FunctionCache):
    """Numba's cache, with `_Files` in place of its index and data files.

    Those have no checksum, and a failure between the writes of the two leaves old code under a new
    entry.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        source = Path(inspect.getfile(function)).read_bytes()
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
        draft = path.with_suffix(f".{secrets.token_hex(4)}.part")
        try:
            draft.write_bytes(self._digest(key, content) + content)
            os.replace(draft, path)
        finally:
            draft.unlink(missing_ok=True)

    def _path(self, key: Any) -> Path:
        return Path(f"{self._stem}.{hashlib.sha256(repr(key).encode()).hexdigest()[:16]}.nbc")

    def _digest(self, key: Any, content: bytes) -> bytes:
        return hashlib.sha256(self._origin + repr(key).encode() + content).digest()
