"""What an engine's `solve_truss` returns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

#: Steel without hardening gets this much. Otherwise the tangent may turn singular, in a direction
#: that is not loaded, long before the truss collapses.
LEAST_HARDENING = 1e-8
#: Such steel reaches this share of its strength, at a thousand yield strains, only in a collapse.
COLLAPSE_RATIO = 1 + 1000 * LEAST_HARDENING


@dataclass(frozen=True)
class TrussSolution:
    """A truss under each load case. The last axis has one entry unless the truss holds samples."""

    #: (cases, nodes × dimension, samples)
    displacements: NDArray[np.float64]
    #: (cases, members, samples); tension is positive.
    stresses: NDArray[np.float64]
