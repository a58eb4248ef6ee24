"""A number for kernels that is several samples side by side, held in vector registers.

A loop over samples would do the same, but numba cannot tell that its arrays do not overlap, and
takes every partial sum through memory.
"""

import math
from typing import Any

import numpy as np
from numba import types
from numba.extending import register_jitable

from .jit import inline
from .simd import Vector, intrinsic

LANES = 16
_lanes = Vector(LANES)
load, store = _lanes.accessors()


@register_jitable
def rows(count: int) -> Any:
    """Return an array of shape (count, LANES), placed so that no load straddles cache lines."""
    memory = np.empty(count * LANES + 8)
    start = (8 - np.int64(memory.ctypes.data) // 8 % 8) % 8
    return memory[start : start + count * LANES].reshape(count, LANES)


@intrinsic
def every(_: Any, number: Any) -> Any:
    """Return the same number in each lane."""

    def write(context: Any, builder: Any, signature: Any, given: Any) -> Any:
        return _lanes.pack(context, builder, signature.args, given)

    return _lanes(types.float64), write


@inline
def reciprocal_root(value: Any) -> Any:
    """Return one over the square root: infinite or NaN where the value is not positive."""
    return 1.0 / math.sqrt(value)
