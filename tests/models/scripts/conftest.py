import textwrap

import pytest

BAR_PY = """\
import openseespy.opensees as ops
ops.wipe()
ops.model("basic", "-ndm", 1, "-ndf", 1)
ops.node(1, 0.0)
ops.node(2, 100.0)
ops.fix(1, 1)
ops.uniaxialMaterial("Elastic", 1, 1000.0)
ops.element("Truss", 1, 1, 2, A, 1)
ops.timeSeries("Linear", 1)
ops.pattern("Plain", 1, 1)
ops.load(2, 50.0)
ops.analysis("Static", "-noWarnings")
"""

BAR_TCL = """\
wipe
model basic -ndm 1 -ndf 1
node 1 0
node 2 100
fix 1 1
uniaxialMaterial Elastic 1 1000
element truss 1 1 2 $A 1
pattern Plain 1 Linear {
    load 2 50
}
analysis Static -noWarnings
"""


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "project").mkdir()
    return tmp_path / "project"


@pytest.fixture
def write(folder):
    """Write a file in the user's folder. @BAR stands for a bar of area A that stretches by 5/A."""

    def write(name, text):
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        bar = BAR_PY if name.endswith(".py") else BAR_TCL
        path.write_text(textwrap.dedent(text).lstrip("\n").replace("@BAR\n", bar), encoding="utf-8")
        return path

    return write
