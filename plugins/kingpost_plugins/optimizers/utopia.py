"""The distance from the utopian point, which `ceatm` and `lws` weight and minimise."""

import numpy as np

from kingpost_plugins.optimizers.archive import Archive
from kingpost_plugins.optimizers.points import Array

#: How far the utopian point lies beyond the best values so far: a share of the front's extent,
#: or of the best value itself. On the best values, nothing would draw the front outwards.
MARGIN_OF_RANGE, MARGIN_OF_VALUE = 0.3, 0.05


class Utopia:
    """The term |f - z*| / f of Lagaros et al. (2005), equations 11 and 13, made safe.

    Dividing by f fails where an objective is zero or negative. With `scale="range"` the divisor is
    the extent of the front. With `"value"` it is f, as in the paper, for each objective whose
    best value is clearly positive, and the extent for the others.
    """

    def __init__(self, front: Archive, scale: str) -> None:
        self.extent = front.extent()
        best = front.points.F.min(axis=0)
        self.by_value = (best > 0.01 * self.extent) & (scale == "value")
        margin = np.where(self.by_value, MARGIN_OF_VALUE * best, MARGIN_OF_RANGE * self.extent)
        self.point = best - margin

    def distance(self, F: Array) -> Array:
        # Only an infeasible design can lie beyond the point, and its value is not used.
        F = np.maximum(F, self.point)
        return (F - self.point) / np.where(self.by_value, F, self.extent)
