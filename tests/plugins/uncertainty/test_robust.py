import math
import os

import numpy as np
import pytest
from scipy import stats

import kingpost as kp
from kingpost_models import Frame, Script, read_catalogue
from kingpost_plugins.evaluators import Robust, TrussAnalysis
from kingpost_plugins.uncertainty import lognormal, normal

UNIFORM = {"u": stats.uniform()}


def study_of(evaluator, constraints=(), minimize="y_std", handler=None, **options):
    robust = Robust(evaluator, **{"random": UNIFORM, **options})
    variables = {"x": kp.Real(1, 2)}
    return kp.Study(variables, robust, minimize=minimize, constraints=constraints, handler=handler)


def evaluate(*arguments, **options):
    return study_of(*arguments, **options).evaluate({"x": 2.0}, backend="sequential")


def product(design):
    return {"y": design["x"] * design["u"]}


@pytest.mark.parametrize(("engine", "samples"), [("opensees", 2**14), ("compiled", 2**17 + 5)])
def test_a_determinate_truss_gives_its_closed_form_statistics(arch, engine, samples):
    responses = arch.evaluate(engine=engine, samples=samples, sampler="sobol", quantiles=[0.95])
    assert responses["displacement"] == pytest.approx(arch.nominal)
    assert responses["displacement_mean"] == pytest.approx(arch.mean, rel=1e-4)
    assert responses["displacement_std"] == pytest.approx(arch.std, rel=1e-3)
    assert responses["displacement_q95"] == pytest.approx(arch.exceeded_with(0.05), rel=2e-3)
    assert responses["violation_probability"] == pytest.approx(0.1, rel=0.02)
    assert responses["failure_probability"] == pytest.approx(0.01, rel=0.05)
    assert responses["displacement_histogram"].sum() == samples
    assert (responses["weight_std"], responses["failed_samples"]) == (0, 0)


def test_statistics_are_numpys_of_the_samples_that_a_generator_saw():
    seen = []

    def staged(design):
        assert type(design["u"]) is float
        yield {"y": 0.0, "label": "text", "curve": np.ones(1 + len(seen) % 2)}
        seen.append(1e9 + design["u"])
        yield {"y": seen[-1]}

    responses = evaluate(staged, samples=30, quantiles=[0.05, 0.999])
    nominal, *samples = seen
    assert (responses["y"], responses["label"], len(samples)) == (nominal, "text", 30)
    assert responses["y_mean"] == pytest.approx(np.mean(samples), rel=1e-15)
    assert responses["y_std"] == pytest.approx(np.std(samples, ddof=1), rel=1e-9)
    assert [responses["y_q05"], responses["y_q99.9"]] == np.quantile(
        samples, [0.05, 0.999]
    ).tolist()


def test_all_designs_see_the_same_draws_and_another_seed_gives_others():
    ratios = []
    for seed in (1, 2):
        study = study_of(product, samples=10, sampler="mc", seed=seed)
        designs = study.run("random", 5, backend="sequential").designs
        ratios.append(designs["y_std"] / designs["x"])
        assert np.ptp(ratios[-1]) < 1e-14
    assert abs(ratios[0].mean() - ratios[1].mean()) > 1e-3


def test_a_random_variable_may_scatter_about_the_design_variable_that_it_replaces():
    random = {"x": lambda design: normal(design["x"], cov=0.1)}
    responses = evaluate(lambda design: {"y": design["x"]}, random=random, samples=1000)
    assert (responses["y"], responses["y_std"]) == (2, pytest.approx(0.2, rel=0.005))


def test_a_design_that_fails_its_nominal_check_is_not_sampled():
    calls = []

    def counted(design):
        calls.append(design["x"])
        return product(design)

    study = study_of(counted, [kp.AtMost("y", 0.75)], handler="early-rejection", samples=5)
    designs = study.run("random", 12, backend="sequential").designs
    assert set(designs["status"]) == {"feasible", "rejected"}
    assert all(calls.count(x) == (6 if x <= 1.5 else 1) for x in designs["x"])


def test_probabilities_and_the_statistics_of_an_array_can_be_constrained():
    limits = [
        kp.AtMost("pair", 1.6),
        kp.AtLeast("y", 0.2),
        kp.AtMost("pair_mean", 5),
        kp.AtMost("violation_probability", 0.25),
    ]
    responses = evaluate(lambda d: {"y": 2 * d["u"], "pair": [d["u"], 2 * d["u"]]}, limits)
    np.testing.assert_allclose(responses["pair_mean"], [0.5, 1], rtol=0.005)
    assert responses.reason == "violation_probability 0.3 > 0.25"


