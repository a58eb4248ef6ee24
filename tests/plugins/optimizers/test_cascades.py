"""The rules of Lagaros et al. (2005)."""

import moocore
import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from kingpost_plugins.optimizers import CEATm, WeightedSum
from kingpost_plugins.optimizers.ceatm import tchebycheff
from kingpost_plugins.optimizers.lws import even_weights
from kingpost_plugins.optimizers.utopia import Utopia


def convex(X):
    return np.column_stack([X[:, 0] ** 2, (1 - X[:, 0]) ** 2]) + X[:, 1:].sum(axis=1)[:, None]


@pytest.mark.parametrize("selection", ["plus", "comma"])
def test_a_parent_outlives_worse_offspring_under_plus_selection_alone(selection, dialogue):
    talk = dialogue(f"es:mu=1:offspring=4:selection={selection}")
    parent = talk.step(0)[0]
    offspring = talk.step([3, 1, 2, 4])
    talk.ask()
    assert (talk.origins() == (parent if selection == "plus" else offspring[1])).all()


def test_a_discrete_offspring_differs_from_its_parent_in_a_few_variables(dialogue):
    talk = dialogue("es:mu=1:offspring=200", n_var=20, xu=2, vtype=int)
    parent = talk.step(0)
    changed = (talk.ask() != parent).sum(axis=1)
    assert changed.min() == 1
    assert 1.5 < changed.mean() < 2.5


def test_steps_shrink_as_the_strategy_closes_in(dialogue):
    talk = dialogue("es", n_var=3)
    for _ in range(80):
        talk.step(lambda X: ((X - 0.3) ** 2).sum(axis=1))
    assert talk.algorithm.opt[0].F[0] < 1e-10


def test_a_stage_starts_from_the_best_of_the_last_and_a_new_cascade_from_nothing(dialogue):
    talk = dialogue("cea:cascades=1:stages=2:mu=2:selection=comma:patience=2")
    talk.step(5)
    best = talk.step(np.arange(10))[0]
    talk.step(7)
    talk.ask()
    assert not (talk.origins() == best).all(axis=1).any()  # comma selection has dropped it
    talk.tell(7)
    talk.ask()
    assert (talk.origins() == best).all()
    talk.tell(7)
    talk.step(7)
    talk.ask()
    assert talk.origins() is None


def test_stages_from_the_same_design_take_other_paths(dialogue):
    talk = dialogue("cea:cascades=1:stages=3:mu=1:patience=1")
    talk.step(0)
    first, second, third = (talk.step(1) for _ in range(3))
    assert not np.array_equal(first, second)
    assert not np.array_equal(second, third)


def test_cascades_breed_from_their_own_designs_alone(dialogue):
    talk = dialogue("ceatm:cascades=3:patience=50", n_obj=2)
    history = np.concatenate([talk.step(convex).reshape(3, 5, -1) for _ in range(5)], axis=1)
    talk.ask()
    for own, origins in zip(history, talk.origins().reshape(3, 5, -1), strict=True):
        assert {*map(tuple, origins)} <= {*map(tuple, own)}


def test_each_cascade_settles_where_its_own_random_weights_balance(dialogue, line):
    def settled(seed):
        talk = dialogue("ceatm:patience=99", n_obj=2, n_var=1, seed=seed)
        for _ in range(25):
            talk.step(lambda X: line(X[:, 0]))
        talk.ask()
        return talk.origins()[::5, 0], np.array(talk.algorithm._weights)

    places, weights = settled(1)
    assert weights.sum(axis=1) == pytest.approx(1)
    # w1 (t + 0.3) = w2 (1.3 - t), the utopian point being 0.3 beyond the front.
    assert places == pytest.approx((1.6 * weights[:, 1] - 0.3).clip(0, 1), abs=0.03)
    assert np.ptp(places) > 0.3
    assert not np.allclose(weights, settled(2)[1])


