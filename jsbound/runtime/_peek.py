"""Reading, in compiled code, a value that another thread writes."""

from typing import Any

from jsbound.runtime._jit import intrinsic


def _atomic_load(typing: Any, shared: Any, index: Any) -> Any:
    from numba import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(shared)(context, builder, arguments[0]).data
        return builder.load_atomic(builder.gep(data, [arguments[1]]), "monotonic", 8)

    return types.int64(shared, types.intp), emit


peek = intrinsic(_atomic_load, python=lambda shared, index: int(shared[index]))
"""`peek(shared, index)` is `shared[index]`, but LLVM would hoist that read out of its loop."""
