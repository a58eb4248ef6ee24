"""Samplers. Each is called with a count, the dimensions and a generator, and fills a unit cube."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class MonteCarlo:
    """Independent draws."""

    def __call__(self, count: int, dimensions: int, rng: np.random.Generator) -> Array:
        return rng.random((count, dimensions))


class LatinHypercube:
    """Latin hypercube: one draw in each of as many equally likely strata as there are samples."""

    def __call__(self, count: int, dimensions: int, rng: np.random.Generator) -> Array:
        from scipy.stats import qmc

        return qmc.LatinHypercube(dimensions, rng=rng).random(count)


class Sobol:
    """Scrambled Sobol' points, most even when the number of samples is a power of two."""

    def __call__(self, count: int, dimensions: int, rng: np.random.Generator) -> Array:
        from scipy.stats import qmc

        return qmc.Sobol(dimensions, rng=rng).random_base2((count - 1).bit_length())[:count]
