import pytest

import kingpost as kp
from kingpost_records.sets import bundled_folder


@pytest.fixture(scope="module")
def study():
    folder = bundled_folder() / "imperialValley_elCentro_1940"
    return kp.load("five-storey", records=folder / "RSN6_IMPVALL.I_I-ELC180-hor1.AT2")


def extreme(study, which):
    return {name: choice.options[which] for name, choice in study.variables.items()}


def test_volumes_span_the_range_of_the_papers_tables(study):
    volumes = [study.model.for_design(extreme(study, at)).screen()["volume"] for at in (0, -1)]
    assert volumes == pytest.approx([3.87, 9.70], abs=0.005)


def test_the_heaviest_design_matches_an_independent_model(study):
    design = extreme(study, -1)
    ida = study.evaluate(design, backend="sequential")
    assert ida["period"] == pytest.approx(0.864, rel=0.002)
    assert (ida["roof_displacement"], ida["drift"]) == pytest.approx((0.187, 0.0126), rel=0.01)
    assert ida["collapse_intensity"] == pytest.approx(1.569, rel=0.01)
    assert ida["plastic_energy"] == pytest.approx(5599e3, rel=0.01)
    assert ida["time_histories"] <= 0.4 * ida["collapse_level"]
    curves, drifts, frame = study.evaluator.pictures(design, ida)
    assert max(curves.series[0].x) > 0.4
    assert max(drifts.series[1].x) == pytest.approx(100 * ida["collapse_drift"])
    assert frame.marks[:, 2].max() == ida["ductility"]


def test_the_energy_put_into_a_yielding_frame_is_accounted_for(study):
    table = study.evaluator.table(study.evaluator.build(extreme(study, 0)))
    energy = table.shake(0, 0.8, energy=True).energy
    assert energy.plastic > 0.5 * energy.input
    parts = energy.kinetic + energy.damping + energy.elastic + energy.plastic
    assert parts == pytest.approx(energy.input, rel=0.01)
