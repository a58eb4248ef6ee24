"""The procedures on the compiled engine, and OpenSees' last word on their fronts."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import kingpost as kp
from kingpost_models import BOX_400, H_500, Frame
from kingpost_plugins.engines.compiled import structure
from kingpost_records import Record

FRAME = Frame.grid([6.0], [4.0, 4.0], columns="C", beams="B", masses=6e4, beam_loads=3e4)
DESIGN = {"C": BOX_400[0], "B": H_500[1]}


@pytest.fixture
def study(motion):
    def make(engine, procedure="ida"):
        options = {"records": Record(motion, 0.01), "search": "bracketing", "first": 0.2}
        if procedure != "ida":
            options = {"spectrum": "ec8:ag=0.6:ground=C"}
        return kp.Study(
            variables={"C": kp.Choice(BOX_400[:2]), "B": kp.Choice(H_500[:3])},
            model=FRAME,
            evaluator=kp.create("evaluators", procedure, engine=engine, **options),
            minimize=["volume"],
            maximize=["plastic_energy" if procedure == "ida" else "base_shear"],
        )

    return make


def run(study, **options):
    return study.run(optimizer="random", budget=6, backend="sequential", progress=False, **options)


@pytest.mark.parametrize("procedure", ["pushover", "mpa", "ida"])
def test_a_procedure_gives_the_same_responses_on_both_engines(study, procedure):
    ours, theirs = (
        study(engine, procedure).evaluate(DESIGN, backend="sequential")
        for engine in ("compiled", "opensees")
    )
    assert theirs["ductility"] > 1.2
    assert ours.keys() == theirs.keys()
    for name, value in theirs.items():
        assert_allclose(ours[name], value, atol=2e-3 * np.abs(value).max(), err_msg=name)


def test_opensees_replaces_a_wrong_engines_front_from_its_levels(study, tmp_path, monkeypatch):
    honest, shake = run(study("opensees")), structure.CompiledStructure.shake
    lightest = honest.front["volume"].min()

    def flattering(self, *arguments, **options):
        history = shake(self, *arguments, **options)
        if self.frame.screen()["volume"] == lightest:
            object.__setattr__(history, "plastic_energy", 10 * history.plastic_energy)
        return history

    monkeypatch.setattr(structure.CompiledStructure, "shake", flattering)
    unconfirmed = run(study("compiled"), out=tmp_path, confirm=False)
    assert unconfirmed.front["confirmed"].tolist() == [False]

    result = run(study("compiled"), out=tmp_path)
    assert result.front.index.tolist() == honest.front.index.tolist()
    assert len(result.front) > 1 and result.front["confirmed"].all()
    assert result.front["plastic_energy"].tolist() == honest.front["plastic_energy"].tolist()
    assert result.summary["confirmation"]["largest_disagreement"] == pytest.approx(9, rel=0.01)
    assert result.front["time_histories"].max() == 3  # the first level, and the pair at collapse


def test_a_design_on_which_the_kernels_give_up_goes_to_opensees(study, monkeypatch):
    monkeypatch.setattr(structure, "_DYNAMIC_TOLERANCE", -1.0)  # which no residual can meet
    result = run(study("compiled"))
    assert result.summary["confirmation"]["fell_back"] == result.summary["feasible"] == 6
    assert result.summary["confirmation"]["analysed_again"] == 0
    assert result.front["confirmed"].all()
