import math

import numpy as np
import pytest
from scipy.stats import lognorm

import kingpost as kp
from kingpost_plugins.evaluators import ida_curves
from kingpost_plugins.evaluators.dynamic.fragility import fit_fragility


def trace(study):
    return ida_curves(study, {"x": 0}, backend="sequential")


def test_straight_curves_give_their_fractiles_and_fragility(curve_study):
    capacities = np.array([0.63, 1.26, 2.52])
    ida = trace(curve_study(*(lambda x, c=c: 0.2 * x / c for c in capacities)))
    assert ida.curves[0].intensities[:3] == pytest.approx([0, 0.05, 0.1])
    assert [curve.collapse_intensity for curve in ida.curves] == pytest.approx(capacities)
    roof, (low, median, high) = ida.fractiles((0, 50, 100))
    assert roof[-1] == 0.2
    assert np.array([low, median, high]) == pytest.approx(np.outer(capacities, roof / 0.2))
    assert ida.fragility.median == pytest.approx(1.26)
    assert ida.fragility.dispersion == pytest.approx(math.log(2) * math.sqrt(2 / 3))
    assert ida.fragility.probability([0, 1.26]) == pytest.approx([0, 0.5])


def test_each_way_for_a_curve_to_end_is_told_apart(curve_study):
    def broken(x):
        raise RuntimeError("out of order")

    roofs = [
        lambda x: math.nan if 0.58 < x < 0.62 else 0.21 * x,
        lambda x: 0.1 * x if x < 0.82 else math.inf,
        lambda x: 0.1 * x if x < 0.82 else math.nan,
        lambda x: 0.1 * x,
        broken,
    ]
    ida = trace(curve_study(*roofs, levels=15))
    assert [(c.ending, c.collapse_intensity, c.not_converged) for c in ida.curves] == [
        ("roof limit", pytest.approx(0.2 / 0.21), (0.6,)),
        ("instability", 0.8, ()),
        ("numerical failure", None, (0.85, 0.9, 0.95)),
        ("no collapse", None, ()),
        ("numerical failure", None, ()),
    ]
    assert "out of order" in ida.curves[-1].reason
    assert 0.07 < ida.fractiles()[0][-1] <= 0.0801
    assert ida.curves[1].intensity_at(np.array([0.15])) == 0.8
    assert ida.fragility.median > math.sqrt(0.8 * 0.2 / 0.21)


def test_a_curve_that_turns_back_counts_its_first_crossing(curve_study):
    (curve,) = trace(curve_study(lambda x: 0.3 * x if x < 0.52 else 0.1 * x)).curves
    assert curve.intensity_at(np.array([0.12, 0.18])) == pytest.approx([0.4, 1.8])


def test_survivors_restore_a_distribution_that_was_cut_off():
    sample = lognorm.ppf((np.arange(200) + 0.5) / 200, 0.4, scale=1.5)
    fit = fit_fragility(sample[sample < 1.4], [1.4] * (sample >= 1.4).sum())
    assert (fit.median, fit.dispersion) == pytest.approx((1.5, 0.4), rel=0.02)
    assert fit_fragility([1.0, 1.0]) is None


def test_a_study_without_ida_has_no_curves():
    with pytest.raises(kp.InputError, match="evaluator='ida'"):
        ida_curves(kp.load("ten-bar"), {})


def test_the_step_and_the_limit_can_differ_from_the_studys(curve_study):
    study = curve_study(lambda x: 0.1 * x)
    ida = ida_curves(study, {"x": 0}, step=0.5, collapse_drift=0.032, backend="sequential")
    assert list(ida.curves[0].intensities) == [0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5]
    assert ida.curves[0].collapse_intensity == pytest.approx(3.2)
    assert (study.evaluator.step, study.evaluator.collapse_drift) == (0.05, 0.02)
