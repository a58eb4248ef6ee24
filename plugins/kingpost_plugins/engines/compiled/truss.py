"""Linear trusses, all samples at once: one skyline factorisation with the samples innermost."""

import functools
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kingpost.errors import AnalysisError, InputError
from kingpost_models.trusses.geometry import Array, Topology
from kingpost_models.trusses.mechanism import refuse_mechanism
from kingpost_models.trusses.truss import Truss
from kingpost_plugins.engines.truss_solution import TrussSolution

from .jit import inner, kernel

Indices = NDArray[np.int64]

#: Samples factorised side by side: enough to fill vector loops, few enough to stay in the cache.
_LANES = 64


class _Skyline(NamedTuple):
    """The lower triangle by rows. Entry (i, j) is at `offsets[i] + j`, from `j = first[i]`."""

    #: Of each direction of each node; -1 where it is fixed.
    equations: Indices
    #: Each member's directions: those of its first node, then those of its second.
    directions: Indices
    first: Indices
    offsets: Indices


def solve(truss: Truss, **nonlinear: Any) -> TrussSolution:
    """Analyse every load case of every sample."""
    if nonlinear:
        raise InputError(
            "The compiled engine analyses linear trusses alone: "
            "use engine='opensees' for large displacements or yielding."
        )
    geometry, topology = truss.geometry, truss.geometry.topology
    rigidities = truss.moduli * truss.areas
    refuse_mechanism(geometry, rigidities)
    cases = truss.load_cases()
    samples = max(rigidities.shape[1], cases.factors.shape[2])
    displacements = _for_each(cases.forces(), samples)
    stresses = np.empty((len(cases.names), len(geometry.lengths), samples))
    stands = _solve(
        *_skyline(topology),
        topology.group_of,
        np.hstack([-geometry.cosines, geometry.cosines]),
        geometry.lengths,
        _for_each(rigidities, samples),
        _for_each(truss.moduli, samples),
        displacements,
        stresses,
    )
    if not stands:
        raise AnalysisError("The truss could not be solved: its stiffness is singular.")
    return TrussSolution(displacements, stresses)


def _for_each(values: Array, samples: int) -> Array:
    return (
        np.ascontiguousarray(values) if values.shape[-1] == samples else values.repeat(samples, -1)
    )


