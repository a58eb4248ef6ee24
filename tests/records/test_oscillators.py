import numpy as np
import pytest

import kingpost_records as kr


@pytest.mark.parametrize(
    ("period", "damping", "inches"),
    [(0.5, 0.02, 2.67), (1, 0.02, 5.97), (2, 0.02, 7.47), (2, 0, 9.91), (2, 0.05, 5.37)],
)
def test_elastic_peaks_under_el_centro_are_chopras(el_centro, period, damping, inches):
    peak = kr.peak_displacement(el_centro, period, damping=damping)
    assert peak / 0.0254 == pytest.approx(inches, rel=0.01)


@pytest.mark.parametrize(
    ("period", "strength", "centimetres"),
    [
        *((0.5, *each) for each in [(0.1257, 4.66), (0.1783, 4.47), (0.3411, 4.20)]),
        *((1, *each) for each in [(0.0714, 10.6), (0.1032, 10.25), (0.1733, 8.76)]),
    ],
)
def test_elastoplastic_peaks_under_el_centro_are_the_known_ones(
    el_centro, period, strength, centimetres
):
    peak = kr.peak_displacement(el_centro, period, strength=strength * kr.G)
    assert 100 * peak == pytest.approx(centimetres, rel=0.01)


def test_a_step_load_does_as_much_work_as_the_hardening_spring_takes():
    stiffness, strength, hardening = (2 * np.pi) ** 2, 1.2, 0.1
    step = kr.Record(np.ones(300), 0.01)
    beyond = kr.peak_displacement(step, 1, damping=0, strength=strength, hardening=hardening)
    beyond -= strength / stiffness
    taken = (
        strength**2 / (2 * stiffness) + strength * beyond + hardening * stiffness * beyond**2 / 2
    )
    assert taken == pytest.approx(strength / stiffness + beyond, rel=1e-3)


def test_a_strong_oscillator_is_an_elastic_one(el_centro):
    strong = kr.peak_displacement(el_centro, 0.3, strength=1e3)
    assert strong == pytest.approx(kr.peak_displacement(el_centro, 0.3), rel=0.005)


def test_a_softening_oscillator_collapses(el_centro):
    assert kr.peak_displacement(el_centro, 1, strength=0.3, hardening=-0.2) == np.inf


def test_a_stiff_oscillator_feels_the_pga(el_centro):
    assert kr.response_spectrum(el_centro, [0, 0.005]) == pytest.approx(el_centro.pga, rel=0.01)
