"""The static push of the live model."""

from collections.abc import Callable

import numpy as np

from kingpost_plugins.engines.interface import Array, States
from kingpost_plugins.engines.opensees.floors import Floors
from kingpost_plugins.engines.opensees.members import FrameMembers
from kingpost_plugins.engines.opensees.stepping import PATTERN, ops, take_step, use_newton

#: A step has converged when the last correction is this share of it.
_TOLERANCE = 1e-3


class OpenSeesPush:
    """Displacement control from the gravity state. `is_live` says if the model is still ours."""

    def __init__(
        self,
        floors: Floors,
        members: FrameMembers | None,
        forces: Array,
        is_live: Callable[[], bool],
    ) -> None:
        self.floors, self.members, self.is_live = floors, members, is_live
        self.origin = np.array(floors.displacements())
        self.node, self.step = 0, 0.0
        # OpenSees takes its reference load from the unbalance, so the load must dwarf the residue.
        self.scale = 1e9 / float(np.abs(forces).max())
        nodal = floors.node_masses * (self.scale * forces / floors.masses)[floors.node_floors]
        ops.timeSeries("Linear", PATTERN)
        ops.pattern("Plain", PATTERN, PATTERN)
        for node, force in zip(floors.mass_nodes, nodal.tolist(), strict=True):
            load = [0.0] * len(ops.nodeDisp(node))
            load[floors.direction - 1] = force
            ops.load(node, *load)

    def advance(self, targets: Array, *, control: int = -1) -> States:
        if not self.is_live():
            raise RuntimeError("This push ended when another analysis started.")
        factors, displacements, rows = [], [], []
        if self.node != self.floors.nodes[control]:
            self.node, self.step = self.floors.nodes[control], 0.0
        for target in (targets + self.origin[control]).tolist():
            if not self._reach(target):
                break
            factors.append(ops.getTime() * self.scale)
            displacements.append(self.floors.displacements())
            if self.members:
                rows.append(self.members.read())
        moved = np.reshape(displacements, (-1, len(self.origin))) - self.origin
        if not self.members:
            return States(np.array(factors), moved, None, None)
        tables = np.reshape(rows, (-1, 2, self.members.channels[0][2]))
        return States(np.array(factors), moved, *self.members.hysteresis([*tables.swapaxes(0, 1)]))

    def _reach(self, target: float) -> bool:
        size = target - ops.nodeDisp(self.node, self.floors.direction)
        test = ("NormDispIncr", _TOLERANCE * abs(size))
        use_newton(test)
        return abs(size) <= 1e-14 * self.floors.heights[-1] or take_step(self._analyse, size, test)

    def _analyse(self, size: float) -> int:
        # A new integrator makes OpenSees number the equations again.
        if abs(size - self.step) > 1e-10 * abs(size):
            ops.integrator("DisplacementControl", self.node, self.floors.direction, size)
            self.step = size
        return int(ops.analyze(1))
