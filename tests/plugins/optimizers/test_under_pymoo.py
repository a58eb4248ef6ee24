"""The ten optimisers as plain pymoo algorithms, with no study."""

import pickle

import moocore
import numpy as np
import pytest
from pymoo.core.problem import ElementwiseProblem, Problem
from pymoo.core.variable import Binary, Choice, Integer, Real
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem

import kingpost as kp
from kingpost_plugins import optimizers

SINGLE = {"es": "EvolutionStrategy", "cea": "CEA", "hpso": "HPSO"}
MULTI = {
    "ceatm": "CEATm",
    "lws": "WeightedSum",
    "mopso": "MOPSO",
    "mohpso": "MOHPSO",
    "mgso": "MGSO",
    "sa": "SimulatedAnnealing",
    "ts": "TabuSearch",
}
ALL = SINGLE | MULTI


def solve(problem, name, designs, seed=1, **options):
    algorithm = getattr(optimizers, ALL[name])()
    return minimize(problem, algorithm, ("n_eval", designs), seed=seed, **options)


@pytest.mark.parametrize("name", ALL)
def test_each_solves_a_constrained_problem_of_pymoo_and_repeats_with_its_seed(name):
    problem = get_problem("g24" if name in SINGLE else "bnh")
    first, again, other = (solve(problem, name, 700, seed) for seed in (1, 1, 2))
    assert np.array_equal(first.X, again.X)
    assert not np.array_equal(first.X, other.X)
    F, G = problem.evaluate(first.X)
    assert np.array_equal(F, first.F)
    assert (G <= 0).all()
    if name in SINGLE:
        assert F[0] == pytest.approx(-5.50801, rel=0.03)
    else:
        found, best = (moocore.hypervolume(f, ref=[140, 55]) for f in (F, problem.pareto_front()))
        assert found > 0.9 * best


@pytest.mark.parametrize("name", MULTI)
@pytest.mark.parametrize("objectives", [1, 4])
def test_the_multi_objective_ones_take_any_number_of_objectives(name, objectives):
    problem = get_problem("sphere", n_var=2) if objectives == 1 else get_problem("dtlz2", 5, 4)
    F = np.atleast_2d(solve(problem, name, 400).F)
    assert F.shape[1] == objectives
    # The sphere's least value is 0, and the front of DTLZ2 lies at a radius of 1.
    assert np.linalg.norm(F, axis=1).min() < (0.003 if objectives == 1 else 1.02)
    assert objectives == 1 or (len(F) > 4 and moocore.is_nondominated(F).all())


@pytest.mark.parametrize("name", SINGLE)
def test_the_single_objective_ones_refuse_two(name):
    with pytest.raises(kp.InputError, match=f"{SINGLE[name]} takes one objective.* has 2"):
        solve(get_problem("zdt1"), name, 10)


class Mixed(ElementwiseProblem):
    def __init__(self):
        kinds = Real(bounds=(0, 2)), Integer(bounds=(-3, 3)), Choice(options=["a", "b"]), Binary()
        super().__init__(vars=dict(zip("xncb", kinds, strict=True)), n_obj=1)

    def _evaluate(self, v, out, *args, **kwargs):
        assert type(v["n"]) is int
        out["F"] = (v["x"] - 1) ** 2 + abs(v["n"] + 2) + (v["c"] != "b") + (not v["b"])


@pytest.mark.parametrize("name", ALL)
def test_each_takes_pymoos_mixed_variables(name):
    best = solve(Mixed(), name, 400).X
    assert best == {"x": pytest.approx(1, abs=0.2), "n": -2, "c": "b", "b": True}


@pytest.mark.parametrize("name", ALL)
def test_each_proposes_batches_of_whole_numbers_for_integer_variables(name, dialogue):
    talk = dialogue(name, xu=9, vtype=int)
    batches = [talk.step(lambda X: X.sum(axis=1)) for _ in range(6)]
    assert min(map(len, batches)) >= 8
    assert all(X.dtype == int and X.min() >= 0 and X.max() <= 9 for X in batches)


@pytest.mark.parametrize("name", ALL)
def test_a_design_without_a_value_is_never_the_optimum(name):
    problem = FunctionalProblem(1, lambda x: x[0] if x[0] > 0.5 else np.nan, xl=0, xu=1)
    assert 0.5 < solve(problem, name, 200).F[0] < 0.6


@pytest.mark.parametrize("name", ALL)
def test_each_survives_pymoos_history_printing_and_checkpoints(name, capsys):
    problem = get_problem("sphere")
    result = solve(problem, name, 60, save_history=True, verbose=True)
    assert "f_min" in capsys.readouterr().out
    restored = pickle.loads(pickle.dumps(result.algorithm))
    assert np.array_equal(restored.ask().get("X"), result.algorithm.ask().get("X"))


def test_no_feasible_design_gives_no_result_unless_the_nearest_is_asked_for():
    problem = FunctionalProblem(2, sum, constr_ieq=[lambda x: 3 - sum(x)], xl=0, xu=1)
    assert solve(problem, "hpso", 200).X is None
    assert pytest.approx([1, 1]) == solve(problem, "hpso", 200, return_least_infeasible=True).X


def test_a_problem_without_bounds_is_refused():
    with pytest.raises(kp.InputError, match="finite bounds"):
        solve(Problem(n_var=2), "sa", 10)


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("sa:chains=0", "chains takes a whole number of at least 1"),
        ("sa:cooling=1", "cooling takes a number above 0 and below 1"),
        ("mopso:inertia=nan", "inertia takes a number of at least 0 and at most 1"),
        ("es:selection=coma", "Did you mean 'comma'"),
        ("es:selection=comma:mu=5:offspring=5", "must exceed mu"),
        ("ts:seeds=4:candidates=2", "at least 4"),
        ("lws:pionts=30", "Did you mean 'points'"),
    ],
)
def test_a_bad_parameter_is_refused(spec, message):
    with pytest.raises(kp.InputError, match=message):
        kp.create("optimizers", spec)


def test_a_misspelt_keyword_is_refused_and_pymoos_own_are_taken():
    assert optimizers.MOHPSO(seed=3).seed == 3
    with pytest.raises(kp.InputError, match="Did you mean 'pop_size'"):
        optimizers.MOHPSO(popsize=10)
