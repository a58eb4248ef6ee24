"""Subset simulation (Au and Beck, 2001), with the adaptive chains of Papaioannou et al. (2015).

A small probability is the product of the shares of samples that pass ever higher thresholds.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from kingpost_plugins.uncertainty.distributions import Array

_SHARE = 0.1
_ACCEPTANCE = 0.44
#: The search ends here: no model of a structure's uncertainty holds further out.
SMALLEST = 1e-9


@dataclass(frozen=True)
class Subsets:
    #: Of the event, if `reached`; otherwise an upper bound.
    probability: float
    reached: bool
    #: The estimate's coefficient of variation.
    cov: float
    levels: int


def subset_simulation(
    excess: Callable[[Array], Array], points: Array, values: Array, rng: np.random.Generator
) -> Subsets:
    """Estimate the probability that the excess is positive.

    `excess` maps standard normals, (dimensions, count), to one number for each column. `points`
    are independent ones and `values` their excess; each later level has as many.

    The error comes from how unevenly the last samples descend from the first, which
    allows for the dependence both within the chains and between the levels.
    """
    samples = len(values)
    ancestors = np.arange(samples)
    probability, level, step = 1.0, 0, 0.6
    while True:
        level += 1
        ranked = np.sort(values)
        threshold = min(ranked[-round(_SHARE * samples) - 1], 0.0)
        if threshold == ranked[-1] < 0 and ranked[0] < threshold:
            # The best tenth are level, as when a response is capped: move up to that level.
            threshold = ranked[ranked < threshold][-1]
        beyond = values > threshold
        if beyond.any():
            probability *= float(beyond.mean())
            ancestors = ancestors[beyond]
        else:
            # No sample leads further: the rule of three, with one trial for each chain.
            probability *= 3 / (_SHARE * samples)
        if threshold == 0 or not beyond.any() or probability < SMALLEST:
            shares = np.bincount(ancestors) / len(ancestors)
            cov = math.sqrt(max(float(shares @ shares) - 1 / samples, 0.0))
            return Subsets(probability, bool(threshold == 0 and beyond.any()), cov, level)
        chain = [(points[:, beyond], values[beyond])]
        for move in range(1, max(2, round(samples / len(ancestors)))):
            here, known = chain[-1]
            # This proposal leaves the standard normal distribution as it is.
            there = math.sqrt(1 - step**2) * here + step * rng.standard_normal(here.shape)
            found = excess(there)
            taken = found > threshold
            chain.append((np.where(taken, there, here), np.where(taken, found, known)))
            step = min(1.0, step * math.exp((taken.mean() - _ACCEPTANCE) / math.sqrt(move)))
        points, values = (np.concatenate(parts, axis=-1) for parts in zip(*chain, strict=True))
        ancestors = np.tile(ancestors, len(chain))
