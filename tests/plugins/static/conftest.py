import pytest

from kingpost_models import Frame


@pytest.fixture
def building():
    """Return a function that makes a four-storey, two-bay frame."""

    def make(**changes):
        options = {
            "columns": ["HEB300", "HEB300", "HEB240", "HEB240"],
            "beams": ["IPE400", "IPE400", "IPE360", "IPE300"],
            "masses": 45e3,
            "beam_loads": 20e3,
        } | changes
        names = {*options["columns"], *options["beams"]}
        return Frame.grid([6.0, 6.0], [4.0] * 4, sections={n: n for n in names}, **options)

    return make


@pytest.fixture
def analysed():
    """Return a function that runs every stage of an evaluator on a model."""

    def run(evaluator, model):
        return {name: value for stage in evaluator.analyse(model) for name, value in stage.items()}

    return run
