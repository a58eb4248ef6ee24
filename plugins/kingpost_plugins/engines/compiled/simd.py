"""Short vectors of floats that a kernel holds in SIMD registers.

Numba does not vectorise very short loops, nor those over arrays that might overlap. These vectors
take `+ - * /` with each other and with numbers, `abs`, `math.sqrt` and `x[lane]`, and LLVM
maps them to whatever registers the processor has. They exist only inside kernels.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

# Numba's annotations take an intrinsic's first parameter for one that its callers pass.
intrinsic: Any = extending.intrinsic
LANE = ir.IntType(32)


class Vector(types.Type):
    """Numba's type for a vector of `width` floats."""

    def __init__(self, width: int) -> None:
        self.width, self.llvm = width, ir.VectorType(ir.DoubleType(), width)
        super().__init__(name=f"Vector{width}")

    def pack(self, context: Any, builder: Any, kinds: Sequence[Any], values: Sequence[Any]) -> Any:
        """Emit the vector of these numbers, or of one number in every lane."""
        vector = ir.Constant(self.llvm, ir.Undefined)
        for lane in range(self.width):
            value, kind = values[lane % len(values)], kinds[lane % len(kinds)]
            number = context.cast(builder, value, kind, types.float64)
            vector = builder.insert_element(vector, number, LANE(lane))
        return vector

    def accessors(self) -> tuple[Any, Any]:
        """Return `get(array, row)` and `put(array, row, value)`, which check no bounds.

        The array is contiguous, with a vector to each row.
        """

        def address(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
            data = context.make_array(kind)(context, builder, array).data
            return builder.gep(builder.bitcast(data, self.llvm.as_pointer()), [row], inbounds=True)

        def get(typing: Any, array: Any, row: Any) -> Any:
            def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
                return builder.load(address(context, builder, array, *values), align=8)

            return self(array, types.intp), emit

        def put(typing: Any, array: Any, row: Any, value: Any) -> Any:
            def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
                builder.store(values[2], address(context, builder, array, *values[:2]), align=8)

            return types.void(array, types.intp, self), emit

        return intrinsic(get), intrinsic(put)


@register_model(Vector)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Vector) -> None:
        super().__init__(manager, kind, kind.llvm)


def greater(a: Any, b: Any) -> Any:
    """The greater of two, lane by lane."""
    raise TypeError("Only kernels can call this.")


def lesser(a: Any, b: Any) -> Any:
    """The lesser of two, lane by lane."""
    raise TypeError("Only kernels can call this.")


def above(a: Any, b: Any) -> Any:
    """One in each lane where a > b, and zero elsewhere."""
    raise TypeError("Only kernels can call this.")


def _binary(function: Any, emit: Callable[..., Any]) -> None:
    """Let a function take two vectors, or a vector and a number."""

    @type_callable(function)
    def infer(context: Any) -> Any:
        return lambda a, b: next((kind for kind in (a, b) if isinstance(kind, Vector)), None)

    @lower_builtin(function, Vector, Vector)
    @lower_builtin(function, Vector, types.Number)
    @lower_builtin(function, types.Number, Vector)
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = signature.return_type
        a, b = (
            value if kind == vector else vector.pack(context, builder, [kind], [value])
            for kind, value in zip(signature.args, values, strict=True)
        )
        return emit(builder, a, b)


def _unary(function: Any, name: str) -> None:
    """Let a function take a vector, by the LLVM intrinsic of this name."""

    @type_callable(function)
    def infer(context: Any) -> Any:
        return lambda value: value if isinstance(value, Vector) else None

    @lower_builtin(function, Vector)
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = signature.return_type
        kind, label = ir.FunctionType(vector.llvm, [vector.llvm]), f"llvm.{name}.v{vector.width}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, label), values)


@type_callable(operator.getitem)
def _infer_lane(context: Any) -> Any:
    return lambda value, lane: types.float64 if isinstance(value, Vector) else None


@lower_builtin(operator.getitem, Vector, types.Integer)
def _lower_lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.extract_element(*values)


_binary(operator.add, ir.IRBuilder.fadd)
_binary(operator.iadd, ir.IRBuilder.fadd)
_binary(operator.sub, ir.IRBuilder.fsub)
_binary(operator.isub, ir.IRBuilder.fsub)
_binary(operator.mul, ir.IRBuilder.fmul)
_binary(operator.truediv, ir.IRBuilder.fdiv)
_binary(greater, lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
_binary(lesser, lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
_binary(above, lambda builder, a, b: builder.uitofp(builder.fcmp_ordered(">", a, b), a.type))
_unary(abs, "fabs")
_unary(math.sqrt, "sqrt")
