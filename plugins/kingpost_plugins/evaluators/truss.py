"""Static analysis of a truss."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

import kingpost as kp
from kingpost_models.trusses.geometry import Array
from kingpost_models.trusses.truss import Truss
from kingpost_plugins.evaluators.on_engine import OnEngine


class TrussAnalysis(OnEngine):
    """Weight, displacements, stresses and Euler buckling ratios of a truss.

    Args:
        engine: `opensees`, or `compiled` for a linear truss.
        large_displacements: Find equilibrium in the deformed shape.
        yielding: Make the steel bilinear at the truss's `yield_stress`.
        hardening: The slope after yield, as a share of the modulus.
        monitor: Further responses, each the size of one displacement: `{"sag": (3, "y")}`. If one
            is named `displacement`, the largest at any node becomes `largest_displacement`.
        detail: Also give every node's displacements and every member's stress, with their signs.
    """

    def __init__(
        self,
        *,
        engine: Any = "opensees",
        large_displacements: bool = False,
        yielding: bool = False,
        hardening: float = 0.0,
        monitor: Mapping[str, tuple[Any, str]] | None = None,
        detail: bool = False,
    ) -> None:
        super().__init__(engine)
        if not 0 <= hardening < 1 or (hardening and not yielding):
            raise kp.InputError(
                f"hardening={hardening} needs yielding=True, and a value from 0 to below 1."
            )
        self.options: dict[str, Any] = {}
        if large_displacements:
            self.options["large_displacements"] = True
        if yielding:
            self.options["hardening"] = float(hardening)
        self.monitor = dict(monitor or {})
        self.detail = detail

    def compiles(self, model: Any) -> bool:
        return not self.options

    def analyse(self, model: Any) -> dict[str, Any]:
        return {
            name: values.item() if values.ndim == 1 else values[:, 0]
            for name, values in self._responses(model).items()
        }

    def _responses(self, truss: Truss) -> dict[str, Array]:
        """Return each response with the samples along its last axis."""
        if not isinstance(truss, Truss):
            raise kp.InputError(f"The truss evaluator needs a Truss, not {type(truss).__name__}.")
        geometry, topology = truss.geometry, truss.geometry.topology
        solution = self.engine.solve_truss(truss, **self.options)
        moved = np.abs(solution.displacements).max(axis=0)
        worst = np.abs(solution.stresses).max(axis=0)
        stresses = np.maximum.reduceat(worst, topology.group_starts)
        largest = "largest_displacement" if "displacement" in self.monitor else "displacement"
        responses = {
            "weight": geometry.group_lengths @ (truss.densities * truss.areas),
            largest: moved.max(axis=0),
        }
        for name, (node, axis) in self.monitor.items():
            where = f"Monitor {name!r}"
            row = topology.row(node, where) * topology.dimension + topology.axis(axis, where)
            responses[name] = moved[row]
        responses.update(stress=stresses.max(axis=0), stresses=stresses)
        if truss.yield_stresses is not None:
            responses["stress_ratio"] = (stresses / truss.yield_stresses).max(axis=0)
        inertias = truss.inertias
        if inertias is not None:
            demand = solution.stresses.min(axis=0) * -(geometry.lengths[:, None] ** 2)
            ratios = np.maximum(np.maximum.reduceat(demand, topology.group_starts), 0.0) * (
                truss.areas / (math.pi**2 * truss.moduli * inertias)
            )
            responses.update(buckling_ratio=ratios.max(axis=0), buckling_ratios=ratios)
        if self.detail:
            samples = moved.shape[1]
            responses["node_displacements"] = solution.displacements.reshape(-1, samples)
            responses["member_stresses"] = solution.stresses.reshape(
                len(worst) * len(solution.stresses), -1
            )
        return responses
