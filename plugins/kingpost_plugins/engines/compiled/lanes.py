"""A number for kernels that is several samples side by side, held in vector registers.

A loop over samples would do the same, but numba cannot tell that its arrays do not overlap, and
takes every partial sum through memory. Lanes add, subtract and multiply like floats.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import models, overload, register_jitable, register_model

# Type checkers would take an intrinsic to need its first argument, which numba supplies.
intrinsic: Any = extending.intrinsic

LANES = 16
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_FUSED = ("contract",)


class _Lanes(types.Type):
    def __init__(self) -> None:
        super().__init__("kingpost_lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_lanes = _Lanes()
_rows = types.Array(types.float64, 2, "C")


@register_jitable
def rows(count: int) -> Any:
    """Return an array of shape (count, LANES), placed so that no load straddles cache lines."""
    memory = np.empty(count * LANES + 8)
    start = (8 - np.int64(memory.ctypes.data) // 8 % 8) % 8
    return memory[start : start + count * LANES].reshape(count, LANES)


def _address(context: Any, builder: Any, array: Any, row: Any) -> Any:
    data = context.make_array(_rows)(context, builder, array).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [row])


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Return a row of an array of shape (rows, LANES)."""

    def write(context: Any, builder: Any, _: Any, given: Any) -> Any:
        return builder.load(_address(context, builder, *given), align=8)

    return _lanes(_rows, types.intp), write


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """Set a row of an array of shape (rows, LANES)."""

    def write(context: Any, builder: Any, _: Any, given: Any) -> Any:
        builder.store(given[2], _address(context, builder, *given[:2]), align=8)
        return context.get_dummy_value()

    return types.none(_rows, types.intp, _lanes), write


@intrinsic
def every(_: Any, number: Any) -> Any:
    """Return the same number in each lane."""

    def write(context: Any, builder: Any, _: Any, given: Any) -> Any:
        vector = ir.Constant(_VECTOR, ir.Undefined)
        for lane in range(LANES):
            vector = builder.insert_element(vector, given[0], cgutils.int32_t(lane))
        return vector

    return _lanes(types.float64), write


@intrinsic
def reciprocal_root(_: Any, value: Any) -> Any:
    """Return one over the square root: infinite or NaN where the value is not positive."""

    def write(context: Any, builder: Any, _: Any, given: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        root = cgutils.get_or_insert_function(builder.module, kind, f"llvm.sqrt.v{LANES}f64")
        return builder.fdiv(ir.Constant(_VECTOR, [1.0] * LANES), builder.call(root, given))

    return _lanes(_lanes), write


def _define(operation: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, left: Any, right: Any) -> Any:
        def write(context: Any, builder: Any, _: Any, given: Any) -> Any:
            return getattr(builder, instruction)(*given, flags=_FUSED)

        return _lanes(_lanes, _lanes), write

    @overload(operation, inline="always")
    def choose(left, right):  # type: ignore[no-untyped-def]  # numba compares the signatures
        return (lambda left, right: apply(left, right)) if left == right == _lanes else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