@pytest.mark.parametrize("fault", [lambda: math.sqrt(-1), lambda: math.nan])
def test_failed_samples_are_counted_and_add_to_both_probabilities(fault):
    responses = evaluate(
        lambda design: {"y": fault() if design["u"] < 0.1 else design["u"]},
        [kp.AtMost("y", 0.8)],
        failure=kp.AtMost("y", 0.95),
    )
    assert responses["failed_samples"] == 10
    assert (responses["violation_probability"], responses["failure_probability"]) == (0.3, 0.15)
    assert responses["y_mean"] == pytest.approx(0.55, rel=0.005)


def test_a_design_whose_samples_all_fail_is_failed_with_the_reason():
    with pytest.raises(kp.AnalysisError, match="100 of 100 samples failed. ZeroDivisionError"):
        evaluate(lambda design: {"y": 1 / (design["u"] == 0.5)})


def test_an_infinite_response_has_an_infinite_mean_and_is_no_failed_sample():
    responses = evaluate(lambda d: {"y": d["u"], "margin": math.inf if d["u"] > 0.9 else 1.0})
    assert responses["margin_mean"] == responses["margin_std"] == math.inf
    assert responses["failed_samples"] == 0


def test_a_draw_that_the_truss_refuses_is_one_failed_sample(arch):
    random = {"E": stats.uniform(-50, 1000), "P": normal(6, cov=0.1)}
    responses = arch.evaluate(random=random)
    assert responses["failed_samples"] == 5
    assert responses["stress_mean"] == pytest.approx(2.5, rel=0.02)


@pytest.mark.parametrize(
    "load",
    [
        lambda design: design["P"],
        lambda design: math.sqrt(design["P"] ** 2),
        lambda design: design["P"] if design["P"] > 0 else 0.0,
        lambda design: np.max(np.abs(design["P"])),
    ],
    ids=["arrays", "math", "branch", "silent reduction"],
)
def test_a_model_gives_the_same_statistics_whether_or_not_it_suits_arrays(arch, load):
    def sag(design):
        return {"y": 250 * design["P"] / (36 * design["E"] * design["x"])}

    expected = evaluate(sag, random=arch.study().evaluator.variables.given)["y_std"]
    responses = arch.evaluate(model=lambda design: arch.model({**design, "P": load(design)}))
    assert responses["displacement_std"] == pytest.approx(expected, rel=1e-12)


def test_a_linear_truss_is_built_for_all_its_samples_at_once(arch):
    sizes = []
    arch.evaluate(model=lambda design: sizes.append(np.size(design["E"])) or arch.model(design))
    assert sorted(sizes) == [1, 1, 1, 1, 100]


def test_a_subclass_that_adds_a_response_gets_its_statistics(arch):
    class Doubled(TrussAnalysis):
        def analyse(self, model):
            responses = super().analyse(model)
            return responses | {"y": 2 * responses["displacement"]}

    robust = Robust(Doubled(), random=arch.study().evaluator.variables.given, samples=5)
    responses = arch.study().replace(evaluator=robust).evaluate(arch.design, backend="sequential")
    assert responses["y_std"] == pytest.approx(2 * responses["displacement_std"])


def test_a_vectorized_function_is_called_once_for_its_samples():
    calls = []
    responses = evaluate(lambda d: calls.append(1) or product(d) | {"z": 3.0}, vectorized=True)
    assert len(calls) == 3  # nominal, all samples, and nominal again to see that z is constant
    assert (responses["y_std"], responses["z_mean"]) == (evaluate(product)["y_std"], 3)


def test_a_sample_that_the_accelerator_gives_up_on_goes_to_the_reference():
    class Exact(kp.Evaluator):
        def __call__(self, design):
            return product(design)

    class Quick(Exact):
        def __call__(self, design):
            if design["u"] > 0.8:
                raise kp.NotConverged("too far")
            return product(design)

        def reference(self, responses=None):
            return Exact()

    responses = evaluate(Quick())
    assert (responses["failed_samples"], responses["y_std"]) == (0, evaluate(product)["y_std"])


def test_a_users_script_is_sampled_and_a_misspelt_variable_is_refused(tmp_path):
    path = tmp_path / "bar.py"
    path.write_text("x = 1.0\nload = 0.5\ny = x * load\n")
    script = Script(path, outputs=["y"])
    responses = evaluate(script, random={"load": stats.uniform()}, samples=10)
    assert responses["y_std"] == evaluate(product, samples=10)["y_std"]
    with pytest.raises(kp.InputError, match="'load'"):
        study_of(script, random={"laod": stats.uniform()})


def test_samples_spread_over_workers_give_the_same_and_a_crash_costs_one_sample():
    def fragile(design):
        if design["u"] > 0.975:
            os._exit(1)
        return {"y": design["u"], "process": os.getpid()}

    spread = evaluate(fragile, samples=40, jobs=2)
    alone = evaluate(lambda d: {"y": math.nan if d["u"] > 0.975 else d["u"]}, samples=40)
    assert (spread["failed_samples"], spread["y_std"]) == (1, alone["y_std"])
    assert spread["process_std"] > 0


