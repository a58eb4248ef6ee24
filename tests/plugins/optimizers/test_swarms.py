"""The rules of Liang et al. (2015)."""

import numpy as np
import pytest
from pymoo.operators.survival.rank_and_crowding.metrics import calc_crowding_distance

from kingpost_plugins.optimizers.adaptive_grid import AdaptiveGrid
from kingpost_plugins.optimizers.archive import crowding_distance
from kingpost_plugins.optimizers.mgso import direction

STILL = "inertia=0:c1=0:c2=0:mutation=0"


def aims(before, after, targets):
    """For each move and target, whether the move heads straight for the target."""
    moves, ways = (after - before)[:, None], targets - before[:, None]
    lengths = np.linalg.norm(moves, axis=2) * np.linalg.norm(ways, axis=2)
    return (moves * ways).sum(axis=2) > (1 - 1e-9) * lengths


def test_crowding_distance_agrees_with_pymoo():
    F = np.random.default_rng(0).random((20, 3))
    assert crowding_distance(F) == pytest.approx(3 * calc_crowding_distance(F))


def test_the_grid_is_laid_anew_when_a_point_falls_outside(line):
    grid = AdaptiveGrid(4)
    assert len(set(grid.cubes(line([0, 0.1, 0.2])))) == 3
    assert grid.cubes(line([0, 0.1, 0.2, 1])).tolist() == [0, 0, 0, 1]


@pytest.mark.parametrize("name", ["mopso", "mohpso"])
def test_a_full_repository_loses_members_of_its_fullest_hypercube(name, dialogue, line):
    talk = dialogue(f"{name}:pop_size=13:capacity=6:divisions=2", n_obj=2)
    # By crowding distance, the three close together would be the first to go.
    talk.step(line([*np.linspace(0, 0.45, 10), 0.998, 0.999, 1]))
    kept = talk.algorithm.opt.get("F")[:, 0]
    assert (len(kept), (kept > 0.5).sum(), kept.min()) == (6, 3, 0)


@pytest.mark.parametrize("spec", [f"mopso:{STILL}", f"mohpso:{STILL}:c3=0"])
def test_leaders_come_from_the_repository_with_odds_inverse_to_the_crowd(spec, dialogue, line):
    talk = dialogue(f"{spec}:c2=1:pop_size=600", n_obj=2)
    F = np.full((600, 2), 9.0)
    F[:5] = line([0, 0.001, 0.002, 0.003, 1])
    X = talk.step(F)
    led = aims(X[5:], talk.ask()[5:], X[:5])
    assert led.any(axis=1).all()
    assert led[:, 4].mean() == pytest.approx(1 / (1 + 1 / 4), abs=0.05)


@pytest.mark.parametrize("name", ["hpso", "mohpso"])
def test_passive_congregation_draws_a_particle_to_a_random_companion(name, dialogue):
    talk = dialogue(f"{name}:{STILL}:c3=1")
    X = talk.step(np.arange(30))
    followed = aims(X, talk.ask(), X)
    assert followed.any(axis=1).sum() > 25  # a particle may draw itself
    assert followed.any(axis=0).sum() > 10


def test_harmony_repair_takes_a_stray_variable_from_a_random_personal_best(dialogue):
    talk = dialogue(f"hpso:{STILL}:c3=0:c2=1e6")
    bests = talk.step(np.arange(30))
    matches = talk.ask()[1:, None] == bests  # particle, donor, variable
    assert matches.any(axis=1).all()
    assert matches.any(axis=(0, 2)).sum() > 20


def test_pullback_sets_a_stray_variable_on_its_bound(dialogue):
    talk = dialogue(f"mohpso:{STILL}:c3=0:c2=1e6")
    X = talk.step(np.arange(30))
    assert np.array_equal(talk.ask()[1:], X[0] > X[1:])


@pytest.mark.parametrize("name", ["hpso", "mohpso"])
def test_flyback_returns_an_infeasible_particle_to_its_last_position(name, dialogue):
    talk = dialogue(name)
    first = talk.step(1)
    infeasible = np.arange(30) % 2
    second = talk.step(0, infeasible)
    talk.ask()
    assert np.array_equal(talk.origins(), np.where(infeasible[:, None], first, second))


def test_mopso_lets_its_particles_be_infeasible(dialogue):
    talk = dialogue("mopso")
    talk.step(1)
    second = talk.step(0, 1)
    talk.ask()
    assert np.array_equal(talk.origins(), second)


