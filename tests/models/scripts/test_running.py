import os
import sys

import matplotlib.pyplot as plt
import pytest

import kingpost as kp
from kingpost_models import Script
from kingpost_plugins.evaluators import Robust
from kingpost_plugins.uncertainty import normal

PYTHON = "A = 10.0\n@BAR\nops.analyze(1)\nu = ops.nodeDisp(2, 1)\n"
TCL = "set A 10.0\n@BAR\nanalyze 1\nset u [nodeDisp 2 1]\n"


def live(ops, variables):
    return {"force": ops.basicForce(1)[0], "twice": 2 * variables["u"]}


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.py", PYTHON),
        ("m.py", PYTHON + "ops.wipe()"),
        ("m.py", PYTHON + "exit()\nu = 0"),
        ("m.py", PYTHON + "import sys\nsys.exit(0)\nu = 0"),
        ("m.py", PYTHON.replace("@BAR\n", "@BAR\nfrom openseespy.opensees import *\n") + "wipe()"),
        ("m.tcl", TCL),
        ("m.tcl", TCL + "wipe\nwipeAnalysis\nwipe"),
        ("m.tcl", TCL + "proc end {} {catch {exit}}\nend\nset u 0"),
        ("m.tcl", TCL + "return\nset u 0"),
        ("m.tcl", TCL + "recorder display w 10 10 300 300 -wipe\nprp 0 0 1\ndisplay 1 5 1\nprint"),
    ],
)
def test_the_results_and_the_live_model_outlast_how_the_script_ends(write, name, text):
    script = Script(write(name, text), outputs=["u"], read=live)
    for area in (2.0, 4.0):
        assert script({"A": area}) == pytest.approx(
            {"u": 5 / area, "force": 50, "twice": 10 / area}
        )


def test_a_wipe_midway_still_wipes_and_closes_the_recorders(write):
    text = """
        A = 10.0
        @BAR
        ops.recorder("Node", "-file", "u.txt", "-node", 2, "-dof", 1, "disp")
        ops.analyze(1)
        ops.wipe()
        u = float(open("u.txt").read())
        left = len(ops.getNodeTags())
        """
    assert Script(write("m.py", text), outputs=["u", "left"])({"A": 2}) == {"u": 2.5, "left": 0}


def test_each_run_of_a_script_numbers_its_recorders_from_zero(write):
    text = """
        set A 10.0
        @BAR
        recorder Node first.txt disp -load -nodes 2 -dof 1
        recorder Node -file second.txt -node 2 -dof 1 disp
        analyze 1
        remove recorder 0
        analyze 1
        set u [read [open first.txt]]
        """
    script = Script(write("m.tcl", text), outputs=["u"])
    assert script({"A": 2}) == script({"A": 2}) == {"u": [1, 2.5]}


def test_plots_do_not_wait_and_are_closed(write, monkeypatch):
    monkeypatch.setattr(plt, "show", lambda: pytest.fail("a window was opened"))
    text = "import matplotlib\nmatplotlib.use('QtAgg')\nimport matplotlib.pyplot as plt\n"
    figures = plt.get_fignums()
    script = Script(write("m.py", text + "plt.figure()\nplt.show()\nu = 1"), outputs=["u"])
    assert script({}) == {"u": 1}
    assert plt.get_fignums() == figures


def test_a_script_leaves_the_process_as_it_was(write):
    def state():
        return os.getcwd(), [*sys.path], sys.argv, sys.stdout, sys.modules["__main__"]

    before = state()
    text = "import os, sys\nos.chdir('..')\nsys.path.append('x')\nsys.stdout = None\nu = 1"
    Script(write("m.py", text), outputs=["u"])({})
    assert state() == before


