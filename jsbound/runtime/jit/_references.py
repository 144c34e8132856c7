"""Named tuples that compiled code passes by reference.

Numba passes a tuple as all its words, seven for each array. With the tables of all rules that makes
hundreds at each call, and the time to compile grows with them. A reference is one word. Compiled
code can only read its fields by name: it cannot unpack one, or make one.
"""

from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.core.typing import templates


class Reference(types.Type):
    def __init__(self, target: Any) -> None:
        self.target, self.types = target, target.types
        super().__init__(name=f"Reference({target.instance_class.__name__}, {target.name})")

    @property
    def mangling_args(self) -> tuple[str, tuple[int]]:
        return self.target.instance_class.__name__, (self._code,)


@extending.register_model(Reference)
class _Model(extending.models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Reference) -> None:
        super().__init__(manager, kind, manager.lookup(kind.target).get_value_type().as_pointer())


@extending.unbox(Reference)
def _unbox(kind: Reference, value: Any, context: Any) -> Any:
    """The tuple lies on the stack of the kernel's wrapper, which never inlines the kernel."""
    native = context.unbox(kind.target, value)
    pointer = cgutils.alloca_once_value(context.builder, native.value)
    return extending.NativeValue(pointer, is_error=native.is_error, cleanup=native.cleanup)


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):
    key = Reference

    def generic_resolve(self, kind: Reference, name: str) -> Any:
        fields = kind.target.fields
        return kind.types[fields.index(name)] if name in fields else None


@extending.lower_getattr_generic(Reference)
def _field(context: Any, builder: Any, kind: Reference, pointer: Any, name: str) -> Any:
    return _load(builder, cgutils.gep_inbounds(builder, pointer, 0, kind.target.fields.index(name)))


def _load(builder: Any, pointer: Any) -> Any:
    """Word by word, each marked as constant, so that a store to an array forces no second load."""
    kind = pointer.type.pointee
    if not isinstance(kind, ir.Aggregate):
        word = builder.load(pointer)
        word.set_metadata("invariant.load", builder.module.add_metadata([]))
        return word
    value = kind(ir.Undefined)
    for index in range(len(kind)):
        part = _load(builder, cgutils.gep_inbounds(builder, pointer, 0, index))
        value = builder.insert_value(value, part, index)
    return value