@functools.lru_cache(maxsize=32)
def _skyline(topology: Topology) -> _Skyline:
    """Number the equations in whichever of a few orders makes the factorisation cheapest."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    count = len(topology.nodes)
    ends = topology.ends[~topology.fixed.all(axis=1)[topology.ends].any(axis=1)]
    graph = csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(count, count))
    orders = [np.arange(count), np.arange(count)[::-1], reverse_cuthill_mckee(graph)]
    return min(
        (_numbered(topology, order) for order in orders),
        key=lambda line: ((np.arange(len(line.first)) - line.first) ** 2).sum(),
    )


def _numbered(topology: Topology, order: Indices) -> _Skyline:
    free = ~topology.fixed[order]
    count = int(free.sum())
    equations = np.empty(free.shape, dtype=np.int64)
    equations[order] = np.where(free, free.cumsum().reshape(free.shape) - 1, -1)
    directions = (
        np.arange(free.size).reshape(free.shape)[topology.ends].reshape(-1, 2 * free.shape[1])
    )
    joined = equations.ravel()[directions]
    lowest = np.where(joined < 0, count, joined).min(axis=1, keepdims=True)
    first = np.arange(count)
    np.minimum.at(first, joined[joined >= 0], np.broadcast_to(lowest, joined.shape)[joined >= 0])
    diagonals = np.cumsum(np.arange(count) - first + 1) - 1
    return _Skyline(equations.ravel(), directions, first, diagonals - np.arange(count))


@kernel
def _solve(
    equations: Indices,
    directions: Indices,
    first: Indices,
    offsets: Indices,
    group_of: Indices,
    cosines: Array,
    lengths: Array,
    rigidities: Array,
    moduli: Array,
    moved: Array,
    stresses: Array,
) -> bool:
    """Turn the forces in `moved` into displacements, and fill `stresses`."""
    count, samples = len(first), moved.shape[2]
    rounds = -(-samples // _LANES)
    # Equal rounds, each a whole number of vectors; spare lanes repeat the last sample.
    width = -(-samples // rounds)
    lanes = width if width < 4 else -(-width // 4) * 4
    matrix = np.empty((offsets[-1] + count, lanes))
    vector = np.empty((count, lanes))
    stiffness = np.empty((len(rigidities), lanes))
    total = np.empty(lanes)
    for start in range(0, samples, lanes):
        used = min(lanes, samples - start)
        for group in range(len(rigidities)):
            for s in range(lanes):
                stiffness[group, s] = rigidities[group, start + min(s, used - 1)]
        _assemble(matrix, equations, directions, offsets, group_of, cosines, lengths, stiffness)
        if not _factorise(matrix, first, offsets, total):
            return False
        for case in range(len(moved)):
            for direction, equation in enumerate(equations):
                if equation >= 0:
                    forces = moved[case, direction, start:]
                    for s in range(used):
                        vector[equation, s] = forces[s]
                    for s in range(used, lanes):
                        vector[equation, s] = 0.0
            _substitute(matrix, first, offsets, vector, total)
            for direction, equation in enumerate(equations):
                shifts = moved[case, direction, start:]
                for s in range(used):
                    shifts[s] = vector[equation, s] if equation >= 0 else 0.0
            for member in range(len(lengths)):
                for s in range(lanes):
                    total[s] = 0.0
                for a in range(directions.shape[1]):
                    equation, share = equations[directions[member, a]], cosines[member, a]
                    if equation >= 0 and share != 0.0:
                        for s in range(lanes):
                            total[s] += share * vector[equation, s]
                modulus, stress = moduli[group_of[member], start:], stresses[case, member, start:]
                per_length = 1.0 / lengths[member]
                for s in range(used):
                    stress[s] = modulus[s] * total[s] * per_length
    return True


@inner
def _assemble(
    matrix: Array,
    equations: Indices,
    directions: Indices,
    offsets: Indices,
    group_of: Indices,
    cosines: Array,
    lengths: Array,
    rigidities: Array,
) -> None:
    for entry in range(matrix.shape[0]):
        for s in range(matrix.shape[1]):
            matrix[entry, s] = 0.0
    for member in range(len(lengths)):
        group = group_of[member]
        for a in range(directions.shape[1]):
            i = equations[directions[member, a]]
            for b in range(directions.shape[1]):
                j = equations[directions[member, b]]
                share = cosines[member, a] * cosines[member, b] / lengths[member]
                if 0 <= j <= i and share != 0.0:
                    entry = offsets[i] + j
                    for s in range(matrix.shape[1]):
                        matrix[entry, s] += share * rigidities[group, s]


@inner
def _factorise(matrix: Array, first: Indices, offsets: Indices, total: Array) -> bool:
    """Cholesky in place, keeping the reciprocal of each diagonal entry."""
    lanes = matrix.shape[1]
    for i in range(len(first)):
        row = offsets[i]
        for j in range(first[i], i + 1):
            other = offsets[j]
            for s in range(lanes):
                total[s] = matrix[row + j, s]
            k = max(first[i], first[j])
            # Four products at a time, so that the sum is loaded and stored a quarter as often.
            while k + 4 <= j:
                p, q = np.uint64(row + k), np.uint64(other + k)
                one, two, three = np.uint64(1), np.uint64(2), np.uint64(3)
                for s in range(lanes):
                    total[s] -= (
                        matrix[p, s] * matrix[q, s]
                        + matrix[p + one, s] * matrix[q + one, s]
                        + matrix[p + two, s] * matrix[q + two, s]
                        + matrix[p + three, s] * matrix[q + three, s]
                    )
                k += 4
            for rest in range(k, j):
                for s in range(lanes):
                    total[s] -= matrix[row + rest, s] * matrix[other + rest, s]
            if j < i:
                for s in range(lanes):
                    total[s] *= matrix[other + j, s]
            else:
                for s in range(lanes):
                    if not total[s] > 0.0:
                        return False
                for s in range(lanes):
                    total[s] = 1.0 / np.sqrt(total[s])
            for s in range(lanes):
                matrix[row + j, s] = total[s]
    return True


@inner
def _substitute(
    matrix: Array, first: Indices, offsets: Indices, vector: Array, total: Array
) -> None:
    lanes = matrix.shape[1]
    for i in range(len(first)):
        row = offsets[i]
        for s in range(lanes):
            total[s] = vector[i, s]
        for j in range(first[i], i):
            for s in range(lanes):
                total[s] -= matrix[row + j, s] * vector[j, s]
        for s in range(lanes):
            vector[i, s] = total[s] * matrix[row + i, s]
    for i in range(len(first) - 1, -1, -1):
        row = offsets[i]
        for s in range(lanes):
            total[s] = vector[i, s] * matrix[row + i, s]
        for j in range(first[i], i):
            for s in range(lanes):
                vector[j, s] -= matrix[row + j, s] * total[s]
        for s in range(lanes):
            vector[i, s] = total[s]
