"""The N2 method of Eurocode 8, Annex B."""

import math

from kingpost_plugins.evaluators.static.bilinear import Bilinear, secant_period
from kingpost_records import DesignSpectrum


def n2(trial: Bilinear, spectrum: DesignSpectrum) -> float:
    """Return dt* of the elastic-perfectly-plastic oscillator that has the curve's area.

    The trial point stands for the mechanism (dm*), as in the annex's iterative procedure, and the
    largest force up to it is Fy*.
    """
    period = secant_period(2 * (trial.d - trial.area / trial.peak), trial.peak)
    acceleration, corner = spectrum.acceleration(period), spectrum.corner_period
    qu = max(acceleration / trial.peak, 1.0)
    inelastic = max(1.0, (1 + (qu - 1) * corner / period) / qu)
    return float(inelastic * acceleration * (period / (2 * math.pi)) ** 2)
