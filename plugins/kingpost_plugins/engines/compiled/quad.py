"""`Quad`: four floats that a kernel holds in one SIMD register.

A hinge has four fibres, a node three degrees of freedom and a member three basic forces, so one
small vector type serves all the mechanics. Numba does not vectorise loops this short by itself.
Quads take `+`, `-` and `*` with each other and with numbers, `abs`, and `x[lane]`. LLVM maps them
to whatever registers the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

#: For annotations. The type exists only inside kernels.
Quad: TypeAlias = Any
#: The dtype of a record's field that holds one quad; `(QUAD, 3)` holds a 3 × 3 matrix by rows.
QUAD = np.dtype((np.float64, 4))

# Numba's annotations take an intrinsic's first parameter for one that its callers pass.
intrinsic: Any = extending.intrinsic

_VECTOR = ir.VectorType(ir.DoubleType(), 4)
_LANE = ir.IntType(32)


class _QuadType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Quad")


_quad = _QuadType()


@register_model(_QuadType)
class _QuadModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def zeros(rows: int, dtype: Any = QUAD) -> np.ndarray:
    """Return an array of zeros so placed in memory that no quad straddles two cache lines."""
    dtype = np.dtype(dtype)
    memory = np.zeros(rows * dtype.itemsize + 64, np.uint8)
    return np.ndarray(rows, dtype, memory, offset=-memory.ctypes.data % 64)


def copy(array: np.ndarray) -> np.ndarray:
    """Return a copy of an array of records, placed as by `zeros`."""
    duplicate = zeros(len(array), array.dtype)
    # As bytes: NumPy copies records field by field.
    duplicate.view(np.uint8)[:] = array.view(np.uint8)
    return duplicate


def _pack(context: Any, builder: Any, kinds: Any, values: Any) -> Any:
    vector = ir.Constant(_VECTOR, ir.Undefined)
    for lane, (kind, value) in enumerate(zip(kinds, values, strict=True)):
        number = context.cast(builder, value, kind, types.float64)
        vector = builder.insert_element(vector, number, _LANE(lane))
    return vector


def _address(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    data = context.make_array(kind)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row], inbounds=True)


@intrinsic
def quad(typing: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """`quad(a, b, c, d)` makes one of four numbers."""
    return _quad(a, b, c, d), lambda context, builder, signature, values: _pack(
        context, builder, signature.args, values
    )


@intrinsic
def get(typing: Any, array: Any, row: Any) -> Any:
    """`get(array, row)` reads a row of a contiguous array with four floats to the row."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, array, *values), align=8)

    return _quad(array, types.intp), emit


@intrinsic
def put(typing: Any, array: Any, row: Any, value: Any) -> Any:
    """`put(array, row, value)` writes one."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        builder.store(values[2], _address(context, builder, array, *values[:2]), align=8)

    return types.void(array, types.intp, _quad), emit


@intrinsic
def total(typing: Any, value: Any) -> Any:
    """`total(x)` is the sum of the lanes."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = values[0]
        for order in ([2, 3, 0, 1], [1, 0, 3, 2]):
            swap = ir.Constant(ir.VectorType(_LANE, 4), order)
            vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, swap))
        return builder.extract_element(vector, _LANE(0))

    return types.float64(_quad), emit


@intrinsic
def exceeds(typing: Any, value: Any, limit: Any) -> Any:
    """`exceeds(x, limit)` says whether any lane is above a number, or is NaN."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        limits = _pack(context, builder, [types.float64] * 4, [values[1]] * 4)
        above = builder.bitcast(builder.fcmp_unordered(">", values[0], limits), ir.IntType(4))
        return builder.icmp_unsigned("!=", above, ir.IntType(4)(0))

    return types.boolean(_quad, types.float64), emit


def _lanewise(function: Any, emit: Callable[..., Any]) -> None:
    """Let a function of two arguments take two quads, or a quad and a number."""

    @type_callable(function)
    def infer(context: Any) -> Any:
        return lambda a, b: _quad if _quad in (a, b) else None

    @lower_builtin(function, _QuadType, _QuadType)
    @lower_builtin(function, _QuadType, types.Number)
    @lower_builtin(function, types.Number, _QuadType)
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        a, b = (
            value if kind == _quad else _pack(context, builder, [kind] * 4, [value] * 4)
            for kind, value in zip(signature.args, values, strict=True)
        )
        return emit(builder, a, b)


def greater(a: Quad, b: Quad) -> Quad:
    """The greater of two, lane by lane."""
    raise NotImplementedError("Quads exist only inside kernels.")


def lesser(a: Quad, b: Quad) -> Quad:
    """The lesser of two, lane by lane."""
    raise NotImplementedError("Quads exist only inside kernels.")


def above(a: Quad, b: Quad) -> Quad:
    """One in each lane where a > b, and zero elsewhere."""
    raise NotImplementedError("Quads exist only inside kernels.")


for _function, _emit in (
    (operator.add, ir.IRBuilder.fadd),
    (operator.iadd, ir.IRBuilder.fadd),
    (operator.sub, ir.IRBuilder.fsub),
    (operator.isub, ir.IRBuilder.fsub),
    (operator.mul, ir.IRBuilder.fmul),
    (greater, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b)),
    (lesser, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b)),
    (above, lambda builder, a, b: builder.uitofp(builder.fcmp_ordered(">", a, b), _VECTOR)),
):
    _lanewise(_function, _emit)


@type_callable(abs)
def _infer_abs(context: Any) -> Any:
    return lambda value: _quad if value == _quad else None


@lower_builtin(abs, _QuadType)
def _lower_abs(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    fabs = cgutils.get_or_insert_function(builder.module, kind, "llvm.fabs.v4f64")
    return builder.call(fabs, values)


@type_callable(operator.getitem)
def _infer_lane(context: Any) -> Any:
    return lambda value, lane: types.float64 if value == _quad else None


@lower_builtin(operator.getitem, _QuadType, types.Integer)
def _lower_lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_element(*values)
