"""A number for each of the processor's lanes, as a type that kernels use like one float.

So one source serves a single orbit and several at once, and both give the same bits.
"""

import math
import operator
from collections.abc import Callable
from functools import partial
from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numba.np.arrayobj import populate_array

from ...equations.exponential import exponential, llvm_function

LANES = 8
_WIDE = ir.VectorType(ir.DoubleType(), LANES)


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(f"vector{LANES}")


VECTOR = VectorType()
register_model(VectorType)(partial(models.PrimitiveModel, be_type=_WIDE))


def _spread(builder: Any, value: Any) -> Any:
    if value.type == _WIDE:
        return value
    first = builder.insert_element(_WIDE(None), value, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), LANES)(None))


def _define(function: Any, count: int, emit: Callable[..., Any]) -> None:
    def result(*kinds: Any) -> Any:
        return VECTOR if VECTOR in kinds and {*kinds} <= {VECTOR, types.float64} else None

    def lower(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return emit(builder, *(_spread(builder, each) for each in args))

    typer = (lambda a: result(a)) if count == 1 else (lambda a, b: result(a, b))
    type_callable(function)(lambda _context: typer)
    for kinds in {(VECTOR, VECTOR), (VECTOR, types.float64), (types.float64, VECTOR)}:
        if count == 2 or kinds == (VECTOR, VECTOR):
            lower_builtin(function, *kinds[:count])(lower)


def _compared(sign: str, builder: Any, a: Any, b: Any) -> Any:
    """1 where it holds and 0 elsewhere, for `where`."""
    return builder.select(builder.fcmp_ordered(sign, a, b), _WIDE(1.0), _WIDE(0.0))


_define(operator.add, 2, ir.IRBuilder.fadd)
_define(operator.iadd, 2, ir.IRBuilder.fadd)
_define(operator.sub, 2, ir.IRBuilder.fsub)
_define(operator.mul, 2, ir.IRBuilder.fmul)
_define(operator.truediv, 2, ir.IRBuilder.fdiv)
_define(operator.eq, 2, partial(_compared, "=="))
_define(operator.lt, 2, partial(_compared, "<"))
_define(operator.gt, 2, partial(_compared, ">"))
_define(max, 2, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), b, a))
_define(abs, 1, lambda builder, a: llvm_function(builder, "fabs", [a]))
_define(math.exp, 1, exponential)
_define(math.sqrt, 1, lambda builder, a: llvm_function(builder, "sqrt", [a]))


@intrinsic
def _where(_context: Any, condition: Any, yes: Any, no: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        if condition != VECTOR:
            return builder.select(*args)
        holds = builder.fcmp_ordered("!=", args[0], _WIDE(0.0))
        return builder.select(holds, *(_spread(builder, each) for each in args[1:]))

    return (VECTOR if condition == VECTOR else numba.float64)(condition, yes, no), emit


@intrinsic
def _like(_context: Any, other: Any, value: Any) -> Any:
    def emit(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return _spread(builder, args[1]) if other == VECTOR else args[1]

    return other(other, numba.float64), emit


@intrinsic
def _as_vectors(_context: Any, array: Any) -> Any:
    viewed = types.Array(VECTOR, array.ndim - 1, "C", aligned=False)

    def emit(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        old = context.make_array(array)(context, builder, args[0])
        new = context.make_array(viewed)(context, builder)
        shape, strides = (cgutils.unpack_tuple(builder, x)[:-1] for x in (old.shape, old.strides))
        data = builder.bitcast(old.data, _WIDE.as_pointer())
        populate_array(new, data, shape, strides, context.get_constant(types.intp, 8 * LANES), None)
        return new._getvalue()

    return viewed(array), emit


# where(condition, yes, no) chooses without a branch, and so for each lane on its own.
where: Callable[[Any, Any, Any], Any] = _where
# like(other, value) is a float, or a vector of it if `other` is a vector.
like: Callable[[Any, float], Any] = _like
# as_vectors(array) views a contiguous array's last axis, of LANES floats, as its elements.
as_vectors: Callable[[Any], Any] = _as_vectors
