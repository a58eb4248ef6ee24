import numpy as np
import pytest

import kingpost as kp
import kingpost_records as kr
from kingpost_models import BOX_400, H_500, Frame
from kingpost_plugins.engines.interface import History, Modes, Outcome


class CurveEngine:
    """A storey 10 m high whose roof follows `roofs[record](pga)`: inf is unstable, NaN a failure.

    Record k is a constant of k + 3 samples, by which it is known. The plastic energy is the square
    of the intensity, times k + 1.
    """

    heights = np.array([10.0])

    def __init__(self, roofs, reference=None):
        self.roofs, self.reference, self.calls = roofs, reference, []

    def open(self, model):
        return self

    def modes(self, count):
        return Modes(np.ones(1), np.ones((1, 1)))

    def shake(self, acceleration, dt, damping, *, drift_limit, energy):
        record, intensity = len(acceleration) - 3, acceleration[0]
        self.calls.append((record, round(intensity, 9)))
        roof, outcome = self.roofs[record](intensity), Outcome.FINISHED
        if np.isinf(roof):
            roof, outcome = 1.01, Outcome.UNSTABLE
        elif np.isnan(roof):
            roof, outcome = 0.001, Outcome.NOT_CONVERGED
        return History(outcome, self.heights, np.array([[0], [roof]]), (record + 1) * intensity**2)


@pytest.fixture
def curve_study():
    """Make a study whose IDA curves are given, with the paper's levels and a limit of 0.2 m."""

    def make(*roofs, reference=None, constraints=(), **options):
        records = [kr.Record(np.ones(k + 3), 0.01, name=f"r{k}") for k in range(len(roofs))]
        options = {"measure": "pga", "first": 0.5, "step": 0.05, **options}
        engine = CurveEngine(roofs, reference)
        return kp.Study(
            {"x": kp.Integer(0, 1)},
            kp.create("evaluators", "ida", records=records, engine=engine, **options),
            model=lambda design: None,
            maximize="plastic_energy",
            constraints=constraints,
            handler="early-rejection",
        )

    return make


@pytest.fixture
def portal_study():
    """Make a study of a two-storey frame, and give one of its designs."""

    def make(evaluator, frame=None, **options):
        grid = {"columns": "C", "beams": H_500[0], "masses": 60e3, "joint_loads": 600e3}
        study = kp.Study(
            {"C": kp.Choice(BOX_400)},
            kp.create("evaluators", evaluator, **{"records": "el-centro", "duration": 3} | options),
            model=Frame.grid([6.0], [4.0, 4.0], yield_stress=235e6, **grid | (frame or {})),
            minimize="drift",
        )
        return study, {"C": BOX_400[0]}

    return make
