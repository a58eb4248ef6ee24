"""Pushover and modal pushover, end to end."""

import json
import subprocess
import sys

import numpy as np
import pytest
from scipy.linalg import eigh

import kingpost as kp
import kingpost_records as kr
from kingpost_models import Frame, Member, Section, w_shapes
from kingpost_plugins.engines.opensees import OpenSeesEngine, push
from kingpost_plugins.evaluators import MPA, Pushover
from kingpost_plugins.evaluators.static.capacity_curve import CapacityCurve
from kingpost_plugins.evaluators.static.capacity_spectrum import effective_damping, reductions

WEAK, STRONG = kr.Eurocode8(0.05, "C"), kr.ASCE7(1.5, 0.9)
COLUMN = w_shapes()["W14x90"]
NINE_STOREY = dict(
    zip(
        (f"G{number}" for number in range(1, 16)),
        [f"W14x{weight}" for weight in (311, 159, 120, 370, 283, 211)]
        + ["W36x135", "W33x118"]
        + ["W30x108"] * 6
        + ["W24x68"],
        strict=True,
    )
)


def tower(storeys, **options):
    """A cantilever with a mass on each floor, whose flexibility has a closed form."""
    return Frame(
        [(0, 3.0 * floor) for floor in range(storeys + 1)],
        [Member(floor, floor + 1, COLUMN) for floor in range(storeys)],
        supports={0: "fixed"},
        masses=dict.fromkeys(range(1, storeys + 1), 2e3),
        **options,
    )


def test_the_static_methods_agree_on_a_frame_that_stays_elastic(building, analysed):
    found = [
        analysed(Pushover(spectrum=WEAK, demand=d), building())
        for d in ("csm", "coefficient", "n2")
    ]
    elastic = found[0]["participation"] * WEAK.displacement(found[0]["period"])
    assert [each["roof_displacement"] for each in found] == pytest.approx([elastic] * 3, rel=0.003)
    assert [each["ductility"] for each in found] == pytest.approx([1] * 3)


@pytest.mark.parametrize("combination", ["srss", "cqc"])
def test_mpa_of_an_elastic_frame_is_response_spectrum_analysis(analysed, combination):
    heights = 3.0 * np.arange(1, 5)
    low, high = np.minimum.outer(heights, heights), np.maximum.outer(heights, heights)
    flexibility = low**2 * (3 * high - low) / (6 * 200e9 * COLUMN.inertia)
    squares, shapes = eigh(np.linalg.inv(flexibility), 2e3 * np.eye(4), subset_by_index=(0, 2))
    periods = 2 * np.pi / np.sqrt(squares)
    floors = shapes * 2e3 * shapes.sum(axis=0) * WEAK.displacement(periods)
    found = analysed(MPA(spectrum=WEAK, combination=combination), tower(4))
    assert found["periods"] == pytest.approx(periods, rel=1e-6)
    assert found["roof_displacement"] == pytest.approx(np.linalg.norm(floors[-1]), rel=0.01)
    drifts = np.linalg.norm(np.diff(floors, axis=0, prepend=0), axis=1) / 3
    assert found["drifts"] == pytest.approx(drifts, rel=0.01)
    shear = np.linalg.norm(2e3 * floors.sum(axis=0) * squares)
    assert found["base_shear"] == pytest.approx(shear, rel=0.01)


def test_mpa_counts_gravity_once(building, analysed):
    faint = {"spectrum": WEAK.scaled(1e-3), "member_forces": "performance"}
    heavy = building(beam_loads=85e3)
    one, three = (analysed(MPA(modes=modes, **faint), heavy) for modes in (1, 3))
    assert one["ductility"] > 1.1
    assert three["ductility"] == pytest.approx(one["ductility"], rel=0.01)
    assert three["stress_ratios"] == pytest.approx(one["stress_ratios"], rel=0.01)


def test_the_performance_point_lies_on_the_spectrum_that_its_own_damping_reduces(
    building, analysed
):
    found = analysed(Pushover(spectrum=STRONG), building())
    sd = found["capacity_displacements"] / found["participation"]
    sa = found["capacity_base_shears"] / found["effective_mass"]
    d, a = found["spectral_displacement"], found["spectral_acceleration"]
    along = np.linspace(0, d, 500)
    loop = 2 * np.trapezoid(np.interp(along, sd, sa), along) / (a * d) - 1
    srv = reductions(effective_damping(loop, "B"), "B")[1]
    assert found["ductility"] > 1.5
    assert a == pytest.approx(srv * STRONG.acceleration(2 * np.pi * np.sqrt(d / a)), rel=0.003)
    assert sd[-1] < 1.15 * d


