import numpy as np
import pytest

import kingpost as kp
import kingpost_records as kr

TIME = np.arange(2001) * 0.005


def test_a_cosine_has_its_closed_form_measures():
    record = kr.Record(2 * np.cos(2 * np.pi * TIME), 0.005)
    assert (record.npts, record.duration, record.pga) == (2001, 10, 2)
    assert record.pgv == pytest.approx(1 / np.pi, rel=1e-3)
    assert record.arias_intensity == pytest.approx(np.pi / (2 * kr.G) * 20)
    assert record.significant_duration == pytest.approx(9, abs=0.01)


@pytest.mark.parametrize("measure", ["pga", "pgv", "sa"])
def test_scaling_reaches_its_target_and_keeps_the_shape(el_centro, measure):
    scaled = el_centro.scaled_to(measure, 0.7, period=0.8)
    assert scaled.intensity(measure, period=0.8) == pytest.approx(0.7)
    assert np.corrcoef(scaled.acceleration, el_centro.acceleration)[0, 1] == pytest.approx(1)


def test_a_stated_pgv_decides_the_scale(el_centro):
    record = kr.Record(el_centro.acceleration, 0.02, stated_pgv=0.25).scaled_to("pgv", 0.5)
    assert (record.pga, record.pgv) == (2 * el_centro.pga, 0.5)


def test_the_strongest_window_holds_the_burst_and_keeps_the_pgv():
    record = kr.Record(np.sin(20 * TIME) * np.where((TIME >= 6) & (TIME <= 8), 1, 0.01), 0.005)
    start, strongest = record.window(2), record.window(2, strongest=True)
    assert start.duration == strongest.duration == 2
    assert start.pga <= 0.01
    assert strongest.arias_intensity > 0.99 * record.arias_intensity
    assert start.pgv == strongest.pgv == record.pgv
    assert record.window(60) is record


@pytest.mark.parametrize(
    ("action", "message"),
    [
        (lambda r: kr.Record([0, np.nan], 0.01), "finite"),
        (lambda r: kr.Record([0, 1], 0), "time step"),
        (lambda r: kr.Record([0, 0], 0.01).scaled_to("pga", 1), "is zero"),
        (lambda r: r.scaled_to("sa", 1), "period="),
        (lambda r: r.scaled_to("pgd", 1), "intensity measure"),
        (lambda r: r.window(0), "at least one step"),
        (lambda r: kr.response_spectrum(r, 1, damping=5), "5% is 0.05"),
        (lambda r: kr.response_spectrum(r, -1), "period must be positive"),
        (lambda r: kr.peak_displacement(r, 1, strength=0), "positive strength"),
    ],
)
def test_nonsense_is_refused(el_centro, action, message):
    with pytest.raises(kp.InputError, match=message):
        action(el_centro)
