"""A sparse LDLᵀ solver in 3 × 3 blocks, one to a pair of nodes, on the pattern of `ordering`.

A block is three consecutive quads, its rows. Node k's diagonal block starts at row `starts[k]`,
and the blocks to its right follow it. There is no pivoting: a frame's matrix is positive definite
until P-Δ takes over, and then only just indefinite. Indices are unsigned where that spares numba
its test for a negative one.
"""

from typing import NamedTuple, TypeAlias

import numpy as np

from .jit import inline, inner
from .quad import Quad, get, put, quad, total

Row: TypeAlias = int | np.integer


class Matrix(NamedTuple):
    """The upper triangle of a symmetric matrix, and its factors."""

    #: Where each node's blocks start, and where the last one's end.
    starts: np.ndarray
    #: For each row of `values`, the node in whose columns it lies.
    columns: np.ndarray
    #: The block that each product of the elimination goes to, in the order in which they arise.
    targets: np.ndarray
    values: np.ndarray
    #: D⁻¹ on the diagonal, and Lᵀ to the right of it.
    factors: np.ndarray


@inline
def combine(rows: np.ndarray, first: Row, weights: Quad) -> Quad:
    """Return the weighted sum of a block's rows, which is its transpose times a vector."""
    return (
        get(rows, first) * weights[0]
        + get(rows, first + 1) * weights[1]
        + get(rows, first + 2) * weights[2]
    )


@inline
def _cross(a: Quad, b: Quad) -> Quad:
    turned = a * quad(b[1], b[2], b[0], b[3]) - b * quad(a[1], a[2], a[0], a[3])
    return quad(turned[1], turned[2], turned[0], turned[3])


@inline
def invert(a: Quad, b: Quad, c: Quad, rows: np.ndarray, first: Row) -> None:
    """Write the inverse of the symmetric block whose rows are a, b and c."""
    cofactors = _cross(b, c)
    scale = 1.0 / total(a * cofactors)
    put(rows, first, cofactors * scale)
    put(rows, first + 1, _cross(c, a) * scale)
    put(rows, first + 2, _cross(a, b) * scale)


@inner
def factorise(matrix: Matrix) -> None:
    """Compute the factors from the values."""
    starts, _, targets, values, factors = matrix
    for row in range(len(values)):
        put(factors, row, get(values, row))
    product = np.uint64(0)
    for node in range(len(starts) - 1):
        first, stop = np.intp(starts[node]), np.intp(starts[node + 1])
        invert(
            get(factors, first), get(factors, first + 1), get(factors, first + 2), factors, first
        )
        # From right to left, so that the blocks to the right of this one are those of Lᵀ already.
        block = stop - 3
        while block > first:
            x, y, z = get(factors, block), get(factors, block + 1), get(factors, block + 2)
            for row in range(3):
                pivot = get(factors, first + row)
                put(factors, block + row, x * pivot[0] + y * pivot[1] + z * pivot[2])
            other = block
            while other < stop:
                target = np.intp(targets[product])
                a, b, c = get(factors, other), get(factors, other + 1), get(factors, other + 2)
                for row in range(3):
                    reduced = get(factors, target + row) - a * x[row] - b * y[row] - c * z[row]
                    put(factors, target + row, reduced)
                product += np.uint64(1)
                other += 3
            block -= 3


@inner
def solve(matrix: Matrix, vector: np.ndarray) -> None:
    """Replace forces, a quad to a node, with the displacements that they cause."""
    starts, columns, _, _, factors = matrix
    count = len(starts) - 1
    for node in range(count):
        forces = get(vector, node)
        block, stop = np.uint64(starts[node]), starts[node + 1]
        put(vector, node, combine(factors, np.intp(block), forces))
        block += np.uint64(3)
        while block < stop:
            other = columns[block]
            put(vector, other, get(vector, other) - combine(factors, np.intp(block), forces))
            block += np.uint64(3)
    for node in range(count - 2, -1, -1):
        x = y = z = quad(0, 0, 0, 0)
        first, row = np.intp(starts[node]), np.intp(starts[node + 1]) - 3
        # The nearest node's displacement was found last, so it is used last.
        while row > first:
            known = get(vector, columns[np.uint64(row)])
            x += get(factors, row) * known
            y += get(factors, row + 1) * known
            z += get(factors, row + 2) * known
            row -= 3
        sums = quad(x[0], y[0], z[0], 0) + quad(x[1], y[1], z[1], 0) + quad(x[2], y[2], z[2], 0)
        put(vector, node, get(vector, node) - sums)
