"""The distance from the utopian point, which `ceatm` and `lws` weight and minimise."""

import numpy as np

from kingpost_plugins.optimizers.archive import Archive
from kingpost_plugins.optimizers.points import Array

#: How far the utopian point lies beyond the best values so far, as a share of the front's extent.
MARGIN = 0.1


class Utopia:
    """The term |f - z*| / f of Lagaros et al. (2005), equations 11 and 13, made safe.

    Dividing by f fails where an objective is zero or negative. With `scale="range"` the divisor is
    the extent of the front. With `"value"` it is f, as in the paper, for each objective whose
    utopian value is positive, and the extent for the others.
    """

    def __init__(self, front: Archive, scale: str) -> None:
        self.extent = front.extent()
        self.point = front.points.F.min(axis=0) - MARGIN * self.extent
        self.by_value = (self.point > 0) & (scale == "value")

    def distance(self, F: Array) -> Array:
        # Only an infeasible design can lie beyond the point, and its value is not used.
        F = np.maximum(F, self.point)
        return (F - self.point) / np.where(self.by_value, F, self.extent)
