"""The bilinear fit of a capacity spectrum: Liang et al. (2015), section 3.2, step 4."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass

#: Below this `loop`, a curve counts as straight: P-Δ alone bends it a little.
STRAIGHT = 1e-4


@dataclass(frozen=True)
class Bilinear:
    """A capacity spectrum up to a trial point (d, a), and two lines that enclose the same area.

    The lines meet at (dy, ay). Displacements are in m and accelerations in m/s².
    """

    d: float
    a: float
    dy: float
    ay: float
    area: float
    #: The largest acceleration so far, and the curve's first slope.
    peak: float
    slope: float
    #: The period of the mode that the curve stands for.
    mode_period: float

    @property
    def loop(self) -> float:
        """(ay d - dy a)/(a d), which is all that the hysteretic damping depends on."""
        return 2 * self.area / (self.a * self.d) - 1

    @property
    def hardening(self) -> float:
        """The second slope over the first; 1 for a curve that is still straight."""
        if self.dy >= self.d:
            return 1.0
        return min((self.a - self.ay) / (self.d - self.dy) * self.dy / self.ay, 1.0)


def secant_period(d: float, a: float) -> float:
    return 2 * math.pi * math.sqrt(d / a)


def fit(sd: Sequence[float], sa: Sequence[float], d: float, mode_period: float) -> Bilinear:
    """Fit the curve through the points (sd, sa), which start at the origin, as far as `d`.

    The first line is the secant at 0.6 ay. The paper scales ay until the areas agree; on a curve
    of straight pieces that condition is linear on each piece, so it is solved here outright.
    """
    last = min(bisect.bisect_left(sd, d), len(sd) - 1)
    a = sa[last - 1] + (sa[last] - sa[last - 1]) * (d - sd[last - 1]) / (sd[last] - sd[last - 1])
    xs, ys = [*sd[:last], d], [*sa[:last], a]
    area = sum((xs[k + 1] - xs[k]) * (ys[k + 1] + ys[k]) for k in range(last)) / 2
    slope, excess = sa[1] / sd[1], 2 * area - a * d
    dy, ay = d, a
    if excess > STRAIGHT * a * d:
        # The areas agree where ay d - dy a = excess, and (0.6 dy, 0.6 ay) is on the curve.
        before = -0.6 * excess
        for k in range(1, last + 1):
            after = ys[k] * d - xs[k] * a - 0.6 * excess
            if after >= 0:
                share = before / (before - after)
                dy = (xs[k - 1] + share * (xs[k] - xs[k - 1])) / 0.6
                ay = (ys[k - 1] + share * (ys[k] - ys[k - 1])) / 0.6
                break
            before = after
        if dy >= d:
            dy, ay = d, a
    return Bilinear(d, a, dy, ay, area, max(ys), slope, mode_period)
