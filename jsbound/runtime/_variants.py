"""Steering what the compiler makes by the types that it sees."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np

from jsbound.runtime._jit import announce

Function = TypeVar("Function", bound=Callable[..., Any])
Class = TypeVar("Class", bound=type)

signed: Callable[[Any], int] = np.int64  # type: ignore[assignment]
"""Widens a narrow or unsigned integer, or a literal: numba compiles a callee anew for each."""


def switch(field: int, off: Function, on: Function) -> Function:
    """An `inline` function that is `off` if that field of its first argument is None, else `on`.

    The version that is not picked is not compiled, so it costs nothing, at run time or before.
    """

    def either(first: Any, *others: Any) -> Any:
        return (off if first[field] is None else on)(first, *others)

    def choose(first: Any, *_: Any) -> Function:
        return off if first.types[field].name == "none" else on

    announce(either, choose, inline=True)
    return cast(Function, either)


def by_reference(named_tuple: Class) -> Class:
    """Compiled code gets this named tuple, and each inside it, as one word."""
    type.__setattr__(named_tuple, "_by_reference", True)
    return named_tuple
