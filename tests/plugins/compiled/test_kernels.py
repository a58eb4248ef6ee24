"""The solver and the member, each against a plain formulation of its own."""

import itertools

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.optimize import minimize

from kingpost_models import H_500, Frame
from kingpost_plugins.engines.compiled import quad
from kingpost_plugins.engines.compiled.member import basic_forces, commit_member, linearise, settle
from kingpost_plugins.engines.compiled.ordering import eliminate
from kingpost_plugins.engines.compiled.quad import get, put
from kingpost_plugins.engines.compiled.section import switch_branches
from kingpost_plugins.engines.compiled.solver import Matrix, factorise, solve
from kingpost_plugins.engines.compiled.system import unloaded_system
from kingpost_plugins.engines.interface import HINGE_LENGTH, fibre_offsets


@numba.njit
def factorise_and_solve(matrix, vector):
    factorise(matrix)
    solve(matrix, vector)


@numba.njit
def deform(members, path, forces):
    member = members[0]
    linearise(member)
    for step in range(len(path)):
        settle(member, get(path, step))
        put(member.forces, 0, basic_forces(member, get(path, step)))
        commit_member(member)
        put(forces, step, get(member.forces, 0))


@numba.njit
def switch(members, excursions, only_first):
    switch_branches(members[0].start, get(excursions, 0), only_first)


def portal(hardening=0.01):
    return Frame.grid(
        [6.0], [4.0], columns=H_500[0], beams=H_500[0], masses=1e4, hardening=hardening
    )


@given(st.integers(1, 12), st.integers(0, 2**32))
def test_the_solver_agrees_with_lapack_on_an_indefinite_sparse_matrix(count, seed):
    rng = np.random.default_rng(seed)
    pairs = [set(pair) for pair in rng.integers(count, size=(2 * count, 2)).tolist()]
    pattern = eliminate(range(count), pairs)
    dense = np.diag(rng.choice([-60.0, 60.0], 3 * count)).reshape(count, 3, count, 3)
    for i, j in ((pattern.order.index(min(p)), pattern.order.index(max(p))) for p in pairs):
        block = rng.uniform(-1, 1, (3, 3))
        dense[i, :, j] += block
        dense[j, :, i] += block.T
    values, factors = quad.zeros(len(pattern.columns)), quad.zeros(len(pattern.columns))
    for (i, j), row in pattern.blocks.items():
        values[row : row + 3, :3] = dense[i, :, j]
    vector = quad.zeros(count)
    vector[:, :3] = rng.normal(size=(count, 3))
    expected = np.linalg.solve(dense.reshape(3 * count, -1), vector[:, :3].ravel())
    matrix = Matrix(pattern.starts, pattern.columns, pattern.targets, values, factors)
    factorise_and_solve(matrix, vector)
    assert_allclose(vector[:, :3].ravel(), expected, atol=1e-13)


def products(storeys, lines=6):
    nodes = np.arange(storeys * lines).reshape(storeys, lines)
    pairs = [pair for line in (*nodes, *nodes.T) for pair in itertools.pairwise(line.tolist())]
    return len(eliminate(range(nodes.size), map(set, pairs)).targets)


def test_the_ordering_needs_less_arithmetic_than_a_band_however_tall_the_frame():
    band = 6 * 7 / 2  # products for each node, numbered floor by floor
    assert products(9) < 0.55 * band * 9 * 6
    assert products(50) < 0.8 * band * 50 * 6


def by_least_energy(frame, path):
    """Find each step's plastic strains as those that minimise stored plus dissipated energy."""
    area, inertia, length = frame.areas[0], frame.inertias[0], frame.layout.lengths[0]
    modulus, strength, y = frame.modulus, frame.yield_stress, fibre_offsets(frame)[0]
    stiffness = np.diag([area, 0, 0]) + inertia * np.array([[0, 0, 0], [0, 4, 2], [0, 2, 4]])
    stiffness *= modulus / length
    # From the eight fibres' plastic strains, in yield strains, to vp.
    bend = np.kron(np.eye(2), y / (y @ y))
    spread = np.vstack([np.full(8, 0.25), bend]) * HINGE_LENGTH * length * strength / modulus
    unit = area / 4 * HINGE_LENGTH * length * strength**2 / modulus
    locked = np.kron(np.eye(2), np.eye(4) - 0.25 - np.outer(y, y) / (y @ y))
    hessian = spread.T @ stiffness @ spread / unit + locked
    hessian += np.eye(8) * frame.hardening / (1 - frame.hardening)
    plastic, both = np.zeros(8), np.hstack([np.eye(8), -np.eye(8)])
    for deformation in path:
        drive = spread.T @ stiffness @ deformation / unit - hessian @ plastic

        def energy(flows, drive=drive):
            flow = both @ flows
            value = flow @ hessian @ flow / 2 - drive @ flow + flows.sum()
            return value, both.T @ (hessian @ flow - drive) + 1

        options = {"ftol": 0, "gtol": 1e-9}
        found = minimize(energy, np.zeros(16), jac=True, bounds=[(0, None)] * 16, options=options)
        plastic = plastic + both @ found.x
        yield stiffness @ (deformation - spread @ plastic)


@pytest.mark.parametrize("hardening", [0.001, 0.05])
def test_a_member_follows_the_principle_of_least_energy_through_large_reversals(hardening):
    frame, path = portal(hardening), quad.zeros(25)
    path[:, :3] = np.random.default_rng(1).normal(size=(25, 3)) * (0.004, 0.015, 0.015)
    forces = quad.zeros(len(path))
    deform(unloaded_system(frame).members, path, forces)
    scale = frame.yield_stress * np.array([frame.areas[0], *frame.plastic_moduli[[0, 0]]])
    expected = np.array(list(by_least_energy(frame, path[:, :3])))
    assert_allclose(forces[:, :3] / scale, expected / scale, atol=1e-4)
    assert (np.abs(expected / scale).max(axis=0) > 0.7).all()


@pytest.mark.parametrize(("only_first", "after"), [(False, [0, 0, -1, 1]), (True, [0, 0, 0, 1])])
def test_a_yielding_fibre_turns_elastic_before_it_yields_the_other_way(only_first, after):
    members = unloaded_system(portal()).members
    members["start"]["branches"][0] = [0, 1, 0, 1]
    switch(members, np.array([[0.5, -3.0, -2.0, 1.5]]), only_first)
    assert members["start"]["branches"][0].tolist() == after
