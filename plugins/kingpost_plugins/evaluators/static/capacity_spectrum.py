"""The capacity spectrum method of ATC-40, as in Liang et al. (2015), section 3.2."""

import functools
import math

from kingpost_plugins.evaluators.static.bilinear import Bilinear, secant_period
from kingpost_records import DesignSpectrum

#: By structural behaviour type: κ up to a limit of β0, that limit, κ = c - e x beyond it as
#: (c, e), and the least SRA and SRV.
BEHAVIOURS = {
    "A": (1.0, 16.25, (1.13, 0.51), (0.33, 0.50)),
    "B": (0.67, 25.0, (0.845, 0.446), (0.44, 0.56)),
    "C": (0.33, math.inf, (0.33, 0.0), (0.56, 0.67)),
}


def effective_damping(loop: float, behaviour: str) -> float:
    """Return βeff in per cent."""
    kappa, limit, (constant, slope), _ = BEHAVIOURS[behaviour]
    # Past 1 the curve is falling, the reductions are at their floors, and κ would turn negative.
    loop = min(max(loop, 0.0), 1.0)
    hysteretic = 63.7 * loop
    return 5 + hysteretic * (kappa if hysteretic <= limit else constant - slope * loop)


def reductions(damping: float, behaviour: str) -> tuple[float, float]:
    """Return SRA and SRV for βeff in per cent: equation 18 of the paper."""
    least_sra, least_srv = BEHAVIOURS[behaviour][3]
    log = math.log(damping)
    return max((3.21 - 0.68 * log) / 2.12, least_sra), max((2.31 - 0.41 * log) / 1.65, least_srv)


def reduced_spectrum(
    spectrum: DesignSpectrum, period: float, damping: float, behaviour: str
) -> float:
    """Return the demand in m/s²: SRA scales the plateau, and SRV the falling branch."""
    sra, srv = reductions(damping, behaviour)
    elastic = float(spectrum.acceleration(period))
    plateau = elastic if period <= spectrum.corner_period else max(_at_corner(spectrum), elastic)
    return min(sra * plateau, srv * elastic)


@functools.lru_cache(maxsize=16)
def _at_corner(spectrum: DesignSpectrum) -> float:
    return float(spectrum.acceleration(spectrum.corner_period))


def capacity_spectrum(trial: Bilinear, spectrum: DesignSpectrum, behaviour: str = "B") -> float:
    """Return where the reduced spectrum meets the secant through the trial point."""
    period, damping = secant_period(trial.d, trial.a), effective_damping(trial.loop, behaviour)
    return reduced_spectrum(spectrum, period, damping, behaviour) * trial.d / trial.a
