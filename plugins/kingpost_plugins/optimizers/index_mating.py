"""Sampling and mating for pymoo's genetic algorithms that respect catalogue indices."""

from typing import Any

import numpy as np
from numpy.typing import NDArray
from pymoo.core.individual import Individual
from pymoo.core.population import Population
from pymoo.core.sampling import Sampling
from pymoo.operators.crossover.sbx import cross_sbx
from pymoo.operators.mutation.pm import mut_pm

Array = NDArray[np.float64]

_CROSSOVER_RATE, _CROSSOVER_ETA, _MUTATION_ETA = 0.9, 5.0, 15.0
_ATTEMPTS = 30


def _integers(problem: Any) -> NDArray[np.bool_]:
    return getattr(problem, "integrality", np.full(problem.n_var, problem.vtype is int))


def _widened(problem: Any) -> tuple[Array, Array]:
    """Return bounds within which rounding gives the end indices their full share."""
    margin = 0.4999 * _integers(problem)
    return problem.xl - margin, problem.xu + margin


def _rounded(problem: Any, X: Array) -> Array:
    return np.where(_integers(problem), np.rint(X), X) + 0.0


class IndexSampling(Sampling):
    """Uniform over each variable's range or options."""

    def _do(self, problem: Any, n_samples: int, random_state: Any = None, **kwargs: Any) -> Array:
        return _rounded(
            problem, random_state.uniform(*_widened(problem), (n_samples, problem.n_var))
        )


class IndexMating:
    """Simulated binary crossover and polynomial mutation, rounded, that never repeat a design.

    Plain rounding undoes most small mutations, so a mutated index moves by at least one place.
    A child that was proposed before is mutated again until it is new.
    """

    def __init__(self, selection: Any) -> None:
        self.selection = selection
        self.proposed: set[bytes] = set()

    def do(
        self, problem: Any, pop: Any, n_offsprings: int, random_state: Any = None, **kwargs: Any
    ) -> Population:
        X = np.array([each.X for each in pop.tolist()])
        self.proposed.update(row.tobytes() for row in X)
        pairs = self.selection.do(
            problem, pop, -(-n_offsprings // 2), 2, False, random_state=random_state, **kwargs
        )
        children = _crossed(problem, X[pairs.T], random_state)[:n_offsprings]
        fresh = []
        mutated = random_state.random(children.shape) < min(0.5, 1 / problem.n_var)
        for _ in range(_ATTEMPTS):
            children = _mutated(problem, children, mutated, random_state)
            repeated = np.zeros(len(children), bool)
            for index, child in enumerate(children):
                repeated[index] = child.tobytes() in self.proposed
                self.proposed.add(child.tobytes())
            fresh.append(children[~repeated])
            children = children[repeated]
            if not len(children):
                break
            chosen = random_state.integers(problem.n_var, size=(len(children), 1))
            mutated = chosen == np.arange(problem.n_var)
        new = np.concatenate(fresh)
        # Repeats are free, and they keep the search alive in a nearly exhausted space.
        config = Individual.default_config()
        return Population([Individual(config, X=row) for row in (new if len(new) else children)])


def _crossed(problem: Any, parents: Array, random: np.random.Generator) -> Array:
    column = np.ones((parents.shape[1], 1))
    low, high = _widened(problem)
    children = cross_sbx(
        parents, low, high, _CROSSOVER_ETA * column, 0.5 * column, 0.5 * column, random_state=random
    )
    crossed = random.random(column.shape) < _CROSSOVER_RATE
    return _rounded(problem, np.where(crossed, children, parents).reshape(-1, problem.n_var))


def _mutated(problem: Any, X: Array, where: NDArray[np.bool_], random: Any) -> Array:
    ones = np.ones(len(X))
    low, high = _widened(problem)
    step = mut_pm(X, low, high, _MUTATION_ETA * ones, ones, False, random_state=random) - X
    whole = np.sign(step) * np.maximum(1, np.rint(np.abs(step)))
    moved = X + np.where(_integers(problem), whole, step) * where
    return np.clip(moved, problem.xl, problem.xu) + 0.0
