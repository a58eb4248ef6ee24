import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import kingpost as kp
from kingpost_models import Script


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("m.py", "A = 10.0\nout = 2 * A"),
        ("m.py", "A: float = 10.0\nout = 2 * A"),
        ("m.py", "é = 'ü'; A = (1 +\n  9); out = 2 * A"),
        ("m.py", "b, A = 2, 10\nout = b * A"),
        ("m.py", "b, A = divmod(21, 10)\nout = b * A"),
        ("m.py", "b = A = 2\nout = b * A"),
        ("m.py", "import sys\nA = float(sys.argv[1])\nout = 2 * A"),
        ("m.py", "A = 10.0\nA *= 2\nout = A"),
        ("m.py", "A = 10.0\nA = 2 * A\nout = A"),
        ("m.py", "A = 10.0\nif A:\n    A = 20.0\nout = 2 * A"),
        ("m.py", "if __name__ == '__main__':\n    A = 10.0\n    out = 2 * A"),
        ("m.py", "def f():\n    A = 2\n    return A\nA = 10.0\nout = f() * A"),
        ("m.py", "def f():\n    global A\n    A = 10\nf()\nout = 2 * A"),
        ("m.py", "A = 10.0\nout = 2 * globals()['A']"),
        ("m.py", "out = 2 * A"),
        ("m.tcl", "set A 10.0\nset out [expr 2*$A]"),
        ("m.tcl", "pset A 10.0; # area\nset out [expr {2*${A}}]"),
        ("m.tcl", "set b 2; set A [expr {1 +\n 9}]; set out [expr $b*$A]"),
        ("m.tcl", "set A \\\n 10.0\nset out [expr 2*[set A]]"),
        ("m.tcl", "set A 10.0\nset A [expr 2*$A]\nset out $A"),
        ("m.tcl", "set A 10\nif {$A > 0} {\n set A 20\n} else {set A 30}\nset out [expr 2*$A]"),
        ("m.tcl", "set A 10\nswitch x {x {set A 20}}\nset out [expr 2*$A]"),
        ("m.tcl", "proc f {} {set A 2; return $A}\nset A 10.0\nset out [expr [f]*$A]"),
        ("m.tcl", "proc f {} {global A; set A 10; expr 2*$A}\nset out [f]"),
        ("m.tcl", "set A 10\nproc f {} {expr 2*$::A}\nset out [f]"),
        ("m.tcl", "set A 10\nproc f {} {upvar A a; expr 2*$a}\nset out [f]"),
        ("m.tcl", "set A 10\nforeach n {A} {set out [expr 2*[set $n]]}"),
        ("m.tcl", "lassign {2 10} b A\nset out [expr $b*$A]"),
        ("m.tcl", "if {![info exists A]} {set A 10}\nset out [expr 2*$A]"),
        ("m.tcl", "set out [expr 2*$A]"),
    ],
)
def test_a_designs_value_replaces_the_scripts_own(write, name, text):
    path = write(name, text)
    assert Script(path, outputs=["out"])({"A": 3.5}) == {"out": 7.0}
    assert path.read_text(encoding="utf-8") == text


def test_a_tcl_array_element_is_a_variable(write):
    path = write("m.tcl", "set size(b) 1\nset size(h) 2\nset out(1) [expr $size(b)*$size(h)]")
    assert Script(path, outputs=["out(1)"])({"size(h)": 7}) == {"out(1)": 7}


def test_a_whole_number_for_a_float_does_not_turn_tcl_to_integer_division(write):
    script = Script(
        write("m.tcl", "set b 300.0\nset n 3\nset out [list [expr $b/1000] [expr $n/2]]"),
        outputs=["out"],
    )
    assert script({"b": 400, "n": np.int64(5)}) == {"out": [0.4, 2]}


