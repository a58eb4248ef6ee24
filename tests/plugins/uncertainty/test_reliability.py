import json
import math

import numpy as np
import pytest
from scipy import stats

import kingpost as kp
from kingpost.cli.main import main
from kingpost_plugins.evaluators import Robust
from kingpost_plugins.uncertainty import normal, reliability, sampler_convergence

HERE = {"backend": "sequential"}
X = {"x": 0.0}


def limit_state(function, limit, dimensions=10):
    """A study of a function of the rows of standard normals."""
    random = {f"u{number}": normal(0, std=1) for number in range(dimensions)}

    def response(design):
        return {"y": function(np.array([design[name] for name in random]))}

    robust = Robust(response, random=random, vectorized=True)
    return kp.Study(
        {"x": kp.Real(0, 1)}, robust, minimize="y_std", constraints=[kp.AtMost("y", limit)]
    )


def plane(normals):
    return normals.sum(axis=0) / math.sqrt(len(normals))


def test_plain_sampling_brackets_the_closed_form_with_clopper_and_pearsons_interval(arch):
    found = reliability(arch.study(), arch.design, samples=1e5, confidence=0.99, **HERE)
    for estimate, exact in (found.violation, 0.1), (found.failure, 0.01):
        assert estimate.low < exact < estimate.high
        test = stats.binomtest(round(estimate.probability * 100_000), 100_000)
        assert (estimate.low, estimate.high) == pytest.approx(test.proportion_ci(0.99))
    assert found.failure.index == pytest.approx(2.326, abs=0.03)
    assert found.statistics["displacement_std"] == pytest.approx(arch.std, rel=0.01)
    assert found.analyses == 100_000


def test_where_nothing_fails_there_is_an_upper_bound(arch):
    failure = reliability(arch.study(failure=1e-9), arch.design, samples=1000, **HERE).failure
    assert (1 - failure.high) ** 1000 == pytest.approx(0.05)
    assert (failure.probability, str(failure)) == (0, "below 0.003")


def test_subset_simulation_finds_the_small_probabilities_of_a_truss(arch):
    study = arch.study(violation=1e-5, failure=1e-6)
    found = [reliability(study, arch.design, method="subset", seed=s, **HERE) for s in range(5)]
    assert 1 / 1.5 < np.median([each.violation.probability for each in found]) / 1e-5 < 1.5
    assert 1 / 1.5 < np.median([each.failure.probability for each in found]) / 1e-6 < 1.5
    assert found[0].analyses < 25_000


@pytest.mark.parametrize(
    ("function", "limit"),
    [
        (plane, stats.norm.isf(1e-5)),
        (lambda u: u[:3].max(axis=0), stats.norm.isf(1e-5 / 3)),
        (lambda u: (u**2).sum(axis=0), stats.chi2(10).isf(1e-5)),
    ],
    ids=["plane", "three modes", "sphere"],
)
def test_the_intervals_of_subset_simulation_cover_the_truth(function, limit):
    study = limit_state(function, limit)
    found = [reliability(study, X, method="subset", seed=s, **HERE).violation for s in range(20)]
    # They hold it nine times in ten or more; 14 or fewer of 20 would then be a 1% chance.
    assert sum(each.low < 1e-5 < each.high for each in found) >= 15
    assert np.median([each.high / each.low for each in found]) < 4


@pytest.mark.parametrize("function", [plane, lambda u: 0 * u[0], lambda u: np.minimum(u[0], 1.0)])
def test_subset_simulation_ends_with_a_bound_where_the_limit_is_out_of_reach(function):
    found = reliability(limit_state(function, 50), X, method="subset", samples=500, **HERE)
    assert found.violation.probability == 0
    assert 0 < found.violation.high < 0.01


def test_samples_without_a_result_count_as_violations_in_subset_simulation():
    study = limit_state(lambda u: np.where(u[0] > 3.719, np.nan, u[0]), 50, dimensions=2)
    found = reliability(study, X, method="subset", **HERE)
    assert found.violation.probability == pytest.approx(1e-4, rel=0.5)
    assert found.failed_samples > 0
    assert "NaN" in found.reason


def test_the_result_does_not_depend_on_the_workers():
    study = limit_state(plane, 2)
    assert reliability(study, X, jobs=2) == reliability(study, X, **HERE)


def test_independent_samples_are_worth_their_number_and_a_hypercube_more_for_a_sum():
    convergence = sampler_convergence(
        limit_state(plane, 9), X, samplers=["mc", "lhs"], sizes=[50], repeats=400, **HERE
    )
    mc, lhs = convergence.table.itertuples()
    assert convergence.std == pytest.approx(1, rel=0.02)
    assert (mc.std_worth, mc.mean_worth) == pytest.approx((50, 50), rel=0.2)
    assert lhs.mean_worth > 1000


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "subsets"}, "Did you mean 'subset'"),
        ({"confidence": 95}, "between 0 and 1"),
        ({"method": "subset", "samples": 10}, "100 or more"),
    ],
)
def test_bad_options_are_refused(arch, options, message):
    with pytest.raises(kp.InputError, match=message):
        reliability(arch.study(), arch.design, **options)


def test_a_study_without_random_variables_is_refused():
    with pytest.raises(kp.InputError, match="no random variables"):
        reliability(kp.load("ten-bar"), {})


DESIGN = "G1=L90x7,G2=L70x7,G3=L70x6,G4=L70x6,G5=L70x6,G6=L70x6,G7=L70x6"
COMMAND = [
    "reliability",
    "tower",
    "--design",
    DESIGN,
    "--set=engine=compiled",
    "--backend=sequential",
]


def test_the_command_prints_the_same_estimates_as_text_and_as_json(capsys):
    assert not main([*COMMAND, "--samples", "2e3", "--json"])
    found = json.loads(capsys.readouterr().out)
    assert 0 < found["failure"]["probability"] < found["violation"]["probability"] < 1
    assert not main([*COMMAND, "--samples", "2e3"])
    assert f"{found['failure']['probability']:.3g} (" in capsys.readouterr().out


def test_the_command_plots_the_samplers_convergence(tmp_path, capsys):
    plot = tmp_path / "samplers.svg"
    assert not main([*COMMAND, "--convergence", str(plot), "--sizes", "8", "64", "--repeats", "3"])
    assert "deviation of displacement" in capsys.readouterr().out
    assert all(name in plot.read_text() for name in ("mc", "lhs", "sobol"))
    assert main([*COMMAND, "--convergence", str(tmp_path / "samplers.doc")]) == 2


def test_a_near_limit_that_hardly_scatters_does_not_mislead_subset_simulation():
    robust = Robust(
        lambda d: {"near": 0.99 + 1e-4 * d["u"], "far": d["v"]},
        random={"u": normal(0, std=1), "v": normal(0, std=1)},
        vectorized=True,
    )
    limits = [kp.AtMost("near", 1), kp.AtMost("far", stats.norm.isf(1e-5))]
    study = kp.Study({"x": kp.Real(0, 1)}, robust, minimize="near", constraints=limits)
    found = reliability(study, X, method="subset", **HERE).violation
    assert 0.4e-5 < found.probability < 2.5e-5
