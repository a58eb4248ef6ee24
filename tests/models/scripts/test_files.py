import os
import shutil
import socket
import tempfile

import cloudpickle
import numpy as np
import pytest

import kingpost as kp
from kingpost_models import Script
from kingpost_models.scripts import bundle, file_search


def carried(script):
    return sorted(name.removeprefix("file ") for name in script.fingerprint() if "file " in name)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.py", "out = float(open('data/load.txt').read())"),
        ("m.py", "import os\nout = float(open(os.path.join('data', 'load' + '.txt')).read())"),
        ("m.py", "import numpy\nn = 'load'\nout = float(numpy.loadtxt(f'data/{n}.txt'))"),
        ("m.py", "out = float(open('data/%s.txt' % 'LOAD'.lower()).read())"),
        ("m.py", "import glob\nout = float(open(glob.glob('data/*.txt')[0]).read())"),
        ("m.py", "import os\nout = float(open('data/' + os.listdir('data')[0]).read())"),
        ("m.py", "import os\nos.chdir('data')\nout = float(open('load.txt').read())"),
        ("m.py", "import os\nos.chdir('{folder}')\nout = float(open('data/load.txt').read())"),
        (
            "m.py",
            "from pathlib import Path\nhere = Path(__file__).resolve().parent\n"
            "out = float((here / 'data' / 'load.txt').read_text())",
        ),
        ("m.tcl", "set out [gets [open data/load.txt]]"),
        ("m.tcl", 'set d data\nforeach n {load} {set out [gets [open "$d/$n.txt"]]}'),
        ("m.tcl", "proc f {n} {gets [open data/$n.txt r]}\nset out [f load]"),
        ("m.tcl", "set out [gets [open [file join [file dirname [info script]] data load.txt]]]"),
        ("m.tcl", "set out [gets [open [glob -directory data *.txt]]]"),
        ("m.tcl", "set out [gets [open [gets [open list.txt]]]]"),
        ("m.tcl", "set out [gets [open {folder}/data/load.txt]]"),
        ("sub/m.tcl", "set out [gets [open ../data/load.txt]]"),
    ],
)
def test_a_script_takes_its_data_with_it(write, folder, name, text):
    write("data/load.txt", "4.5\n")
    write("list.txt", "data/load.txt\n")
    script = Script(write(name, text.replace("{folder}", str(folder))), outputs=["out"])
    parcel = cloudpickle.dumps(script)
    shutil.rmtree(folder)
    assert cloudpickle.loads(parcel)({}) == {"out": 4.5}


def test_packages_and_modules_on_an_added_path_go_too(write, folder):
    write("parts/__init__.py", "from .steel import fy")
    write("parts/steel.py", "fy = 355")
    write("../common/factors.py", "gamma = 2")
    text = "import sys\nsys.path.append('../common')\nimport parts, factors\n"
    script = Script(write("m.py", text + "out = parts.fy * factors.gamma"), outputs=["out"])
    shutil.rmtree(folder.parent / "common")
    assert script({}) == {"out": 710}


def test_two_scripts_do_not_share_a_module_of_the_same_name(write):
    scripts = []
    for number in (1, 2):
        write(f"{number}/helper.py", f"out = {number}")
        scripts.append(Script(write(f"{number}/m.py", "from helper import out"), outputs=["out"]))
    assert [script({})["out"] for script in scripts * 2] == [1, 2, 1, 2]


def test_a_file_that_cannot_be_foreseen_is_asked_for(write):
    write("odd.bin", "4.5")
    path = write("m.py", "out = float(open('nib.ddo'[::-1]).read())")
    with pytest.raises(kp.AnalysisError, match="odd.bin.*name it in files="):
        Script(path, outputs=["out"])({})
    assert Script(path, outputs=["out"], files=["*.bin"])({}) == {"out": 4.5}
    with pytest.raises(kp.InputError, match="files= names 'od.bin'"):
        Script(path, outputs=["out"], files="od.bin")


def test_large_files_go_only_when_asked_for(write, monkeypatch):
    monkeypatch.setattr(file_search, "SIZE_LIMIT", 100)
    write("big.txt", "1 " * 100)
    path = write("m.py", "out = len(open('big.txt').read())")
    with pytest.raises(kp.InputError, match="largest are big.txt"):
        Script(path, outputs=["out"])
    assert Script(path, outputs=["out"], files=["big.txt"])({}) == {"out": 200}


