"""A hash of all that a kernel is compiled from, which tells whether its cached code is current.

It follows the objects in memory, as numba does: a function's bytecode, and whatever that names in
its globals, closure and defaults. So it needs no source file, and a comment, or an edit to a
function that the kernel does not reach, changes nothing.
"""

import functools
import hashlib
import sys
from collections.abc import Callable, Iterator
from enum import EnumType
from importlib.resources import files
from operator import attrgetter
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeAlias

import numpy as np

from jsbound.runtime.jit._signature import Type, classes_in

Outline: TypeAlias = tuple[str | FunctionType, ...]
"""What one function is made of, in words, but for the functions that it refers to."""

# These are known by name, since the cache is keyed on their versions.
_LIBRARIES = {*sys.stdlib_module_names, "llvmlite", "numba", "numpy"}
_SOURCES = (files(__package__).joinpath(name) for name in ("_compiler.py", "_references.py"))
_COMPILER = hashlib.sha256(b"".join(source.read_bytes() for source in _SOURCES)).hexdigest()
_CODE_FIELDS = attrgetter(
    *("co_code", "co_exceptiontable", "co_flags"),
    *("co_argcount", "co_posonlyargcount", "co_kwonlyargcount"),
    *("co_names", "co_varnames", "co_freevars", "co_cellvars"),
)

meanings: dict[Callable[..., Any], object] = {}
"""What the compiler is told about a function besides its body, such as the versions that it has."""

_frozen: dict[FunctionType, Outline] = {}  # each function, as numba first saw it


class Stamp:
    """Of a kernel as it is now, for arguments of the types in `signature`."""

    def __init__(self, function: Callable[..., Any], signature: Type) -> None:
        self._outlines: dict[FunctionType, Outline] = {}
        words, parts = [_COMPILER], [*_parts((function, *classes_in(signature)))]
        numbers: dict[FunctionType, str] = {}
        for part in parts:
            if isinstance(part, str):
                words.append(part)
                continue
            if part not in numbers:
                numbers[part] = f"function {len(numbers)}"
                self._outlines[part] = _outline(part)
                parts += self._outlines[part]
            words.append(numbers[part])
        self.digest = _hash(words)

    def freeze(self) -> None:
        """Call it before compiling. Numba keeps a routine's code, with the constants it had."""
        for function, outline in self._outlines.items():
            _frozen.setdefault(function, outline)

    def is_true(self) -> bool:
        """False if this process has compiled a part of the kernel that was changed afterwards."""
        return all(_frozen.get(part, now) == now for part, now in self._outlines.items())


def _outline(function: FunctionType) -> Outline:
    text, names = _read(function.__code__)
    parts: list[str | FunctionType] = [text]
    for name in names:
        if name in function.__globals__:
            parts += name, *_parts(function.__globals__[name], names)
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    for value in *cells, function.__defaults__, function.__kwdefaults__, meanings.get(function):
        parts += _parts(value, names)
    return tuple(parts)


@functools.cache
def _read(code: CodeType) -> tuple[str, tuple[str, ...]]:
    """A hash of all but its place in the file, and the globals and attributes that it names.

    To take an attribute for a global of the same name only hashes more than is needed.
    """
    words = [repr(_CODE_FIELDS(code))]
    names = code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            text, inner = _read(constant)
            words.append(text)
            names += inner
        else:
            words += map(str, _parts(constant))
    return _hash(words), names


def _parts(value: Any, names: tuple[str, ...] = ()) -> Iterator[str | FunctionType]:
    """Describe a value. Of a module or a class, only the attributes among `names` count."""
    match value:
        case int() | float() | str() | None:
            yield repr(value)
        case tuple() | list():
            yield f"{_class_text(type(value))} of {len(value)}"
            for member in value:
                yield from _parts(member, names)
        case dict():
            yield from _parts(list(value.items()), names)
        case set() | frozenset():
            yield from _parts(sorted(value, key=repr), names)
        case np.ndarray() | np.generic():
            yield repr((value.dtype, value.shape, value.strides, value.tobytes()))
        case FunctionType() if _is_library(value.__globals__["__name__"]):
            yield f"{value.__module__}.{value.__qualname__}"
        case FunctionType():
            yield value
        case EnumType():
            yield from _parts(dict(value.__members__))
        case type() if issubclass(value, tuple) or _is_library(value.__module__):
            yield _class_text(value)
            yield from _parts(getattr(value, "_field_defaults", None))
        case ModuleType() if _is_library(value.__name__):
            yield value.__name__
        case ModuleType() | type():
            yield _class_text(value) if isinstance(value, type) else value.__name__
            for name in names:
                if hasattr(value, name):
                    yield name
                    rest = tuple(other for other in names if other != name)
                    yield from _parts(getattr(value, name), rest)
        case _ if hasattr(value, "__wrapped__"):  # such as a function under `functools.cache`
            yield from _parts(value.__wrapped__)
        case _:
            yield repr(value)  # if that is only an address, the kernel is compiled every time


def _hash(words: list[str]) -> str:
    return hashlib.sha256(repr(words).encode()).hexdigest()


def _class_text(kind: type) -> str:
    """Compiled code finds a named tuple's field by its position, so their order counts."""
    return f"{kind.__module__}.{kind.__qualname__}{getattr(kind, '_fields', '')}"


def _is_library(module: str) -> bool:
    return module.partition(".")[0] in _LIBRARIES
