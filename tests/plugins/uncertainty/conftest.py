import math

import pytest
from scipy.special import ndtr, ndtri

import kingpost as kp
from kingpost_models import Truss
from kingpost_plugins.evaluators import Robust, TrussAnalysis
from kingpost_plugins.uncertainty import lognormal


class Arch:
    """Two bars with lognormal E and load: the sag, 250 P / (36 E A), is lognormal too."""

    design = {"bars": 2.0}  # noqa: RUF012
    nominal = 250 * 6 / (36 * 1000 * 2)
    mean = nominal * (1 + 0.1**2)
    std = mean * math.sqrt((1 + 0.1**2) * (1 + 0.2**2) - 1)
    log_std = math.sqrt(math.log((1 + 0.1**2) * (1 + 0.2**2)))
    median = mean * math.exp(-(log_std**2) / 2)

    def exceeded_with(self, probability):
        return self.median * math.exp(-ndtri(probability) * self.log_std)

    def probability_above(self, sag):
        return ndtr(-math.log(sag / self.median) / self.log_std)

    @staticmethod
    def model(design):
        return Truss(
            nodes={1: (0, 0), 2: (8, 0), 3: (4, 3)},
            members={"bars": [(1, 3), (2, 3)]},
            supports=[1, 2],
            loads={3: (0, -design["P"])},
            modulus=design["E"],
            sections=design["bars"],
        )

    def study(self, violation=0.1, failure=0.01, engine="compiled", model=None, **options):
        options = {
            "random": {"E": lognormal(1000, cov=0.1), "P": lognormal(6, cov=0.2)},
            "failure": [kp.AtMost("displacement", self.exceeded_with(failure))],
            **options,
        }
        return kp.Study(
            {"bars": kp.Real(1, 3)},
            Robust(TrussAnalysis(engine=engine), **options),
            model=model or self.model,
            minimize=["weight", "displacement_std"],
            constraints=[kp.AtMost("displacement", self.exceeded_with(violation))],
        )

    def evaluate(self, **options):
        return self.study(**options).evaluate(self.design, backend="sequential")


@pytest.fixture
def arch():
    return Arch()
