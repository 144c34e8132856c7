"""Two versions of a compiled function, of which the compiler picks one by an argument's type."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

from jsbound.runtime._jit import before_compiling

Function = TypeVar("Function", bound=Callable[..., Any])


def by_shop(job_shop: Function, real_shop: Function) -> Function:
    """An `inline` function in two versions. Its first argument is a named tuple, whose last field
    has what a real shop adds, and is None in a job shop.

    The version that is not picked is not compiled, so it costs nothing, at run time or before.
    """

    def either(first: Any, *others: Any) -> Any:
        return (job_shop if first[-1] is None else real_shop)(first, *others)

    def register() -> None:
        from numba import extending, types

        from jsbound.runtime._compiler import _OPTIONS

        extending.overload(either, jit_options={"forceinline": True, **_OPTIONS}, strict=False)(
            lambda first, *_: job_shop if first.types[-1] == types.none else real_shop
        )

    before_compiling(register)
    return cast(Function, either)