def test_results_logs_and_studies_beside_the_script_are_not_part_of_it(write):
    write("lib.tcl", "proc convert {from to} {close [open $from]; close [open $to w]}")
    write("gm.at2", "0 1")
    path = write(
        "m.tcl",
        """
        source lib.tcl
        set record gm
        convert $record.at2 $record.dat
        foreach n [getNodeTags] {recorder Node -file out/node$n.txt -node $n -dof 1 disp}
        recorder Node -file top.txt -node 2 -dof 1 disp
        set out [gets [open top.txt]][gets [open out/node2.txt]]
        """,
    )
    before = Script(path, outputs=["out"]).fingerprint()
    for name in ["gm.dat", "top.txt", "out/node2.txt", "study.py", "run.log", "runs/a/front.csv"]:
        write(name, "1")
    script = Script(path, outputs=["out"])
    assert carried(script) == ["gm.at2", "lib.tcl", "m.tcl"]
    assert script.fingerprint() == before


def test_a_refused_resume_names_the_file_that_changed(write, folder):
    write("lib.tcl", "set factor 2")
    path = write("m.tcl", "source lib.tcl\nset A 1.0\nset out [expr $A*$factor]")

    def run(budget):
        study = kp.Study({"A": kp.Real(1, 2)}, Script(path, outputs=["out"]), minimize="out")
        return study.run("random", budget, out=folder / "run", backend="sequential")

    run(3)
    assert len(run(5).designs) == 5
    write("lib.tcl", "set factor 3")
    with pytest.raises(kp.InputError, match="file lib.tcl in the evaluator: changed"):
        run(7)


def test_recorders_in_parallel_neither_collide_nor_litter(write, folder, monkeypatch):
    monkeypatch.chdir(folder)
    path = write(
        "m.tcl", "set A 1.0\n@BAR\nrecorder Node -file out/u.txt -node 2 -dof 1 disp\nanalyze 1"
    )
    script = Script(path, read=lambda ops, variables: {"u": np.loadtxt("out/u.txt")})
    designs = kp.Study({"A": kp.Real(1, 9)}, script, minimize="u").run("random", 60, jobs=2).designs
    assert designs["u"].to_numpy() == pytest.approx(5 / designs["A"].to_numpy(), rel=1e-5)
    assert os.listdir(folder) == ["m.tcl"]


def test_a_recorder_outside_the_scripts_folder_is_refused(write, tmp_path):
    text = f"set A 1\n@BAR\nrecorder Node -file {tmp_path}/u.txt -node 2 -dof 1 disp\n"
    with pytest.raises(kp.InputError, match="overwrite each other"):
        Script(write("m.tcl", text), outputs=["A"])({})
    assert not (tmp_path / "u.txt").exists()


def test_no_scratch_folder_stays_not_even_a_killed_workers(write, tmp_path, monkeypatch):
    temporary = tmp_path / "temporary"
    (temporary / f"kingpost-script-{socket.gethostname()}-{2**22 + 1}-x").mkdir(parents=True)
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    bundle._prefix.cache_clear()
    with pytest.raises(kp.AnalysisError):
        Script(write("m.py", "open('x', 'w').close()\nout = 1 / 0"), outputs=["out"])({})
    assert not os.listdir(temporary)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_a_tcl_script_from_a_windows_editor_runs(folder, encoding):
    text = "# Fläche in m²\r\nset A \\\r\n 1\r\nset out [expr 2*$A]\r\n\x1a"
    (folder / "m.tcl").write_bytes(text.encode(encoding))
    assert Script(folder / "m.tcl", outputs=["out"])({"A": 4}) == {"out": 8}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.py", "import os\nout = sum(len(files) for *_, files in os.walk('gm'))"),
        ("m.py", "from pathlib import Path\nout = len(list(Path('gm').rglob('*.at2')))"),
        ("m.py", "import glob\nout = len(glob.glob('gm/**/*.at2', recursive=True))"),
        ("m.py", "import os\nout = sum(name.endswith('.acc') for name in os.listdir())"),
        ("m.tcl", "set out [llength [glob -nocomplain -dir gm */*.at2]]"),
        ("m.tcl", "foreach d [glob gm/*] {incr out [llength [glob -nocomplain $d/*.at2]]}"),
    ],
)
def test_files_that_a_script_finds_by_listing_go_with_it(write, name, text):
    for data in ("gm/a/1.at2", "gm/b/2.at2", "1.acc", "2.acc"):
        write(data, "0")
    assert Script(write(name, text), outputs=["out"])({}) == {"out": 2}


def test_a_listing_that_could_be_of_anything_is_warned_of(write):
    with pytest.warns(UserWarning, match="lists a folder.*files="):
        Script(write("m.py", "import os\nout = len(os.listdir('.'))"), outputs=["out"])
