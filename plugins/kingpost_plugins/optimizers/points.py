"""Evaluated designs as arrays, and the rules by which two of them are compared."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]
Indices = NDArray[np.intp]


@dataclass(frozen=True, slots=True)
class Points:
    """A row per design: variables, objectives, total violation, and its pymoo individual."""

    X: Array
    F: Array
    violation: Array
    individuals: NDArray[np.object_]

    def __len__(self) -> int:
        return len(self.X)

    def __getitem__(self, rows: Any) -> "Points":
        return Points(self.X[rows], self.F[rows], self.violation[rows], self.individuals[rows])

    def __add__(self, other: "Points") -> "Points":
        return Points(
            np.concatenate([self.X, other.X]),
            np.concatenate([self.F, other.F]),
            np.concatenate([self.violation, other.violation]),
            np.concatenate([self.individuals, other.individuals]),
        )

    @property
    def feasible(self) -> Mask:
        return self.violation <= 0

    def replaced(self, where: Mask, other: "Points") -> "Points":
        """Return these points with the marked rows taken from the same rows of `other`."""
        return (self + other)[np.arange(len(self)) + len(self) * where]


def dominates(a: Points, b: Points) -> Mask:
    """Say row by row whether `a` constraint-dominates `b` (Liang et al. 2015, definition 2)."""
    pareto = (a.F <= b.F).all(axis=1) & (a.F < b.F).any(axis=1)
    return np.where(a.feasible & b.feasible, pareto, a.violation < b.violation)


def fly_back(moved: Points, previous: Points) -> Points:
    """Undo each move that violates the constraints by more than its predecessor did."""
    return moved.replaced(moved.violation > previous.violation, previous)


def keys(X: Array) -> list[bytes]:
    """Return a hashable identity for each design."""
    return [row.tobytes() for row in X + 0.0]  # adding zero turns -0.0 into 0.0
