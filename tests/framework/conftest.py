import textwrap

import pytest

import kingpost as kp
from kingpost.cli.main import main


@pytest.fixture
def bar():
    """Makes studies of a tie: light against stiff, with a stress limit. Its front is known."""

    def analyse(design):
        area = design["area"] * design["count"]
        return {"weight": area * 2.0, "stretch": 10.0 / area, "stress": 100.0 / area}

    def make(evaluator=analyse, **changes):
        arguments = {
            "variables": {"area": kp.Real(1, 10), "count": kp.Integer(1, 4)},
            "evaluator": evaluator,
            "minimize": ["weight", "stretch"],
            "constraints": [kp.AtMost("stress", 25)],
        }
        return kp.Study(**arguments | changes)

    make.analyse = analyse
    return make


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    return tmp_path


@pytest.fixture
def write(folder):
    def write(name, text):
        (folder / name).write_text(textwrap.dedent(text), encoding="utf-8")
        return name

    return write


@pytest.fixture
def cli(folder, capsys):
    """Runs a command in this process; gives its exit status, output and errors."""

    def run(*words):
        status = main([str(word) for word in words])
        return (status, *capsys.readouterr())

    return run
