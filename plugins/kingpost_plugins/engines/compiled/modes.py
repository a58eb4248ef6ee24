"""The lateral modes of a frame under gravity."""

import numpy as np

import kingpost as kp
from kingpost_models import Frame
from kingpost_plugins.engines.interface import Modes

from .assembly import System
from .integrators import find_flexibility

# As on OpenSees, a mode with less of its kinetic energy in the floors' mean sway is the stretching
# of beams, and is left out.
_LEAST_SWAY_SHARE = 0.4


def lateral_modes(frame: Frame, system: System, places: np.ndarray) -> Modes:
    """Return a mode for each floor, from the flexibility of the nodes that have mass.

    That condenses the other freedoms exactly. `places` finds the frame's nodes in the system.
    """
    layout, masses = frame.layout, frame.node_masses
    massed, count = np.flatnonzero(masses), len(layout.heights)
    # The floors' reference nodes come last, and need not have mass.
    nodes = places[np.concatenate([massed, layout.floor_nodes])]
    flexibility = np.empty((len(massed), len(nodes)))
    find_flexibility(system, nodes, flexibility)
    roots = np.sqrt(masses[massed])
    scaled = roots[:, None] * flexibility
    values, vectors = np.linalg.eigh(scaled[:, :-count] * roots)
    if values[0] < -1e-12 * values[-1]:
        raise kp.Infeasible("The structure buckles sideways under its gravity loads.")
    momenta = ((layout.node_floors[massed] == np.arange(count)[:, None]) * roots) @ vectors
    shares = (1 / frame.floor_masses) @ momenta**2
    lateral = np.flatnonzero((shares > _LEAST_SWAY_SHARE) & (values > 0))[::-1][:count]
    if not lateral.size:
        raise kp.AnalysisError("The frame has no mode in which its floors sway as wholes.")
    shapes = vectors[:, lateral].T @ scaled[:, -count:]
    return Modes(2 * np.pi * np.sqrt(values[lateral]), shapes / shapes[:, -1:])
