import numpy as np
import pytest
from scipy import stats

import kingpost as kp
from kingpost_plugins.uncertainty import lognormal, normal
from kingpost_plugins.uncertainty.random_variables import RandomVariables, standard_normals

NORMALS = np.array([-6, -2.5, -0.3, 0, 0.3, 2.5, 6])


@pytest.mark.parametrize(
    ("ours", "reference"),
    [
        (normal(200, cov=0.05), stats.norm(200, 10)),
        (normal(1, std=2), stats.norm(1, 2)),
        (normal(1, cov=0.5), stats.truncnorm(-2, np.inf, 1, 0.5)),
        (normal(-1, cov=0.5), stats.truncnorm(-np.inf, 2, -1, 0.5)),
        (stats.gumbel_r(3, 2), stats.gumbel_r(3, 2)),
        (stats.Uniform(a=2, b=5), stats.uniform(2, 3)),
    ],
)
def test_draws_are_the_distributions_quantiles(ours, reference):
    drawn = RandomVariables({"x": ours}).values({}, NORMALS[None])["x"]
    np.testing.assert_allclose(drawn, reference.ppf(stats.norm.cdf(NORMALS)), rtol=1e-6)


def test_a_lognormal_has_the_mean_and_scatter_that_it_was_given():
    points, weights = np.polynomial.hermite_e.hermegauss(40)
    for variable in lognormal(30, cov=0.4), lognormal(30, std=12):
        values = variable.from_standard(points)
        assert np.average(values, weights=weights) == pytest.approx(30)
        assert np.average((values - 30) ** 2, weights=weights) == pytest.approx(144)


def test_a_size_keeps_its_sign_however_far_out_the_draw():
    assert (normal(1, cov=0.1).from_standard(np.array([-10.5, -11.0])) > 0).all()


def test_the_nominal_value_is_the_mean_or_else_the_median():
    variables = RandomVariables({"a": stats.expon(scale=2), "b": stats.cauchy(7)})
    assert variables.nominal({}) == {"a": 2, "b": 7}


def test_correlated_variables_keep_their_own_distributions():
    given = {"a": normal(0, std=1), "b": normal(0, std=2), "c": stats.uniform()}
    variables = RandomVariables(given, {("b", "a"): -0.6})
    normals = standard_normals(kp.create("samplers", "sobol"), 4096, 3, 1)
    a, b, c = variables.values({}, normals).values()
    expected = [[1, -1.2, 0], [-1.2, 4, 0], [0, 0, 1 / 12]]
    np.testing.assert_allclose(np.cov([a, b, c]), expected, atol=0.01)


@pytest.mark.parametrize(("name", "even"), [("lhs", True), ("sobol", True), ("mc", False)])
def test_the_stratified_samplers_put_one_point_in_each_stratum(name, even):
    points = kp.create("samplers", name)(64, 5, np.random.default_rng(1))
    strata = np.sort((points * 64).astype(int), axis=0)
    assert (strata == np.arange(64)[:, None]).all() == even


THREE = dict.fromkeys("abc", normal(1, cov=0.1))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: normal(1), "either cov= or std="),
        (lambda: normal(1, cov=0.1, std=0.1), "either cov= or std="),
        (lambda: normal(1, cov=-0.1), "zero or more"),
        (lambda: normal(lambda design: 1, cov=0.1), "To follow the design"),
        (lambda: lognormal(-5, cov=0.1), "positive mean"),
        (lambda: RandomVariables({}), "random= takes a dict"),
        (lambda: RandomVariables({"E": 210e9}), "'E' is 210000000000.0"),
        (lambda: RandomVariables({"E": stats.lognorm}), "'E' has no mean"),
        (lambda: RandomVariables({"E": stats.norm(1, -1)}), "'E' has no mean"),
        (lambda: RandomVariables({"E": lambda design: 3}).nominal({}), "'E' is 3"),
        (lambda: RandomVariables(THREE, {("a", "B"): 0.5}), "Did you mean 'b'"),
        (lambda: RandomVariables(THREE, {("a", "b"): 1}), "between -1 and 1"),
        (lambda: RandomVariables(THREE, {("a", "b"): 0.1, ("b", "a"): 0.2}), "twice"),
        (lambda: RandomVariables(THREE, {("a", "b"): 0.9, ("b", "c"): 0.9}), "cannot hold"),
        (lambda: standard_normals(lambda n, d, rng: rng.normal(size=(n, d)), 9, 2, 1), "0 to 1"),
    ],
)
def test_bad_random_variables_are_refused_by_name(make, message):
    with pytest.raises(kp.InputError, match=message):
        make()
