"""The forms that only Tcl has, each against a closed form."""

import math

import numpy as np
import pytest

from kingpost_models import Script

CANTILEVER = """
model basic -ndm 2 -ndf 3
node 1 0 0
node 2 10 0
fix 1 1 1 1
geomTransf Linear 1
section Elastic 1 1000 6 4
section Elastic 2 1000 6 2
"""
PULL_DOWN = """
pattern Plain 1 Linear {load 2 0 -3 0}
analysis Static -noWarnings
analyze 1
set u [nodeDisp 2 2]
"""
EXACT = -3 * 10**3 / (3 * 1000 * 4)


@pytest.fixture
def run(write):
    return lambda text, name="u": Script(write("m.tcl", text), outputs=[name])({})[name]


@pytest.mark.parametrize(
    "element",
    [
        "elasticBeamColumn 1 1 2 6 1000 4 1",
        "nonlinearBeamColumn 1 1 2 5 1 1",
        "forceBeamColumn 1 1 2 3 1 1 -integration Legendre -mass 0.5 -iter 20 1e-10",
        "forceBeamColumn 1 1 2 3 -sections 1 1 2 1",  # no moment at the tip
        'forceBeamColumn 1 1 2 1 "Lobatto 1 4"',
        "forceBeamColumn 1 1 2 1 HingeRadau 1 0.5 1 0.5 1",
        "dispBeamColumn 1 1 2 2 1 1",  # exact only with its default of Legendre's points
        "beamWithHinges 1 1 2 1 0.5 2 0.5 1000 6 4 1",
    ],
)
def test_a_beam_in_any_form_bends_as_theory_says(run, element):
    assert run(f"{CANTILEVER}element {element}{PULL_DOWN}") == pytest.approx(EXACT)


def test_the_body_of_a_fibre_section_sees_the_procedures_variables(run):
    text = """
        uniaxialMaterial Elastic 1 1000
        proc pair {tag area} {
            section fiberSec $tag {
                foreach y {-1 1} {fiber $y 0 $area 1}
            }
        }
        pair 3 2.0
        element forceBeamColumn 1 1 2 4 3 1
        """
    assert run(CANTILEVER + text + PULL_DOWN) == pytest.approx(EXACT)


@pytest.mark.parametrize(
    ("loading", "force"),
    [
        ("pattern Plain 1 Constant {load 2 6}", 6),
        ('pattern Plain 1 "Linear -factor 3" {load 2 6}', 36),
        ("pattern Plain 1 Linear -fact -0.5 {load 2 6}", -6),
        ("pattern Plain 1 {Series -time {0 4} -values {0 1}} {load 2 6}", 3),
        ("timeSeries Path 7 -dt 1 -values [list 0 1 5 0]\npattern Plain 1 7 {load 2 6}", 30),
        ("timeSeries Linear 7\npattern Plain 1 7 {}\nload 2 6", 12),
        ("pattern Plain 1 Linear {load 2 6 -const; load 2 1}", 8),
    ],
)
def test_a_load_in_any_form_has_its_value_at_time_2(run, loading, force):
    text = f"""
        model basic -ndm 1 -ndf 1
        node 1 0; node 2 0; fix 1 1
        uniaxialMaterial Elastic 1 1
        element zeroLength 1 1 2 -mat 1 -dir 1
        {loading}
        analysis Static -noWarnings
        analyze 2
        set u [nodeDisp 2 1]
        """
    assert run(text) == pytest.approx(force)


@pytest.mark.parametrize("ending", ["", "wipe", "remove recorders", "remove recorder $tag"])
def test_drift_recorders_write_the_relative_displacement_over_the_distance(write, ending):
    text = f"""{CANTILEVER}
element elasticBeamColumn 1 1 2 6 1000 4 1
set tag [recorder Drift -file out/d.txt -time -iNode 1 2 -jNode 2 1 -dof 2 -perpDirn 1]
recorder EnvelopeDrift -file e.txt -iNode 1 -jNode 2 -dof 2 -perpDirn 1
{PULL_DOWN}analyze 1
{ending}"""

    def read(ops, variables):
        return {"drifts": np.loadtxt("out/d.txt"), "envelope": np.loadtxt("e.txt")}

    found, drift = Script(write("m.tcl", text), read=read)({}), EXACT / 10
    assert found["drifts"] == pytest.approx(np.outer([1, 2], [1, drift, -drift]))
    assert found["envelope"] == pytest.approx([2 * drift, drift, -2 * drift])


OSCILLATOR = """
model basic -ndm 1 -ndf 1
node 1 0; node 2 0 -mass 1; fix 1 1
uniaxialMaterial Elastic 1 4
element zeroLength 1 1 2 -mat 1 -dir 1
"""


def test_an_inline_ground_motion_is_read_from_a_file_whose_name_has_a_space(write, run):
    write("step one.txt", "1 " * 400)
    text = """
        set motion "Series -dt 0.01 -filePath {step one.txt} -factor 2"
        pattern UniformExcitation 1 1 -accel $motion
        analysis Transient -noWarnings
        analyze 157 0.01
        set u [nodeDisp 2 1]
        """
    assert run(OSCILLATOR + text) == pytest.approx(-2 / 4 * (1 - math.cos(2 * 1.57)), rel=1e-3)


def test_eigen_can_be_called_twice_and_leaves_room_for_an_analysis(run):
    text = """
        integrator LoadControl 0.5
        set values [concat [eigen -fullGenLapack 1] [eigen -fullGenLapack 1]]
        pattern Plain 1 Linear {load 2 8}
        analysis Static -noWarnings
        analyze 1
        lappend values [nodeDisp 2 1]
        """
    assert run(OSCILLATOR + text, "values") == pytest.approx([4, 4, 1])


def test_a_corotational_truss_takes_a_section(run):
    text = """
        model basic -ndm 2 -ndf 2
        node 1 0 0; node 2 10 0; fix 1 1 1; fix 2 0 1
        section Elastic 1 1000 2 1
        element corotTruss 1 1 2 1
        pattern Plain 1 Linear {load 2 4 0}
        analysis Static -noWarnings
        analyze 1
        set u [nodeDisp 2 1]
        """
    assert run(text) == pytest.approx(4 * 10 / 2000)


def test_a_block_of_quads_stretches_uniformly(run):
    text = """
        model basic -ndm 2 -ndf 2
        nDMaterial ElasticIsotropic 1 1000 0
        block2D 2 1 1 1 quad "1 PlaneStress 1" {
            1 0 0
            2 8 0
            3 8 2
            4 0 2
        }
        fixX 0 1 1
        pattern Plain 1 Linear {load 3 5 0; load 6 5 0}
        analysis Static -noWarnings
        analyze 1
        set u [nodeDisp 6 1]
        """
    assert run(text) == pytest.approx(10 * 8 / 2000)


def test_the_script_can_catch_an_error_of_opensees(run):
    assert run(OSCILLATOR + "set u [catch {node 1 0}]") == 1
