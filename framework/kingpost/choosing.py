"""Choosing one design from a run. Each function returns the design's number."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from kingpost.constraints import Constraint
from kingpost.errors import InputError, unknown

if TYPE_CHECKING:
    from kingpost.result import Result


def _scaled_front(result: "Result") -> Any:
    """Return the front's objectives, each from 0 at its best to 1 at its worst."""
    if not result._front:
        raise InputError("The run has no feasible design to choose: see its nearest misses.")
    points = np.array([each.objectives for each in result._front], float)
    span = np.ptp(points, axis=0)
    return (points - points.min(axis=0)) / np.where(span > 0, span, 1.0)


def knee(result: "Result") -> int:
    """With two objectives, the least sum is the farthest point from the chord between the ends."""
    scaled = _scaled_front(result)
    # On a straight or concave front nothing bulges, and the most balanced design stands in.
    bulges = scaled.sum(axis=1).min() < scaled.sum(axis=1)[scaled.argmin(axis=0)].min() - 1e-9
    measure = scaled.sum(axis=1) if bulges else scaled.max(axis=1)
    return result._front[int(measure.argmin())].number


def weighted(result: "Result", weights: Mapping[str, float]) -> int:
    from pymoo.decomposition.aasf import AASF

    for name in weights:
        if name not in result.objectives:
            raise unknown("objective", name, result.objectives)
    shares = np.array([weights.get(name, 0.0) for name in result.objectives], float)
    if not (np.isfinite(shares).all() and shares.min() >= 0 and shares.max() > 0):
        raise InputError("Weights must be zero or more, and at least one of them above zero.")
    # pymoo's function divides by its weights.
    divisors = 1 / np.maximum(shares / shares.sum(), 1e-9)
    scores = AASF(rho=1e-6).do(_scaled_front(result), divisors)
    return result._front[int(np.argmin(scores))].number


def best(result: "Result", objective: str | None, limits: Iterable[Constraint]) -> int:
    _scaled_front(result)
    limits = list(limits)
    free = [name for name in result.objectives if name not in {c.response for c in limits}]
    objective = objective or (free or result.objectives)[0]
    if objective not in result.objectives:
        raise unknown("objective", objective, result.objectives)
    # A limit on anything but an objective may be met best by a design off the front.
    table = result.designs[result.designs["status"] == "feasible"]
    for limit in limits:
        numeric = table.select_dtypes("number")
        if limit.response not in numeric:
            raise unknown("response or variable", limit.response, numeric)
        values = table[limit.response]
        table = table[limit.excess(values.to_numpy(float)) <= 0]
        if table.empty:
            nearest = values.min() if limit.sign > 0 else values.max()
            raise InputError(f"No feasible design has {limit}: the nearest has {nearest:.6g}.")
    allowed, first = set(table.index), result.objectives.index(objective)
    ranked = (
        (each.objectives[first], each.objectives, each.number)
        for each in result._outcomes
        if each.number in allowed and each.objectives
    )
    return min(ranked)[2]