@pytest.mark.parametrize(
    ("name", "text", "reason"),
    [
        ("m.py", "A = (\n1)\nu = A / 0", "m.py, line 3: ZeroDivisionError"),
        ("m.py", "A = 1\nu = A\nraise SystemExit('no')", r"m.py, line 3: exit\('no'\)"),
        ("m.tcl", "set A [expr {\n1}]\nset u [expr $A+$b]", 'm.tcl, line 3: can\'t read "b"'),
        ("m.tcl", "set u $A\nexit 3", "m.tcl ended with exit 3"),
        (
            "m.tcl",
            "set u $A\nproc f {} {\nnode}\nf",
            'line 4, in line 2 of f: OpenSees refused "node"',
        ),
        ("m.tcl", "set u $A\nnoed 1", 'line 2: invalid command name "noed"'),
        ("m.tcl", "set u $A\ntimeSeries Path 1 -dt 1 -filePath gm.txt", "No such file.*gm.txt"),
    ],
)
def test_a_failure_names_the_line(write, name, text, reason):
    with pytest.raises(kp.AnalysisError, match=reason):
        Script(write(name, text), outputs=["u"])({"A": 1})


def test_an_analysis_that_did_not_converge_is_no_result(write):
    failing = "set A 1.0\n@BAR\ntest NormDispIncr 1e-12 1\nset ok [analyze 1]\n"
    failing = failing.replace("set ok", "integrator LoadControl 1\nset ok")
    again = "\ntest NormDispIncr 1 5\nanalyze 1"
    for ending in ("", "wipe", "loadConst" + again, "integrator LoadControl -1" + again):
        with pytest.raises(kp.AnalysisError, match="did not converge"):
            Script(write("m.tcl", failing + ending), outputs=["ok"])({})
    assert Script(write("m.tcl", failing), outputs=["ok"], must_converge=False)({})["ok"] < 0
    rescued = write("m.tcl", failing + "test NormDispIncr 1e-12 5\nset ok [analyze 1]")
    assert Script(rescued, outputs=["ok"])({}) == {"ok": 0}


def test_an_output_that_is_local_to_a_function_is_explained(write):
    script = Script(write("m.py", "def main():\n    u = 1\nmain()"), outputs=["u"])
    with pytest.raises(kp.InputError, match="local to main in m.py.*read="):
        script({})


def test_robust_draws_a_scripts_variables(write):
    path = write("m.tcl", "set P 1.0\n" + TCL + "set u [expr $u*$P]")

    def statistics(evaluator):
        robust = Robust(evaluator, random={"P": normal(2.0, std=0.2)}, samples=10)
        study = kp.Study({"A": kp.Real(1, 9)}, robust, minimize="u_std")
        responses = study.evaluate({"A": 4}, backend="sequential")
        return responses["u_mean"], responses["u_std"]

    by_formula = statistics(lambda design: {"u": 5 * design["P"] / design["A"]})
    assert statistics(Script(path, outputs=["u"])) == pytest.approx(by_formula)


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("n.tcl", {"outputs": ["u"]}, "Did you mean 'm.tcl'"),
        ("m.txt", {"outputs": ["u"]}, "end it with .py or .tcl"),
        ("bad.py", {"outputs": ["u"]}, "bad.py, line 2 is not valid Python"),
        ("m.tcl", {"outputs": ["uu"]}, "Unknown output of m.tcl: 'uu'. Did you mean 'u'"),
        ("m.tcl", {}, "Say what m.tcl is for"),
        ("m.tcl", {"floors": [[1, 2]]}, "one node of each floor"),
        ("m.tcl", {"floors": [2], "length_unit": "inch"}, "Did you mean 'in'"),
        ("m.tcl", {"floors": [2], "direction": 4}, "Unknown direction"),
    ],
)
def test_bad_input_is_refused_at_once(write, folder, name, options, message):
    for file, text in {"m.tcl": TCL, "m.txt": TCL, "bad.py": "u = 1\nif u"}.items():
        write(file, text)
    with pytest.raises(kp.InputError, match=message):
        Script(folder / name, **options)


def test_a_python_without_tkinter_is_told_what_to_install(write, monkeypatch):
    monkeypatch.setitem(sys.modules, "tkinter", None)
    with pytest.raises(kp.InputError, match="tkinter.*python3-tk"):
        Script(write("m.tcl", TCL), outputs=["u"])
    assert Script(write("m.py", PYTHON), outputs=["u"])({"A": 5})["u"] == pytest.approx(1)
