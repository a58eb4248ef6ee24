"""`Quad`: a SIMD vector of four floats.

A hinge has four fibres, a node three degrees of freedom and a member three basic forces, so this
one small type serves all the mechanics of frames.
"""

from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types

from .simd import LANE, Vector, intrinsic

#: For annotations. The type exists only inside kernels.
Quad: TypeAlias = Any
#: The dtype of a record's field that holds one quad; `(QUAD, 3)` holds a 3 × 3 matrix by rows.
QUAD = np.dtype((np.float64, 4))

_quad = Vector(4)
get, put = _quad.accessors()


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


@intrinsic
def quad(typing: Any, a: Any, b: Any, c: Any, d: Any) -> Any:
    """`quad(a, b, c, d)` makes one of four numbers."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _quad.pack(context, builder, signature.args, values)

    return _quad(a, b, c, d), emit


@intrinsic
def total(typing: Any, value: Any) -> Any:
    """`total(x)` is the sum of the lanes."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = values[0]
        for order in ([2, 3, 0, 1], [1, 0, 3, 2]):
            swap = ir.Constant(ir.VectorType(LANE, 4), order)
            vector = builder.fadd(vector, builder.shuffle_vector(vector, vector, swap))
        return builder.extract_element(vector, LANE(0))

    return types.float64(_quad), emit


@intrinsic
def exceeds(typing: Any, value: Any, limit: Any) -> Any:
    """`exceeds(x, limit)` says whether any lane is above a number, or is NaN."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        limits = _quad.pack(context, builder, [types.float64], values[1:])
        above = builder.bitcast(builder.fcmp_unordered(">", values[0], limits), ir.IntType(4))
        return builder.icmp_unsigned("!=", above, ir.IntType(4)(0))

    return types.boolean(_quad, types.float64), emit