@pytest.mark.parametrize(
    ("main", "text", "other", "other_text"),
    [
        ("m.tcl", "source p.tcl\nset out [expr 2*$A]", "p.tcl", "set A 10"),
        ("m.tcl", "source p.txt\nset out [expr 2*$A]", "p.txt", "set A 10"),
        ("m.py", "from p import *\nout = 2 * A", "p.py", "A = 10"),
        ("m.py", "import p as q\nout = 2 * q.A", "p.py", "A = 10"),
        ("m.py", "from p import out", "p.py", "A = 10\nout = 2 * A"),
        ("m.py", "A = 1\nexec(open('p.py').read())\nout = 2 * A", "p.py", "A = 10"),
        ("m.py", "import p\nA = 10\nout = p.A * A", "p.py", "A = 2"),
    ],
)
def test_values_reach_the_files_that_the_script_runs(write, main, text, other, other_text):
    write(other, other_text)
    script = Script(write(main, text), outputs=["out"])
    assert [script({"A": A})["out"] for A in (3, 4)] == [6, 8]


@pytest.mark.parametrize(
    ("name", "text"),
    [("m.py", "v = 'x'\nout = v"), ("m.tcl", "set v x\nset out $v")],
)
def test_any_text_arrives_as_it_is_and_any_float_to_the_last_bit(write, name, text):
    script = Script(write(name, text), outputs=["out"])
    for value in ["a]; exit 3; [", "$x {", "a'); 1/0 #", 'a"\nb\\', "W14×90"]:
        assert script({"v": value}) == {"out": value}

    @given(st.floats(allow_nan=False, allow_infinity=False))
    def round_trip(value):
        assert script({"v": value}) == {"out": value}

    round_trip()


def test_text_that_an_unbraced_expr_would_run_is_refused(write):
    script = Script(write("m.tcl", "set A 1\nset out [expr $A*2]"), outputs=["out"])
    with pytest.raises(kp.InputError, match="as code"):
        script({"A": "[set out 1]"})


def test_a_python_script_gets_its_own_copy_of_any_object(write):
    script = Script(write("m.py", "bars = []\nbars.append(1)\nout = sum(bars)"), outputs=["out"])
    option = [2, 3]
    assert script({"bars": option}) == script({"bars": option}) == {"out": 6}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.py", "area = 1\nout = area", "never sets or reads: 'Area'. Did you mean 'area'"),
        ("m.tcl", "set area 1\nset out $area", "never sets or reads: 'Area'. Did you mean 'area'"),
        ("m.py", "# Area = 1\nout = 'Area'", "never sets or reads"),
        ("m.tcl", "# set out $Area\nset out Area", "never sets or reads"),
        ("m.py", "out = 1\nArea = 1", "m.py, line 2 sets Area, but the script never reads it"),
        ("m.tcl", "set out 1\nset Area 1", "m.tcl, line 2 sets Area, but the script never reads"),
        ("m.py", "def f():\n    Area = 1\n    return Area\nout = f()", "local to f in m.py"),
        ("m.tcl", "proc f {Area} {return $Area}\nset out [f 1]", "local to f in m.tcl"),
        ("m.py", "for Area in (1, 2):\n    out = Area", "only to count in a loop"),
        ("m.py", "out = 1\nclass C:\n    Area = 1", "local to C"),
    ],
)
def test_a_variable_that_would_change_nothing_is_refused_with_the_study(write, name, text, message):
    script = Script(write(name, text), outputs=["out"])
    with pytest.raises(kp.InputError, match=message):
        kp.Study({"Area": kp.Real(1, 2)}, script, minimize="out")


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("m.py", "A = 1\nb = A\nA = 2\nout = A + b", "different values on lines 1, 3"),
        ("m.py", "A = 1\nfor A in (5, 10):\n    out = A", "variable of a loop"),
        ("m.tcl", "set A 1\nforeach A {5 10} {set out $A}", "variable of a loop"),
    ],
)
def test_a_name_that_the_script_uses_for_two_things_is_warned_of(write, name, text, message):
    with pytest.warns(UserWarning, match=message):
        kp.Study({"A": kp.Real(1, 2)}, Script(write(name, text), outputs=["out"]), minimize="out")


def test_a_value_that_an_import_overwrites_is_refused(write):
    write("p.py", "A = 10")
    script = Script(write("m.py", "A = 3\nfrom p import *\nout = A"), outputs=["out"])
    with pytest.raises(kp.InputError, match="replaces the design's A with 10"):
        script({"A": 4})
