"""How the checker is compiled, and its machine code kept. A damaged or stale copy is never run."""

import contextlib
import hashlib
import inspect
import os
import pickle
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import numba
from numba.core import caching, compiler, serialize
from numba.extending import overload, register_jitable

from jsbound.checker._inline import Function, unregistered
from jsbound.checker._linking import CalleePipeline, EntryPipeline

_DIGEST_BYTES = 32
_OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}
_CALLEE = {
    "forceinline": False,
    "no_cpython_wrapper": True,
    "pipeline_class": CalleePipeline,
    **_OPTIONS,
}
_INLINE = _CALLEE | {"forceinline": True}


def entry(function: Function) -> Function:
    """Compile a function that Python may call. It releases the GIL, and cannot allocate."""
    while unregistered:
        callee, is_inlined = unregistered.pop()
        register_jitable(**(_INLINE if is_inlined else _CALLEE))(callee)
    compiled = numba.njit(nogil=True, pipeline_class=EntryPipeline, **_OPTIONS)(function)
    if compiled is not function:
        with contextlib.suppress(OSError):  # without the sources, no copy can be trusted
            compiled._cache = _Cache(function)
    return cast(Function, compiled)


def by_type(functions: dict[type, Callable[..., Any]]) -> Callable[..., Any]:
    """One function, which calls the one for the class of its first argument, a named tuple."""

    def call(*arguments: Any) -> Any:
        return functions[type(arguments[0])](*arguments)

    choose = overload(call, jit_options=_INLINE, strict=False)
    choose(lambda *types: functions[types[0].instance_class])
    return call


def each_by_type(functions: dict[type, Callable[..., bool] | None]) -> Callable[..., bool]:
    """For a tuple of named tuples: whether the function for each one's class holds, in turn.

    Each gets its named tuple, and then the tuple `others`, unpacked.
    """

    def call(tables: Any, others: Any) -> bool:
        chosen = ((functions[type(table)], table) for table in tables)
        return all(function(table, *others) for function, table in chosen if function)

    @overload(call, jit_options=_INLINE, strict=False)
    def unrolled(tables: Any, others: Any) -> Callable[..., bool]:
        if not len(tables):
            return lambda tables, others: True
        if not (first := functions[tables[0].instance_class]):
            return lambda tables, others: call(tables[1:], others)
        return lambda tables, others: first(tables[0], *others) and call(tables[1:], others)

    return call


class _Cache(caching.NullCache):
    """A file per compilation. It begins with a hash of its content and of all that led to it.

    Numba's own cache has no checksum, a failure between the writes of its index and its data leaves
    old code under a new entry, and it reads no folder that it cannot write.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        assert not function.__closure__  # whose values would be in the code, and not in the hash
        file = Path(inspect.getfile(function)).absolute()
        # A function's machine code includes that of its callees in the other files.
        self._source = b"".join(each.read_bytes() for each in sorted(file.parent.rglob("*.py")))
        self._stem = f"{file.stem}.{function.__name__}"
        self._folders = _folders(file.parent)

    def load_overload(self, signature: Any, context: Any) -> Any:
        context.refresh()
        name = self._name(signature, context.codegen())
        for folder in self._folders:
            try:
                data = (folder / name).read_bytes()
            except OSError:
                continue
            digest, content = data[:_DIGEST_BYTES], data[_DIGEST_BYTES:]
            if digest == self._digest(name, content):
                return compiler.CompileResult._rebuild(context, *pickle.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        """In the first folder that takes it. With none, the next run compiles again."""
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        name, content = self._name(signature, compiled.codegen), serialize.dumps(compiled._reduce())
        for folder in self._folders:
            with contextlib.suppress(OSError):
                _write(folder / name, self._digest(name, content) + content)
                return

    def _name(self, signature: Any, generator: Any) -> str:
        variant = signature, generator.magic_tuple(), numba.__version__, sys.version
        return f"{self._stem}.{_short_hash(variant)}.nbc"

    def _digest(self, name: str, content: bytes) -> bytes:
        return hashlib.sha256(self._source + name.encode() + content).digest()


def _folders(sources: Path) -> list[Path]:
    """The places where the solver keeps its code too."""
    own = f"{sources.name}-{_short_hash(sources)}"
    if numba.config.CACHE_DIR:
        return [Path(numba.config.CACHE_DIR, own)]
    folders = [sources / "__pycache__"]
    home = Path(os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache"))
    if home.is_absolute():
        folders.append(home / "jsbound" / own)
    return folders


def _write(path: Path, data: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.urandom(4).hex()}.part")
    try:
        draft.write_bytes(data)
        os.replace(draft, path)
    finally:
        draft.unlink(missing_ok=True)


def _short_hash(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:32]
