"""The performance function of Ohsaki et al.'s (2007) searches, with its sharing term.

The paper names the ingredients and gives no formula. All objectives here are already divided by
the extent of the front.
"""

import numpy as np
from scipy.spatial.distance import cdist

from kingpost_plugins.optimizers.points import Array

PARETO_LIST = 200
#: Each objective counts this much of the sum of all. Without it, a design that ties with the best
#: in one objective has no lag however bad it is in the others, and draws the search away.
TRADE_OFF = 0.1
#: The lag, as a share of the front's extent, that is as bad as a niche e times as crowded.
SHARING_WEIGHT = 0.02


def lag(F: Array, front: Array) -> Array:
    """Return how much each point must gain in every objective to escape domination by the front."""
    F, front = (each + TRADE_OFF * each.sum(axis=1, keepdims=True) for each in (F, front))
    behind = F[:, 0, None] - front[:, 0]
    for j in range(1, F.shape[1]):
        np.minimum(behind, F[:, j, None] - front[:, j], out=behind)
    return np.maximum(behind.max(axis=1), 0.0)


def niche_count(F: Array, others: Array, radius: float) -> Array:
    """Sum Goldberg and Richardson's (1987) sharing function, 1 - d / radius, over the others."""
    return np.maximum(1.0 - cdist(F, others) / radius, 0.0).sum(axis=1)


def sharing_term(count: Array) -> Array:
    """Return what a niche count adds to the lag: the logarithm of the usual divisor of fitness."""
    return SHARING_WEIGHT * np.log1p(count)
