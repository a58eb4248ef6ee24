import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import kingpost as kp
from kingpost_plugins.evaluators.dynamic.search import by_bracketing, by_stepping

SEARCHES = ["stepping", "bracketing"]


def evaluate(study):
    return study.evaluate({"x": 0}, backend="sequential")


@pytest.mark.parametrize("search", SEARCHES)
def test_responses_are_interpolated_between_the_maxima_over_records(curve_study, search):
    # At 1.0 the second record leads, with 0.19 m; at 1.05 the first does, with 0.23 m.
    ida = evaluate(curve_study(lambda x: 0.23 * (x / 1.05) ** 9, lambda x: 0.19 * x, search=search))
    share = (0.2 - 0.19) / (0.23 - 0.19)
    assert ida["collapse_level"] == 12
    assert ida["collapse_intensity"] == pytest.approx(1 + 0.05 * share)
    assert ida["plastic_energy"] == pytest.approx(2 * (1 + share * (1.05**2 - 1)))
    assert ida["collapse_drift"] == pytest.approx(0.02)
    assert (ida["drift"], ida["unstable"]) == (pytest.approx(0.0095), 0)


@pytest.mark.parametrize("search", SEARCHES)
def test_a_collapse_at_the_first_level_is_interpolated_from_rest(curve_study, search):
    ida = evaluate(curve_study(lambda x: x, search=search))
    assert (ida["collapse_level"], ida["time_histories"]) == (1, 1)
    assert (ida["collapse_intensity"], ida["plastic_energy"]) == pytest.approx((0.2, 0.4 * 0.25))


@pytest.mark.parametrize("search", SEARCHES)
def test_instability_is_a_collapse_at_the_last_safe_level(curve_study, search):
    study = curve_study(
        lambda x: 0.05 * x, lambda x: 0.1 * x if x < 0.82 else math.inf, search=search
    )
    ida = evaluate(study)
    assert (ida["collapse_intensity"], ida["unstable"]) == (pytest.approx(0.8), 1)
    assert ida["plastic_energy"] == pytest.approx(2 * 0.8**2)


def test_an_unstable_first_level_is_halved_until_the_frame_stands(curve_study):
    ida = evaluate(curve_study(lambda x: x if x < 0.14 else math.inf))
    assert (ida["collapse_intensity"], ida["unstable"]) == (0.125, 1)
    assert evaluate(curve_study(lambda x: math.inf))["collapse_intensity"] == 0


@pytest.mark.parametrize("search", SEARCHES)
def test_a_solver_that_gives_up_is_no_collapse(curve_study, search):
    study = curve_study(lambda x: 0.1 * x if x < 0.82 else math.nan, search=search)
    with pytest.raises(kp.AnalysisError, match="r0, scaled to 0.85: a numerical failure"):
        evaluate(study)


def test_bracketing_survives_a_failure_above_the_collapse(curve_study):
    study = curve_study(lambda x: 0.19 * x**3 if x < 1.2 else math.nan, search="bracketing")
    assert evaluate(study)["collapse_level"] == 12
    assert max(intensity for _, intensity in study.evaluator.engine.calls) > 1.2


@pytest.mark.parametrize("search", SEARCHES)
def test_a_frame_that_never_collapses_fails_with_the_remedy(curve_study, search):
    with pytest.raises(kp.AnalysisError, match="No collapse up to a pga of 0.95 .* more levels"):
        evaluate(curve_study(lambda x: 0.0, levels=10, search=search))


def test_early_rejection_stops_at_the_first_record_past_the_limit(curve_study):
    roofs = (lambda x: 0.1 * x, lambda x: 0.3 * x, lambda x: 0.35 * x)
    study = curve_study(*roofs, constraints=[kp.AtMost("drift", 1 / 75)])
    result = study.run("random", budget=1, backend="sequential")
    assert list(result.designs["status"]) == ["rejected"]
    assert study.evaluator.engine.calls == [(0, 0.5), (1, 0.5)]


@pytest.mark.parametrize(
    ("slope", "level", "count"), [(0.19, 13, 6), (0.197, 12, 8), (0.18, 14, 8)]
)
def test_a_confirmation_starts_from_the_levels_already_found(curve_study, slope, level, count):
    fast = curve_study(lambda x: 0.19 * x, lambda x: 0.1 * x, reference="opensees")
    lead = evaluate(fast)
    confirming = fast.evaluator.reference(lead)
    confirming.engine = curve_study(lambda x: slope * x, lambda x: 0.1 * x).evaluator.engine
    *_, ida = confirming({"x": 0})
    assert ida["collapse_level"] == level
    assert ida["collapse_intensity"] == pytest.approx(0.2 / slope)
    assert len(confirming.engine.calls) <= count < lead["time_histories"]
    assert len(ida["curve_roof"]) >= len(lead["curve_roof"])


@settings(max_examples=200)
@given(
    st.lists(st.lists(st.floats(0, 0.4), min_size=30, max_size=30), min_size=1, max_size=4),
    st.floats(0.1, 8),
    st.integers(1, 30),
)
def test_bracketing_agrees_with_stepping_wherever_responses_grow(rises, limit, guess):
    curves = np.cumsum(np.square(rises), axis=1)
    curves[curves > 1.5 * limit] = np.inf
    search = (lambda level, record: curves[record, level - 1], len(curves), limit, 30)
    assert by_bracketing(*search, -9, guess) == by_stepping(*search)


def test_bracketing_can_miss_a_collapse_that_a_higher_level_undoes(curve_study):
    def roof(x):
        return 0.3 if 0.68 < x < 0.72 else 0.099 * x

    levels = [evaluate(curve_study(roof, search=each))["collapse_level"] for each in SEARCHES]
    assert levels == [5, 32]


def test_the_stored_curves_stay_small_and_end_at_the_collapse(curve_study):
    ida = evaluate(curve_study(*[lambda x: 0.049 * x] * 3))
    assert ida["time_histories"] == 3 * 73
    assert len(ida["curve_roof"]) < 70
    assert ida["curve_roof"].max() > 0.2


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"search": "bracket"}, "Did you mean 'bracketing'"),
        ({"step": 0}, "step must be a positive"),
        ({"collapse_drift": 2}, "2% is 0.02"),
        ({"measure": "sa"}, "need first= and step="),
        ({"damping": 2}, "2% is 0.02"),
        ({"damping_model": "modal"}, "damping_model"),
        ({"damping_modes": (0, 2)}, "two modes"),
        ({"window": "end"}, "window"),
        ({"dt": 1e-9}, "Choose a dt"),
        ({"records": "absent.at2"}, "does not exist"),
    ],
)
def test_bad_options_are_refused_before_any_analysis(options, message):
    with pytest.raises(kp.InputError, match=message):
        kp.create("evaluators", "ida", **{"records": "el-centro"} | options)
