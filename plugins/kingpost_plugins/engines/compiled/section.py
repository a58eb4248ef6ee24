"""The section of a hinge: four fibres of bilinear steel with kinematic hardening, one to a lane.

Stresses and strains are in units of their yield values. A fibre's history is one number, the
centre z of its elastic range, and with hardening b its stress is b ε + (1 - b) clip(ε - z, -1, 1).
On each of the three branches of that law, stress is linear in strain. So the fibres' strains stay
linear in the section's forces, from step to step, until a fibre changes branch.
"""

from typing import Any, TypeAlias

import numpy as np

from .jit import inline
from .quad import QUAD, Quad, exceeds, get, put, total
from .simd import above, greater, lesser

Hinge: TypeAlias = Any
HINGE = np.dtype(
    [
        # The fibres' strains are law[0] N + law[1] M + law[2].
        ("law", QUAD, 3),
        ("centres", QUAD),
        # -1 while a fibre yields in compression, 1 in tension, and 0 while it is elastic.
        ("branches", QUAD),
    ],
    align=True,
)

# A fibre that rests on its yield point belongs to either branch, whatever the rounding.
_SLACK = 1e-9


@inline
def excursions(hinge: Hinge, axial: float, moment: float) -> Quad:
    """Return ε - z of the fibres under these forces, if each stays on its branch."""
    strains = get(hinge.law, 0) * axial + get(hinge.law, 1) * moment + get(hinge.law, 2)
    return strains - get(hinge.centres, 0)


@inline
def _clip(excursion: Quad) -> Quad:
    return lesser(greater(excursion, -1.0), 1.0)


@inline
def _misfits(hinge: Hinge, excursion: Quad) -> Quad:
    branches = get(hinge.branches, 0)
    return abs(_clip(excursion) - branches - (1.0 - abs(branches)) * excursion)


@inline
def leaves_branch(hinge: Hinge, excursion: Quad) -> bool:
    """Say whether any fibre is not on the branch that the hinge's law assumes."""
    return exceeds(_misfits(hinge, excursion), _SLACK)


@inline
def switch_branches(hinge: Hinge, excursion: Quad, only_first: bool) -> None:
    """Move the fibres that left their branch, or only the first of them, to the next branch."""
    branches = get(hinge.branches, 0)
    moves = above(_misfits(hinge, excursion), _SLACK)
    if only_first:
        put(hinge.branches, 0, moves)
        seen = 0.0
        for fibre in range(4):
            hinge.branches[fibre] *= 1.0 - seen
            seen += hinge.branches[fibre]
        moves = get(hinge.branches, 0)
    # A yielding fibre turns elastic before it can yield the other way, which keeps Newton's
    # method from leaping to and fro over the elastic range.
    following = (1.0 - abs(branches)) * (2.0 * above(excursion, 0.0) - 1.0)
    put(hinge.branches, 0, branches + moves * (following - branches))


@inline
def linearise_section(hinge: Hinge, offsets: Quad, hardening: float) -> tuple[float, ...]:
    """Set the hinge's law for its fibres' branches, and return its plastic deformation's.

    `offsets` are in radii of gyration r. With n = N/Ny and m = M/(Ny r), the plastic strain and
    curvature are (fnn n + fnm m + strain, fnm n + fmm m + curvature). Returns those five factors.
    """
    branches = get(hinge.branches, 0)
    yielding = abs(branches)
    moduli = 0.25 - 0.25 * (1.0 - hardening) * yielding
    intercepts = 0.25 * (1.0 - hardening) * (branches - (1.0 - yielding) * get(hinge.centres, 0))
    area, first, second = total(moduli), total(moduli * offsets), total(moduli * offsets * offsets)
    scale = 1.0 / (area * second - first * first)
    fnn, fnm, fmm = second * scale, -first * scale, area * scale
    axial, moment = total(intercepts), total(intercepts * offsets)
    strain, curvature = -fnn * axial - fnm * moment, -fnm * axial - fmm * moment
    put(hinge.law, 0, fnn + fnm * offsets)
    put(hinge.law, 1, fnm + fmm * offsets)
    put(hinge.law, 2, strain + curvature * offsets)
    return fnn - 1.0, fnm, fmm - 1.0, strain, curvature


@inline
def commit_section(hinge: Hinge, excursion: Quad) -> Quad:
    """Drag each elastic range along with its fibre, and return the new centres."""
    centres = get(hinge.centres, 0) + abs(get(hinge.branches, 0)) * (excursion - _clip(excursion))
    put(hinge.centres, 0, centres)
    return centres
