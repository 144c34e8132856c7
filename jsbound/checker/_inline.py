"""Marking compiled code without importing numba, for which only a replay should wait."""

from collections.abc import Callable
from typing import Any, TypeVar

Function = TypeVar("Function", bound=Callable[..., Any])

unregistered: list[tuple[Callable[..., Any], bool]] = []


def inline(function: Function) -> Function:
    """Make a function part of those that call it. It must stand before their `entry`."""
    unregistered.append((function, True))
    return function


def routine(function: Function) -> Function:
    """Like `inline`, but it stays a call. One huge function takes far longer to compile."""
    unregistered.append((function, False))
    return function
