"""Two versions of a compiled function, of which the compiler picks one by an argument's type."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from jsbound.runtime._jit import announce

Function = TypeVar("Function", bound=Callable[..., Any])


def by_shop(job_shop: Function, real_shop: Function) -> Function:
    """An `inline` function in two versions. Its first argument is a named tuple, whose last field
    has what a real shop adds, and is None in a job shop.

    The version that is not picked is not compiled, so it costs nothing, at run time or before.
    """

    def either(first: Any, *others: Any) -> Any:
        return (job_shop if first[-1] is None else real_shop)(first, *others)

    def choose(first: Any, *_: Any) -> Function:
        return job_shop if first.types[-1].name == "none" else real_shop

    announce(either, choose, inline=True)
    return cast(Function, either)
