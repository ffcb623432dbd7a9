"""A vector of float32 lanes that steps add, multiply and compare as they would one number.

LLVM vectorises long loops by itself, but on a few dozen years it spends longer entering and
leaving a loop than inside it. A number that meets a vector is rounded to float32, in every lane.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16  # lanes: one register with AVX-512, two with AVX2, four on ARM

Vector = Any  # as Python's type checkers see it
Vectors = Any  # an array of them


class _Lanes(types.Type):
    """Numba's type for a vector, and for the mask that comparing two of them gives."""


_VECTOR, _MASK = _Lanes("vector"), _Lanes("mask")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        lane = ir.FloatType() if kind == _VECTOR else ir.IntType(1)
        super().__init__(manager, kind, ir.VectorType(lane, WIDTH))


def _cast(context: Any, builder: Any, value: Any, kind: Any, wanted: Any) -> Any:
    if kind == wanted or wanted != _VECTOR:
        return context.cast(builder, value, kind, wanted)
    number, zeros = context.cast(builder, value, kind, types.float32), [0] * WIDTH
    first = builder.insert_element(
        context.get_value_type(_VECTOR)(None), number, cgutils.int32_t(0)
    )
    return builder.shuffle_vector(first, first, ir.VectorType(cgutils.int32_t, WIDTH)(zeros))


def _define(operation: Any, operand: _Lanes, result: _Lanes, emit: Callable[..., Any]) -> None:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_cast(context, builder, *pair, operand) for pair in pairs))

    type_callable(operation)(lambda _: lambda a, b: result if operand in (a, b) else None)
    for kinds in (_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes):
        lower_builtin(operation, *kinds)(lower)


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


for _operation, _emit in (
    *((operator.add, ir.IRBuilder.fadd), (operator.iadd, ir.IRBuilder.fadd)),
    *((operator.sub, ir.IRBuilder.fsub), (operator.isub, ir.IRBuilder.fsub)),
    *((operator.mul, ir.IRBuilder.fmul), (operator.truediv, ir.IRBuilder.fdiv)),
):
    _define(_operation, _VECTOR, _VECTOR, _emit)
for _operation, _sign in (operator.lt, "<"), (operator.gt, ">"), (operator.ge, ">="):
    _define(_operation, _VECTOR, _MASK, _comparison(_sign))
_define(operator.and_, _MASK, _MASK, ir.IRBuilder.and_)


@intrinsic
def where(_: Any, mask: Any, a: Any, b: Any) -> Any:
    """`a` in the lanes where a comparison holds, and `b` in the others."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values[1:], signature.args[1:], strict=True)
        return builder.select(values[0], *(_cast(context, builder, *x, _VECTOR) for x in pairs))

    return _VECTOR(_MASK, a, b), emit


def _chooser(typing: Any, a: Any, b: Any, sign: str) -> Any:
    kind = _VECTOR if _VECTOR in (a, b) else typing.unify_types(a, b)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        x, y = (_cast(context, builder, *x, kind) for x in zip(values, signature.args, strict=True))
        return builder.select(builder.fcmp_ordered(sign, x, y), x, y)

    return kind(a, b), emit


@intrinsic
def least(typing: Any, a: Any, b: Any) -> Any:
    """`min` of floats or vectors, as one instruction. If either is NaN, the result is `b`."""
    return _chooser(typing, a, b, "<")


@intrinsic
def greatest(typing: Any, a: Any, b: Any) -> Any:
    """`max`, likewise."""
    return _chooser(typing, a, b, ">")


@intrinsic
def vector(_: Any, number: Any) -> Any:
    """The same number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _cast(context, builder, values[0], signature.args[0], _VECTOR)

    return _VECTOR(number), emit


@intrinsic
def sum_of_lanes(_: Any, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        total, half = values[0], WIDTH // 2
        while half:
            partners = ir.VectorType(cgutils.int32_t, WIDTH)([n ^ half for n in range(WIDTH)])
            total = builder.fadd(total, builder.shuffle_vector(total, total, partners))
            half //= 2
        return builder.extract_element(total, cgutils.int32_t(0))

    return types.float32(_VECTOR), emit


@intrinsic
def new_lanes(_: Any, shape: Any) -> Any:
    """`np.empty` in float32, placed so that no vector straddles two lines of the cache."""
    kind = types.Array(types.float32, len(shape), "C")

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        strides = [cgutils.intp_t(4)]
        for size in reversed(cgutils.unpack_tuple(builder, values[0])):
            strides.insert(0, builder.mul(strides[0], size))
        memory = context.nrt.meminfo_alloc_aligned(builder, strides.pop(0), 4 * WIDTH)
        new = context.make_array(kind)(context, builder)
        data = builder.bitcast(context.nrt.meminfo_data(builder, memory), new.data.type)
        context.populate_array(
            new, data=data, shape=values[0], strides=strides, itemsize=strides[-1], meminfo=memory
        )
        return new._getvalue()

    return kind(types.UniTuple(types.intp, len(shape))), emit


@intrinsic
def as_vectors(_: Any, array: Any) -> Any:
    """A view of a contiguous float32 array, whose last axis must be a multiple of `WIDTH` long."""
    if array != types.Array(types.float32, array.ndim, "C"):
        return None
    kind = types.Array(_VECTOR, array.ndim, "C", aligned=False)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        old = context.make_array(array)(context, builder, values[0])
        new, size = context.make_array(kind)(context, builder), cgutils.intp_t(4 * WIDTH)
        *outer, last = cgutils.unpack_tuple(builder, old.shape)
        context.populate_array(
            new,
            data=builder.bitcast(old.data, new.data.type),
            shape=[*outer, builder.udiv(last, cgutils.intp_t(WIDTH))],
            strides=[*cgutils.unpack_tuple(builder, old.strides)[:-1], size],
            itemsize=size,
            meminfo=old.meminfo,
        )
        return impl_ret_borrowed(context, builder, kind, new._getvalue())

    return kind(array), emit
