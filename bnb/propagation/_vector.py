"""Portable SIMD vectors of signed integers for numba.

A vector is 256 bits of its array's type, or 512 if the array is `doubled`. LLVM splits it on a CPU
with narrower registers. A comparison gives a mask: a vector with all bits set where it holds.

Numba is loaded only when a kernel is compiled, so nothing here may use it at import.
"""

import functools
import operator
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import numpy as np

from jsbound.runtime import before_compiling, intrinsic

BITS = 256
Vector: TypeAlias = Any


def lanes_of(lane: Any) -> int:
    """The lanes in a vector of this numpy type. Compiled code has `lane_count`."""
    return BITS // np.iinfo(lane).bits


def lane_for(longest: int) -> type[np.signedinteger[Any]]:
    """The narrowest type that holds any value of the rules: a head plus a machine's load."""
    return next(t for t in (np.int16, np.int32, np.int64) if 2 * longest < np.iinfo(t).max)


def maximum(a: Vector, b: Vector) -> Vector:
    raise NotImplementedError("vectors exist only in compiled code; unset NUMBA_DISABLE_JIT")


def minimum(a: Vector, b: Vector) -> Vector:
    return maximum(a, b)


def high_product(a: Vector, b: Vector) -> Vector:
    """a * b // 2^16, of numbers that fit 16 bits."""
    return maximum(a, b)


def _comparison(relation: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.sext(builder.icmp_signed(relation, a, b), a.type)


def _extreme(relation: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.select(builder.icmp_signed(relation, a, b), a, b)


def _high_product(builder: Any, a: Any, b: Any) -> Any:
    from llvmlite import ir

    wide = ir.VectorType(ir.IntType(max(32, a.type.element.width)), a.type.count)
    product = builder.mul(builder.sext(a, wide), builder.sext(b, wide))
    return builder.trunc(builder.ashr(product, ir.Constant(wide, [16] * wide.count)), a.type)


@functools.cache
def _vector_class() -> Any:
    """Teach numba the type of vectors, and their operators."""
    from llvmlite import ir
    from numba.core import types
    from numba.extending import lower_builtin, models, register_model, type_callable

    class VectorType(types.Type):
        def __init__(self, lane: Any, lanes: int) -> None:
            self.lane, self.lanes = lane, lanes
            super().__init__(name=f"Vector[{lanes} x {lane}]")

    @register_model(VectorType)
    class VectorModel(models.PrimitiveModel):
        def __init__(self, manager: Any, vector: VectorType) -> None:
            lane = ir.IntType(vector.lane.bitwidth)
            super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))

    def define(function: Callable[..., Any], emit: Callable[..., Any]) -> None:
        """Make `function` of two vectors compile to `emit(builder, a, b)`."""

        @type_callable(function)
        def typing(context: Any) -> Any:
            return lambda a, b: a if isinstance(a, VectorType) and a == b else None

        @lower_builtin(function, VectorType, VectorType)
        def lowering(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            return emit(builder, *arguments)

    define(operator.add, ir.IRBuilder.add)
    define(operator.iadd, ir.IRBuilder.add)
    define(operator.sub, ir.IRBuilder.sub)
    define(operator.rshift, ir.IRBuilder.ashr)
    define(operator.and_, ir.IRBuilder.and_)
    define(operator.or_, ir.IRBuilder.or_)
    define(operator.gt, _comparison(">"))
    define(operator.ge, _comparison(">="))
    define(operator.ne, _comparison("!="))
    define(maximum, _extreme(">"))
    define(minimum, _extreme("<"))
    define(high_product, _high_product)
    return VectorType


before_compiling(_vector_class)


@functools.cache
def _doubled_class() -> Any:
    from numba.core import types
    from numba.extending import models, register_model

    class Doubled(types.Array):
        def __init__(self, lane: Any) -> None:
            super().__init__(lane, 1, "C", name=f"Doubled[{lane}]")

        def can_convert_to(self, context: Any, other: Any) -> None:
            """To nothing, or numba would call a function that it has for the plain array."""

    register_model(Doubled)(models.ArrayModel)
    return Doubled


def _vector_of(array_type: Any) -> Any:
    width = BITS * (1 + isinstance(array_type, _doubled_class()))
    return _vector_class()(array_type.dtype, width // array_type.dtype.bitwidth)


def _address(context: Any, builder: Any, array_type: Any, array: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    vector = context.get_value_type(_vector_of(array_type))
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


def _is_set(builder: Any, mask: Any) -> Any:
    from llvmlite import ir

    return builder.icmp_signed("<", mask, ir.Constant(mask.type, None))


@intrinsic
def doubled(typing: Any, array: Any) -> Any:
    """The same array, whose vectors are twice as long."""
    return _doubled_class()(array.dtype)(array), lambda context, builder, _, arguments: arguments[0]


@intrinsic
def twice(typing: Any, vector: Any) -> Any:
    """A vector of double length, with this one as each half."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return _lanes_at(builder, arguments[0], [*range(vector.lanes)] * 2)

    return _vector_class()(vector.lane, 2 * vector.lanes)(vector), emit


@intrinsic
def larger_half(typing: Any, vector: Any) -> Any:
    """Lane by lane, the maximum of a vector's two halves."""
    half = vector.lanes // 2

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        halves = (_lanes_at(builder, arguments[0], range(at, at + half)) for at in (0, half))
        return _extreme(">")(builder, *halves)

    return _vector_class()(vector.lane, half)(vector), emit


def _lanes_at(builder: Any, vector: Any, positions: Sequence[int]) -> Any:
    from llvmlite import ir

    mask = ir.Constant(ir.VectorType(ir.IntType(32), len(positions)), list(positions))
    return builder.shuffle_vector(vector, vector, mask)


@intrinsic
def lane_count(typing: Any, array: Any) -> Any:
    """The lanes in a vector of `array`'s type, as a compile-time constant."""
    from numba.core import cgutils, types

    return types.intp(array), lambda *_: cgutils.intp_t(_vector_of(array).lanes)


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    from numba.core import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, array, *arguments), align=2)

    return _vector_of(array)(array, types.intp), emit


@intrinsic
def store(typing: Any, array: Any, index: Any, vector: Any) -> Any:
    from numba.core import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, array, *arguments[:2]), align=2)

    return types.void(array, types.intp, _vector_of(array)), emit


