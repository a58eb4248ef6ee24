"""The flyback mechanism of Liang et al. (2015), section 2.5, for any optimiser that can use it."""

from collections.abc import Callable, Sequence
from typing import Any

from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.core.individual import Individual
from pymoo.core.population import Population

from kingpost import ConstraintHandler, InputError

Predecessors = Callable[[Population], Sequence[Individual | None]]


class Flyback(ConstraintHandler):
    """Return a design that has become infeasible to the one it came from (Liang et al. 2015).

    The optimiser says where its designs came from by a method `predecessors(infills)`, which
    returns an evaluated individual, or None, for each. pymoo's PSO and DE need no such method.
    A design whose predecessor was infeasible too flies back only if its violation has grown, so a
    search that starts outside the feasible region still moves towards it.
    """

    def prepare(self, algorithm: Any) -> None:
        _predecessors_of(algorithm)

    def revise(self, algorithm: Any, infills: Population) -> Population:
        if not algorithm.is_initialized:
            return infills
        revised = infills.copy()
        previous = _predecessors_of(algorithm)(infills)
        for row, (moved, before) in enumerate(zip(infills, previous, strict=True)):
            if before is not None and moved.CV[0] > before.CV[0]:
                revised[row] = before.copy(deep=False)
                # What the optimiser noted on the design, such as a velocity, stays.
                revised[row].data = moved.data
        return revised


def _predecessors_of(algorithm: Any) -> Predecessors:
    if callable(getattr(algorithm, "predecessors", None)):
        return algorithm.predecessors
    if isinstance(algorithm, PSO):
        return lambda infills: algorithm.particles
    if isinstance(algorithm, DE):
        return lambda infills: algorithm.pop[infills.get("index")]
    raise InputError(
        f"The flyback handler returns a design to its predecessor, and the designs of "
        f"{type(algorithm).__name__} have none. Use another handler, or an optimiser that moves "
        "its designs, such as mopso, mohpso or sa. Your own optimiser can state them by a method "
        "predecessors(infills)."
    )