def test_several_hazards_come_from_one_push(building, analysed, monkeypatch):
    alone = analysed(Pushover(spectrum=STRONG.scaled(1.3)), building())
    starts = []
    start = push.OpenSeesPush.__init__
    monkeypatch.setattr(push.OpenSeesPush, "__init__", lambda *a: starts.append(start(*a)))
    both = analysed(
        Pushover(spectrum=STRONG, hazards={"CP": STRONG.scaled(1.3), "OP": WEAK}), building()
    )
    assert len(starts) == 1
    assert both["drifts_CP"] == pytest.approx(alone["drifts"], rel=1e-3)
    assert both["drift_OP"] < both["drift"] < both["drift_CP"]


@pytest.mark.parametrize(
    ("pattern", "forces"),
    [("uniform", [1, 1, 1]), ("triangular", [1, 2, 3]), ([5, 0, 1], [5, 0, 1])],
)
@pytest.mark.parametrize("direction", [1, -1])
def test_a_pattern_sets_the_base_moment_of_a_cantilever(pattern, forces, direction):
    evaluator = Pushover(spectrum=WEAK, pattern=pattern, direction=direction)
    state = evaluator.curve(tower(3)).at(0.01)
    arm = np.average([3, 6, 9], weights=forces)
    assert state.displacements[-1] == pytest.approx(0.01 * direction)
    assert state.forces[0, 1] == pytest.approx(direction * state.base_shear * arm)


def test_the_frequent_earthquake_adds_factored_elastic_forces(analysed):
    found = analysed(Pushover(spectrum=WEAK, frequent=WEAK), tower(1))
    moment = 1.3 * 2e3 * WEAK.acceleration(found["period"]) * 3
    assert found["stress_ratio"] == pytest.approx(
        0.8 * moment / (1.05 * COLUMN.section_modulus * 295e6)
    )


@pytest.mark.parametrize("demand", ["csm", "coefficient", "n2"])
def test_a_curve_that_never_meets_the_demand_is_infeasible_by_a_measure(building, analysed, demand):
    shortfalls = []
    for factor in (2, 4):
        evaluator = Pushover(spectrum=STRONG.scaled(factor), demand=demand, instability=0.03)
        with pytest.raises(kp.Infeasible, match="No performance point.*passes a drift of 3%") as no:
            analysed(evaluator, building())
        shortfalls.append(no.value.by)
    assert 0 < shortfalls[0] < shortfalls[1]


def test_a_curve_ends_where_p_delta_has_taken_its_strength():
    frame = tower(1, loads={1: 3.5e6}, hardening=1e-3)
    with pytest.raises(kp.Infeasible, match="P-Δ has taken all"):
        Pushover(spectrum=WEAK, instability=0.5).curve(frame).at(1.0)


def test_a_solver_that_gives_up_fails_the_design_and_says_where(building, analysed, monkeypatch):
    step = push.OpenSeesPush._step
    monkeypatch.setattr(push.OpenSeesPush, "_step", lambda s, *a: len(s.path) < 5 and step(s, *a))
    with pytest.raises(kp.NotConverged, match="beyond 0.033 m"):
        analysed(Pushover(spectrum=STRONG), building())


def test_a_higher_mode_is_followed_past_the_reversal_of_its_roof(building):
    structure = OpenSeesEngine().open(building(columns=["HEB200"] * 4, beams=["IPE500"] * 4))
    masses, shape = structure.masses, structure.modes(2).shapes[1]
    moved = shape * (masses @ shape) / (masses @ shape**2)
    curve = CapacityCurve(structure, masses * moved, 0.01, shape=moved)
    roofs = [curve.at(d).displacements[-1] for d in np.linspace(0.01, 0.5, 20)]
    assert set(np.sign(np.diff(roofs))) == {-1, 1}


def test_a_period_outside_the_spectrum_is_named(building, analysed):
    with pytest.raises(kp.InputError, match="outside the range of the tabulated spectrum"):
        analysed(Pushover(spectrum=kr.TabulatedSpectrum((0.1, 0.5), (1.0, 0.5))), building())