@intrinsic
def splat(typing: Any, array: Any, value: Any) -> Any:
    """`value` in every lane of a vector of `array`'s type."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        scalar = context.cast(builder, arguments[1], value, array.dtype)
        return _repeated(builder, scalar, signature.return_type.lanes)

    return _vector_of(array)(array, value), emit


def _words(array_type: Any) -> tuple[Any, int]:
    """A type of at least 32 bits, and the lanes that fill it. LLVM loads a float in one step."""
    from llvmlite import ir

    width = array_type.dtype.bitwidth
    return (ir.DoubleType(), 1) if width == 64 else (ir.FloatType(), 32 // width)


@intrinsic
def spread(typing: Any, array: Any, start: Any, index: Any, vector: Any) -> Any:
    """Store the lanes for `splat_of`, as entries `index` and up of a list that begins at `start`.

    An entry fills 32 bits or more, with its lane repeated. A CPU broadcasts such a word as it loads
    it, while a narrower one takes a shuffle, for which the rules' arithmetic would have to wait.
    """
    from numba.core import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        copies, kind = _words(array)[1], arguments[3].type
        order = [lane for lane in range(kind.count) for _ in range(copies)]
        entries = _lanes_at(builder, arguments[3], order)
        address = _entry(context, builder, array, *arguments[:3])
        builder.store(entries, builder.bitcast(address, entries.type.as_pointer()), align=2)

    return types.void(array, types.intp, types.intp, _vector_of(array)), emit


@intrinsic
def splat_of(typing: Any, array: Any, start: Any, index: Any) -> Any:
    """An entry that `spread` has stored, in every lane."""
    from numba.core import types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        word = builder.load(_entry(context, builder, array, *arguments), align=2)
        words = _repeated(builder, word, signature.return_type.lanes // _words(array)[1])
        return builder.bitcast(words, context.get_value_type(signature.return_type))

    return _vector_of(array)(array, types.intp, types.intp), emit


def _entry(context: Any, builder: Any, array_type: Any, array: Any, start: Any, index: Any) -> Any:
    data = context.make_array(array_type)(context, builder, array).data
    first = builder.bitcast(builder.gep(data, [start]), _words(array_type)[0].as_pointer())
    return builder.gep(first, [index])


def _repeated(builder: Any, scalar: Any, count: int) -> Any:
    from llvmlite import ir
    from numba.core import cgutils

    blank = ir.Constant(ir.VectorType(scalar.type, count), None)
    first = builder.insert_element(blank, scalar, cgutils.int32_t(0))
    zeros = ir.Constant(ir.VectorType(cgutils.int32_t, count), None)
    return builder.shuffle_vector(first, blank, zeros)


@intrinsic
def select(typing: Any, mask: Any, chosen: Any, other: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(_is_set(builder, arguments[0]), *arguments[1:])

    return mask(mask, mask, mask), emit


@intrinsic
def bits(typing: Any, mask: Any) -> Any:
    """A mask as an integer, with one bit per lane."""
    from llvmlite import ir
    from numba.core import cgutils, types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        flags = _is_set(builder, arguments[0])
        return builder.zext(builder.bitcast(flags, ir.IntType(flags.type.count)), cgutils.intp_t)

    return types.intp(mask), emit


@intrinsic
def largest(typing: Any, vector: Any) -> Any:
    """The largest lane."""
    from llvmlite import ir
    from numba.core import cgutils, types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        kind = arguments[0].type
        name = f"llvm.vector.reduce.smax.v{kind.count}i{kind.element.width}"
        reduce = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(kind.element, [kind]), name
        )
        return context.cast(builder, builder.call(reduce, arguments), vector.lane, types.int64)

    return types.int64(vector), emit


@intrinsic
def lowest_bit(typing: Any, number: Any) -> Any:
    """The position of the lowest set bit of a number that is not 0."""
    from numba.core import cgutils, types

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], cgutils.true_bit)

    return types.intp(types.intp), emit


@intrinsic
def unsigned(typing: Any, index: Any) -> Any:
    """An index that is known not to be negative, which spares numba's test for wrap-around."""
    from numba.core import types

    return types.uintp(types.intp), lambda context, builder, signature, arguments: arguments[0]