def test_a_run_does_not_resume_under_other_random_variables(tmp_path):
    def run(**options):
        study_of(product, samples=4, **options).run("random", 2, out=tmp_path, backend="sequential")

    run(random={"u": stats.Uniform(a=0, b=1)})
    run(random={"u": stats.Uniform(a=0, b=1)})
    with pytest.raises(kp.InputError, match="variables in the evaluator"):
        run(random={"u": stats.Uniform(a=0, b=2)})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"samples": 1}, "samples must be a whole number, 2 or more"),
        ({"samples": 10.5}, "samples must be a whole number"),
        ({"sampler": "lsh"}, "Did you mean 'lhs'"),
        ({"quantiles": [95]}, "between 0 and 1"),
        ({"failure": ["y"]}, "failure= takes limits"),
        ({"failure": [kp.AtMost("Y", 1)]}, "failure=: 'Y'. Did you mean 'y'"),
        ({"responses": ["yy"]}, "Did you mean 'y'"),
    ],
)
def test_bad_options_are_refused_by_name(options, message):
    with pytest.raises(kp.InputError, match=message):
        evaluate(product, **options)


def test_a_frame_of_a_users_sections_is_sampled_under_a_built_in_evaluator(tmp_path):
    table = "Profile;A [cm²];Iy [cm⁴];Wpl [cm³]\nHE 300 B;149,1;25170;1869\n"
    (tmp_path / "stock.csv").write_text(table, encoding="utf-8-sig")

    def portal(design):
        return Frame.grid([6.0], [4.0], columns="G", beams="G", masses=design["mass"]).for_design(
            {"G": design["G"]}
        )

    pushover = kp.create(
        "evaluators", "pushover", spectrum="ec8:ag=0.1:ground=A", engine="compiled"
    )
    study = kp.Study(
        {"G": kp.Choice(read_catalogue(tmp_path / "stock.csv"))},
        Robust(pushover, random={"mass": lognormal(20e3, cov=0.1)}, samples=20),
        model=portal,
        minimize=["weight", "roof_displacement_std"],
    )
    result = study.run(budget=1, backend="sequential")
    (row,) = result.front.itertuples()
    # An elastic portal's period goes with the root of its mass.
    assert row.period_std / row.period == pytest.approx(0.05, rel=0.15)
    assert (row.weight_std, row.failed_samples) == (0, 0)
    assert result.summary["confirmation"]["analysed_again"] == 1
    assert result.summary["confirmation"]["largest_disagreement"] < 1e-4


def of(function, random, **options):
    robust = Robust(function, random=random, **options)
    return kp.Study({"x": kp.Real(0, 1)}, robust, minimize="f_mean")


def test_scipys_normal_reaches_a_worker_with_its_parameters():
    load = stats.Normal(mu=10, sigma=2)
    found = of(lambda d: {"f": d["u"]}, {"u": lambda d: load}).evaluate({"x": 0})
    assert (found["f_mean"], found["f_std"]) == pytest.approx((10, 2), rel=0.05)


@pytest.mark.parametrize("given", [lambda d: d, lambda d: 2 * d, lambda d: lambda design: d])
def test_a_changed_scipy_parameter_refuses_the_old_folder(tmp_path, given):
    def run(upper):
        study = of(lambda d: {"f": d["u"]}, {"u": given(stats.Uniform(a=1, b=upper))})
        return study.run(budget=2, backend="sequential", out=tmp_path / "run")

    assert run(2).front.equals(run(2).front)
    with pytest.raises(kp.InputError, match="changed"):
        run(2.0000001)


def test_a_vectorized_function_that_merges_its_samples_gets_them_one_at_a_time():
    study = of(lambda d: {"f": np.max([d["u"], -d["u"]])}, UNIFORM, vectorized=True)
    found = study.evaluate({"x": 0}, backend="sequential")
    assert found["f_std"] == pytest.approx(12**-0.5, rel=0.02)


def test_an_infinite_sample_leaves_the_quantiles_standing():
    study = of(
        lambda d: {"f": 1.0, "g": d["u"] if d["u"] < 0.9 else math.inf},
        UNIFORM,
        quantiles=[0.5, 0.95],
    )
    found = study.evaluate({"x": 0}, backend="sequential")
    assert (found["g_q50"], found["g_q95"]) == (pytest.approx(0.5, abs=0.01), math.inf)


def test_a_coefficient_of_variation_about_zero_is_refused():
    with pytest.raises(kp.InputError, match="'tilt' has a mean of zero"):
        Robust(dict, random={"tilt": normal(0, cov=0.1)})