def test_a_curve_that_softens_out_of_the_spectrum_has_no_performance_point(building, analysed):
    with pytest.raises(kp.Infeasible, match="leaves the spectrum"):
        analysed(Pushover(spectrum=kr.TabulatedSpectrum((0.1, 1.7), (3.0, 3.0))), building())


def test_sections_without_plates_are_pushed_but_not_checked(analysed):
    bare = Section("bare", 0.01, inertia=2e-4, plastic_modulus=1.3e-3)
    frame = Frame.grid([6.0], [4.0], columns=bare, beams=bare, masses=1e4)
    assert "stress_ratio" not in analysed(Pushover(spectrum=WEAK), frame)
    with pytest.raises(kp.InputError, match="'bare' has no least_inertia"):
        analysed(Pushover(spectrum=WEAK).bind(frame, [kp.AtMost("stress_ratio", 1)]), frame)


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        (Pushover, {"spectrum": None}, "needs a design spectrum"),
        (Pushover, {"demand": "cms"}, "Did you mean 'csm'"),
        (Pushover, {"demand": "sdof"}, "give records="),
        (Pushover, {"records": "el-centro"}, "records are for"),
        (Pushover, {"pattern": "triangle"}, "Did you mean 'triangular'"),
        (Pushover, {"pattern": [1, -1]}, "none negative"),
        (Pushover, {"behaviour": "D"}, "behaviour type"),
        (Pushover, {"instability": 0}, "instability must be"),
        (MPA, {"modes": 0}, "whole number"),
        (MPA, {"combination": "abs"}, "modal combination"),
    ],
)
def test_a_bad_option_is_refused_before_any_analysis(kind, options, message):
    with pytest.raises(kp.InputError, match=message):
        kind(**{"spectrum": WEAK} | options)


@pytest.mark.parametrize(
    "evaluator",
    [
        Pushover(spectrum=STRONG, frequent=WEAK, hazards={"it's\n": WEAK}, direction=-1),
        Pushover(spectrum=STRONG, demand="n2", pattern="uniform", member_forces="performance"),
        Pushover(records="el-centro", demand="sdof"),
        MPA(spectrum=STRONG, demand="coefficient", combination="cqc", frequent=WEAK),
    ],
)
def test_the_exported_script_gives_the_responses(building, analysed, tmp_path, evaluator):
    brace = Section("x\nraise SystemExit", 4e-4, least_inertia=1e-6)
    frame = building(braces={1: brace}, pinned_bays=[1])
    (tmp_path / "check.py").write_text(evaluator.bind(frame).export({}), encoding="utf-8")
    done = subprocess.run(
        [sys.executable, "check.py"], cwd=tmp_path, capture_output=True, text=True
    )
    printed, ours = json.loads(done.stdout), analysed(evaluator, frame) | frame.screen()
    assert {"roof_displacement", "drifts", "ductility", "stress_ratio"} < printed.keys()
    for name, value in printed.items():
        assert value == pytest.approx(ours[name], rel=2e-3), name


def test_the_pictures_show_the_stored_point_and_what_a_stopped_design_has():
    study = kp.load("nine-storey")
    found = study.evaluate(NINE_STOREY, backend="sequential")
    frame, spectra, drifts = study.evaluator.pictures(NINE_STOREY, found)
    assert len(frame.marks) == (found["ductilities"] > 1.005).sum()
    assert spectra.series[-1].x == [found["spectral_displacement"]]
    assert max(drifts.series[0].x) == pytest.approx(100 * found["drift"])
    assert drifts.series[1].x == [2, 2]
    assert len(study.evaluator.pictures(NINE_STOREY, {"period": 2.0})) == 1


def test_the_nine_storey_study_has_the_papers_sections_and_spectrum():
    study = kp.load("nine-storey", procedure="mpa")
    columns, beams = study.variables["G1"].options, study.variables["G15"].options
    assert [str(each) for each in (columns[0], columns[-1], beams[0], beams[-1])] == [
        "W14×68", "W14×730", "W16×26", "W36×232",
    ]  # fmt: skip
    assert (len(columns), len(beams), len(study.variables)) == (27, 27, 15)
    found = study.evaluate(NINE_STOREY, backend="sequential")
    assert found.status == "feasible"
    acceleration = 0.9 * 0.35 / found["period"] * kr.G
    assert found["spectral_acceleration"] == pytest.approx(acceleration, rel=0.01)
