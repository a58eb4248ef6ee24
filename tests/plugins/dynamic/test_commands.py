import json

import pytest

from kingpost.cli.main import main

STUDY = """
import kingpost as kp
from kingpost_models import BOX_400, H_500, Frame

study = kp.Study(
    {"C": kp.Choice(BOX_400)},
    kp.create("evaluators", "ida", duration=3, step=0.25, records=["el-centro", "corralitos"]),
    model=Frame.grid([6.0], [4.0], columns="C", beams=H_500[0], masses=150e3),
    maximize="plastic_energy",
)
"""


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "bare.txt").write_text("0\n100\n0\n-100\n0\n")
    (tmp_path / "portal.py").write_text(STUDY)

    def run(line, status=0):
        assert main(line.split()) == status
        printed = capsys.readouterr()
        return printed.err if status else printed.out

    return run


def test_record_prints_one_object_in_si_units(run):
    facts = json.loads(run("record bare.txt --unit cm/s2 --dt 0.1 --json"))
    assert [facts[name] for name in ("npts", "dt", "pga", "pgv")] == [5, 0.1, 1, pytest.approx(0.1)]


def test_record_scales_cuts_plots_and_saves_what_it_can_read_back(run, tmp_path):
    printed = run("record el-centro --scale sa=5 --period 1 --duration 8 --save a.csv --plot a.svg")
    assert "significant_duration" in printed
    assert "Pseudo-acceleration" in (tmp_path / "a.svg").read_text()
    facts = json.loads(run("record a.csv --period 1 --json"))
    assert (facts["npts"], facts["sa"]) == (401, [pytest.approx(5)])


def test_record_warns_of_a_drifting_baseline(capsys, tmp_path):
    (tmp_path / "offset.txt").write_text("1.5\n-0.5\n" * 50)
    assert main(["record", str(tmp_path / "offset.txt"), "--unit", "gal", "--dt", "0.01"]) == 0
    assert "its PGV is doubtful" in capsys.readouterr().err


def test_record_lists_a_set(run, tmp_path):
    (tmp_path / "set.csv").write_text("name,file,unit,dt\nA,bare.txt,gal,0.1\nB,bare.txt,mm/s2,0.1")
    assert [each["pga"] for each in json.loads(run("record set.csv --json"))] == [1, 0.1]
    assert run("record set.csv").count("\nB ") == 2


def test_record_makes_a_motion_to_match_a_spectrum(run):
    line = "record --spectrum asce7:sds=1:sd1=0.5 --seed 1 --duration 5 --dt 0.04 --period 0.5"
    facts = json.loads(run(f"{line} --json"))
    assert facts["sa"] == pytest.approx(facts["design_sa"], rel=0.1)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("record bare.txt --dt 0.1", "--unit"),
        ("record el-centro --scale 0.5", "pgv=0.5"),
        ("record el-centro --scale sa=5", "--period"),
        ("record el-centro --strongest", "--duration"),
        ("record el-centro --seed 1", "no FILE"),
        ("record", "Name a FILE"),
    ],
)
def test_record_says_what_to_pass(run, line, message):
    assert message in run(line, status=2)


def test_ida_prints_and_plots_curves_traced_by_workers(run, tmp_path):
    line = "ida portal.py --design C=BOX400x12"
    ida = json.loads(run(f"{line} --jobs 1 --json"))
    assert [curve["ending"] for curve in ida["curves"]] == ["roof limit"] * 2
    one, other = (curve["collapse_intensity"] for curve in ida["curves"])
    assert ida["fragility"]["median"] == pytest.approx((one * other) ** 0.5)
    assert ida["fractiles"]["50"][-1] == pytest.approx((one + other) / 2)
    printed = run(f"{line} --backend sequential --plot ida.svg")
    assert f"median {ida['fragility']['median']:.3f}" in printed
    assert "Fragility" in (tmp_path / "ida.svg").read_text()


def test_record_never_saves_over_a_file(run, tmp_path):
    before = (tmp_path / "bare.txt").read_text()
    assert "exists" in run("record bare.txt --unit gal --dt 0.1 --save bare.txt", status=2)
    assert (tmp_path / "bare.txt").read_text() == before