def test_the_metric_is_equation_13():
    distance, weights = np.array([[0.5, 0.2]]), np.array([0.2, 0.8])
    assert tchebycheff(distance, weights, CEATm().rho) == pytest.approx(0.16 + 0.1 * 0.7)


def test_the_augmentation_prefers_the_design_that_is_better_where_the_weight_is_slack(dialogue):
    talk = dialogue("ceatm:cascades=1:mu=1:offspring=3", n_obj=2)
    talk.algorithm._weights = [np.array([0.99, 0.01])]
    talk.step([5, 5])
    offspring = talk.step([[1, 2], [1, 1], [1, 3]])
    talk.ask()
    assert (talk.origins() == offspring[1]).all()


@pytest.mark.parametrize("scale", ["range", "value"])
@pytest.mark.parametrize("shift", [0, -0.5, -10])
def test_zero_and_negative_objectives_do_not_upset_the_metric(scale, shift, dialogue):
    talk = dialogue(f"ceatm:scale={scale}", n_obj=2, n_var=2)
    with np.errstate(all="raise"):
        for _ in range(20):
            talk.step(lambda X: convex(X) + shift)
    talk.ask()
    assert np.median(talk.origins()[:, 1]) < 0.02
    assert 0.2 < np.median(talk.origins()[:, 0]) < 0.8


def test_scaling_by_value_divides_by_the_objective_where_that_is_positive(dialogue):
    talk = dialogue("ceatm:cascades=1:mu=2", n_obj=2)
    talk.step([[100, -1], [300, -3]])
    distance = Utopia(talk.algorithm._front, "value").distance(np.array([[200.0, -2.0]]))
    assert distance[0] == pytest.approx([(200 - 95) / 200, (-2 + 3.6) / 2])


def test_after_each_global_generation_the_pareto_set_is_that_of_all_designs(dialogue):
    talk, seen = dialogue("ceatm", n_obj=2, n_var=2), np.empty((0, 2))
    for _ in range(8):
        seen = np.vstack([seen, convex(talk.step(convex))])
        expected = moocore.filter_dominated(seen)
        assert sorted(map(tuple, talk.algorithm.opt.get("F"))) == sorted(map(tuple, expected))


def test_on_a_concave_front_ceatm_finds_the_middle_and_the_weighted_sum_does_not():
    def in_the_middle(F):
        return ((abs(F[:, 0] - 0.5) < 0.25) & (F[:, 1] < 1.02 - F[:, 0] ** 2)).sum()

    def found_and_pursued(algorithm):
        result = minimize(get_problem("zdt2", n_var=6), algorithm, ("n_eval", 4000), seed=1)
        # The parents show where the search is, whatever its result retains.
        parents = result.algorithm.predecessors(result.algorithm.ask())
        pursued = np.array([each.F for each in parents if each is not None])
        return in_the_middle(result.F), in_the_middle(pursued)

    found, pursued = found_and_pursued(CEATm())
    assert found > 30
    assert pursued > 10
    assert found_and_pursued(WeightedSum()) == (0, 0)


@pytest.mark.parametrize("points", [10, 30])
def test_the_weighted_sum_gives_the_optimum_of_each_of_its_weights(points, dialogue):
    talk = dialogue(f"lws:points={points}", n_obj=2, n_var=1)
    for _ in range(12):
        talk.step(convex)
    # w x² + (1 - w)(1 - x)² is least at x = 1 - w.
    expected = np.linspace(0, 1, points)
    assert np.sort(talk.algorithm.opt.get("X")[:, 0]) == pytest.approx(expected, abs=0.01)
    talk.ask()
    assert talk.origins()[::5, 0] == pytest.approx(expected[::-1], abs=0.1)


def test_weights_for_three_objectives_are_distinct_and_hold_the_corners():
    weights = even_weights(10, 3)
    assert weights.sum(axis=1) == pytest.approx(1)
    assert len(np.unique(weights, axis=0)) == 10
    assert weights.min() == 0
    assert weights.max(axis=0).tolist() == [1, 1, 1]