@pytest.mark.parametrize("name", ["hpso", "mohpso", "sa", "ts", "es"])
def test_the_first_population_is_feasible_where_chance_would_never_find_one(name, dialogue):
    def violation(X):
        return (0.8 - X).clip(0).sum(axis=1)  # one design in ten million is feasible

    talk, analysed = dialogue(name, n_var=10), 0
    while (X := talk.ask()) is not None and talk.origins() is None:
        talk.tell(X.sum(axis=1), violation(X))
        analysed += len(X)
    assert not violation(talk.origins()).any()
    assert analysed < 500


def test_an_infeasible_first_design_is_redrawn_at_random_while_that_pays(dialogue):
    talk = dialogue("mohpso:pop_size=400", n_var=2)
    first = talk.step(0, lambda X: (X[:, 0] - 0.5).clip(0))
    redrawn = talk.ask()
    assert len(redrawn) == (first[:, 0] > 0.5).sum()
    assert redrawn.mean(axis=0) == pytest.approx(0.5, abs=0.06)


def test_the_search_for_a_feasible_start_is_bounded(dialogue):
    talk = dialogue("mohpso:pop_size=4")
    for _ in range(51):
        talk.step(0, lambda X: 1 + X[:, 0])
    talk.ask()
    assert talk.origins() is not None


def test_places_still_open_at_the_bound_take_copies_of_the_feasible_design(dialogue):
    talk = dialogue("mohpso:pop_size=4")
    feasible = talk.step(0, [1, 0, 1, 1])[1]
    for _ in range(50):
        talk.step(0, 1)
    talk.ask()
    assert (talk.origins() == feasible).all()


def test_of_two_that_neither_dominates_the_less_crowded_is_the_personal_best(dialogue, line):
    talk = dialogue("mohpso:pop_size=20", n_obj=2)
    crowded, roomy = np.linspace(0.01, 0.02, 20), np.linspace(0.1, 0.9, 20)
    even = np.arange(20) % 2 == 0
    talk.step(line(np.where(even, crowded, roomy)))
    talk.step(line(np.where(even, roomy, crowded)))
    assert talk.algorithm._bests.F[1:-1, 0] == pytest.approx(roomy[1:-1])


@pytest.mark.parametrize("name", ["mopso", "mohpso"])
def test_a_dominated_position_never_becomes_the_personal_best(name, dialogue):
    talk = dialogue(name, n_obj=2)
    talk.step([2, 2])
    better = talk.step([1, 1])
    talk.step([1, 3])
    assert np.array_equal(talk.algorithm._bests.X, better)


def test_a_stalled_hpso_starts_a_new_swarm_and_keeps_its_best(dialogue):
    talk = dialogue("hpso:patience=2")
    best = talk.step(np.arange(30))[0]
    talk.step(50)
    talk.step(50)
    talk.ask()
    assert talk.origins() is None
    talk.tell(50)
    assert np.array_equal(talk.algorithm.opt[0].X, best)


def test_head_angles_give_unit_directions():
    angles = np.random.default_rng(0).uniform(-4, 4, (9, 5))
    assert np.linalg.norm(direction(angles), axis=1) == pytest.approx(1)
    assert direction(np.radians([[30.0]]))[0] == pytest.approx([0.5, 3**0.5 / 2])


def test_the_producer_is_an_end_of_the_front_and_scans_three_points(dialogue, line):
    talk = dialogue("mgso:pop_size=5:reach=0.01", n_obj=2)
    X, producers = talk.step(line([0.5, 0, 0.4, 1, 0.6])), set()
    for _ in range(12):
        scans = talk.step([9, 9])[5:]
        distances = np.linalg.norm(scans[:, None] - X, axis=2)
        assert len(np.unique(scans, axis=0)) == 3
        assert 0 < distances.min(axis=1).max() < 0.1
        producers |= set(distances.argmin(axis=1))
    assert producers == {1, 3}


def test_four_members_in_five_scrounge_and_the_rest_range(dialogue):
    talk = dialogue("mgso:pop_size=50", n_var=20)
    X = talk.step(np.arange(50))
    moved = talk.ask()[1:50]
    towards = ((moved - X[1:]) * (X[0] - moved) > 0).all(axis=1)
    assert towards.sum() in (39, 40)  # the first member is the producer itself
    assert (moved != X[1:]).any(axis=1).all()
