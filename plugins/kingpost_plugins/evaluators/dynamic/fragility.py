"""A lognormal fragility curve, fitted to collapse intensities."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Fragility:
    """The median collapse intensity, and the standard deviation of its logarithm."""

    median: float
    dispersion: float

    def probability(self, intensity: ArrayLike) -> Any:
        """Return the probability of collapse at each intensity."""
        from scipy.special import ndtr

        with np.errstate(divide="ignore"):
            return ndtr(np.log(np.divide(intensity, self.median)) / self.dispersion)


def fit_fragility(collapses: Sequence[float], survivals: Sequence[float] = ()) -> Fragility | None:
    """Return the curve of maximum likelihood, or None without two different collapse intensities.

    `survivals` are the highest intensities of records that were not followed to a collapse. They
    enter as lower bounds, since leaving them out would make the structure look weaker.
    """
    logs, bounds = (np.log([x for x in each if x > 0]) for each in (collapses, survivals))
    if len(set(logs)) < 2:
        return None
    mean, spread = logs.mean(), logs.std()
    if len(bounds):
        from scipy.stats import CensoredData, norm

        mean, spread = norm.fit(CensoredData(uncensored=logs, right=bounds))
    return Fragility(float(np.exp(mean)), float(spread))
