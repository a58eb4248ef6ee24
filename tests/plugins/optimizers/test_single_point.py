"""The rules of Ohsaki et al. (2007)."""

import numpy as np
import pytest
from scipy import stats

from kingpost_plugins.optimizers.sharing import lag, niche_count


def test_a_niche_count_sums_the_triangular_sharing_function():
    others = np.array([[0, 0], [0.03, 0.04], [0.2, 0]])
    assert niche_count(np.zeros((1, 2)), others, 0.1) == pytest.approx([1 + 0.5 + 0])


def test_only_a_design_behind_the_front_lags_even_if_it_ties_in_one_objective():
    front = np.array([[0.0, 1.0], [1.0, 0.0]])
    on, between, behind, tied = lag(np.array([[0, 1], [0.5, 0.5], [0.1, 1.1], [0, 2]]), front)
    assert on == between == 0
    assert behind > 0.1
    assert tied > 0


def test_each_chain_moves_all_its_variables_by_normal_deviates(dialogue):
    talk = dialogue("sa:chains=100:step=0.001")
    X = talk.step(0)
    moves = (talk.ask() - X) / 0.001
    assert len(np.unique(X, axis=0)) == 100
    assert moves.all()
    assert stats.kstest(moves.ravel(), "norm").pvalue > 0.05


@pytest.mark.parametrize(("value", "retried"), [(1e6, (0, 0.02)), (-1, (0.4, 0.6))])
def test_a_direction_is_not_tried_again_if_it_was_rejected(value, retried, dialogue):
    talk = dialogue("sa:chains=300:step=0.01")
    first = talk.step(0)
    tried = talk.step(value) - first
    again = ((talk.ask() - talk.origins()) * tried).sum(axis=1) > 0
    assert retried[0] <= again.mean() <= retried[1]


def test_worse_moves_pass_by_metropolis_at_a_temperature_that_holds_for_several_moves(dialogue):
    talk = dialogue("sa:chains=500:moves=2:temperature=1:cooling=0.25")
    values, rates = np.zeros(500), []
    talk.step(values)
    X = talk.ask()
    for _ in range(4):
        # A rise of 1 is one extent once the lag's trade-off of 1.1 is allowed for.
        talk.algorithm._front.first_range = np.array([11.0])
        talk.tell(values + 1)
        tried, X = X, talk.ask()
        accepted = (talk.origins() == tried).all(axis=1)
        values += accepted
        rates.append(accepted.mean())
    assert rates == pytest.approx(np.exp([-1, -1, -4, -4]), abs=0.05)


@pytest.mark.parametrize("sharing", [True, False])
def test_sharing_keeps_a_chain_from_moving_into_a_crowd(sharing, dialogue, line):
    talk = dialogue(f"sa:chains=20:temperature=1e-6:sharing={sharing}", n_obj=2)
    talk.step(line([1, *np.linspace(0, 0.01, 19)]))
    tried = talk.step(line([0.005, 0.5, *np.linspace(0, 0.01, 18)]))
    talk.ask()
    moved = (talk.origins() == tried).all(axis=1)
    assert moved[:2].tolist() == [not sharing, True]


def test_cold_chains_are_reheated_on_the_pareto_list(dialogue, line):
    talk = dialogue("sa:chains=4:moves=1:cooling=0.01", n_obj=2)
    X = talk.step([[0, 1], [1, 0], [5, 5], [5, 5]])
    talk.step([9, 9])
    talk.ask()
    assert {*map(tuple, talk.origins())} <= {*map(tuple, X[:2])}


def test_the_best_candidate_is_the_next_seed_though_it_is_older_or_worse_than_the_last(dialogue):
    talk = dialogue("ts:seeds=1:neighbours=4")
    first = talk.step([1, 0, 9])
    second = talk.ask()
    assert (talk.origins() == first[1]).all()
    talk.tell([5, 4, 2, 3])
    talk.ask()
    assert (talk.origins() == first[0]).all()
    talk.tell(8)
    talk.ask()
    assert (talk.origins() == second[2]).all()


@pytest.mark.parametrize(("tenure", "returns"), [(1, True), (50, False)])
def test_a_seed_is_not_taken_again_while_it_is_tabu(tenure, returns, dialogue):
    talk = dialogue(f"ts:seeds=1:neighbours=8:tenure={tenure}", n_var=2, xu=5, vtype=int)
    talk.step(lambda X: X.sum(axis=1))
    seeds = []
    for _ in range(20):
        X = talk.ask()
        seeds.append(tuple(talk.origins()[0]))
        talk.tell(X.sum(axis=1))
    assert (len(set(seeds)) < 20) == returns


def test_neighbours_avoid_the_tabu_list_and_one_another(dialogue):
    talk = dialogue("ts:seeds=1:neighbours=4", n_var=6, xu=4, vtype=int)
    talk.step(lambda X: X.sum(axis=1))
    tabu, wasted = set(), 0
    for _ in range(50):
        X = talk.ask()
        tabu.add(tuple(talk.origins()[0]))
        wasted += 4 - len({*map(tuple, X)} - tabu)
        talk.tell(X.sum(axis=1))
    assert wasted < 5


@pytest.mark.parametrize("sharing", [True, False])
def test_sharing_sends_the_search_away_from_its_past_seeds(sharing, dialogue, line):
    talk = dialogue(f"ts:seeds=1:neighbours=2:sharing={sharing}", n_obj=2)
    far = talk.step(line([0, 0.02, 1]))[2]
    near = talk.step(line([0.01, 0.03]))[0]
    talk.ask()
    assert (talk.origins() == (far if sharing else near)).all()


def test_seeds_of_one_step_are_spread_along_the_front(dialogue, line):
    talk = dialogue("ts:seeds=2:neighbours=1", n_obj=2)
    X = talk.step(line([0, 0.01, 0.02, 1, 0.03, 0.04]))
    talk.ask()
    assert np.array_equal(talk.origins(), X[[0, 3]])
