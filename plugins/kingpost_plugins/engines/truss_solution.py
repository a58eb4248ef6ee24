"""What an engine's `solve_truss` returns."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray


@dataclass(frozen=True)
class TrussSolution:
    """A truss under each load case. The last axis has one entry unless the truss holds samples."""

    #: (cases, nodes × dimension, samples)
    displacements: NDArray[np.float64]
    #: (cases, members, samples); tension is positive.
    stresses: NDArray[np.float64]
