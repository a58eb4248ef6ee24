"""The static push of the live model."""

from collections.abc import Callable

import numpy as np

from kingpost_plugins.engines.interface import Array, States
from kingpost_plugins.engines.opensees.floors import Floors
from kingpost_plugins.engines.opensees.members import SOUND, FrameMembers
from kingpost_plugins.engines.opensees.stepping import (
    PATTERN,
    is_live,
    new_stamp,
    ops,
    take_step,
    use_newton,
)

#: A step has converged when the last correction is this share of it.
_TOLERANCE = 1e-3


class OpenSeesPush:
    """Displacement control from the gravity state, to which `settle` brings the model."""

    def __init__(
        self,
        settle: Callable[[], None],
        floors: Floors,
        members: FrameMembers | None,
        forces: Array,
    ) -> None:
        self.settle, self.floors, self.members = settle, floors, members
        # OpenSees takes its reference load from the unbalance, so the load must dwarf the residue.
        self.scale = 1e9 / float(np.abs(forces).max())
        self.loads = floors.node_masses * (self.scale * forces / floors.masses)[floors.node_floors]
        #: The control node and the displacement of each step so far.
        self.path: list[tuple[int, float]] = []
        self._start()
        self.origin = np.array(floors.displacements())

    def advance(self, targets: Array, *, control: int = -1) -> States:
        if not is_live(self.stamp):
            raise RuntimeError("This push ended when another analysis started.")
        factors, displacements, rows = [], [], []
        for target in (targets + self.origin[control]).tolist():
            if not self._reach(self.floors.nodes[control], target):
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

    def _start(self) -> None:
        """Load the gravity state with the pattern, and go along the path so far."""
        self.settle()
        self.stamp, self.control, self.elastic, self.sound = new_stamp(), (0, 0.0), True, True
        ops.timeSeries("Linear", PATTERN)
        ops.pattern("Plain", PATTERN, PATTERN)
        for node, force in zip(self.floors.mass_nodes, self.loads.tolist(), strict=True):
            load = [0.0] * len(ops.nodeDisp(node))
            load[self.floors.direction - 1] = force
            ops.load(node, *load)
        for node, target in self.path:
            self._step(node, target)

    def _reach(self, node: int, target: float) -> bool:
        """Step to the target; if that leaves a member unsound, start again with shorter steps."""
        start = ops.nodeDisp(node, self.floors.direction)
        for parts in (1, 4, 16, 64):
            steps = []
            for part in range(1, parts + 1):
                steps.append((node, start + (target - start) * part / parts))
                converged = self._step(*steps[-1])
                if not (converged and self.sound):
                    break
            if self.sound:
                self.path += steps
                return converged
            self._start()
        return False

    def _step(self, node: int, target: float) -> bool:
        size = target - ops.nodeDisp(node, self.floors.direction)
        if abs(size) <= 1e-14 * self.floors.heights[-1]:
            return True
        test = ("NormDispIncr", _TOLERANCE * abs(size))
        use_newton(test)
        return take_step(lambda size: self._analyse(node, size), size, test)

    def _analyse(self, node: int, size: float) -> int:
        # A new integrator makes OpenSees number the equations again.
        if node != self.control[0] or abs(size - self.control[1]) > 1e-10 * abs(size):
            ops.integrator("DisplacementControl", node, self.floors.direction, size)
            self.control = node, size
        failure = int(ops.analyze(1))
        self.elastic = self.elastic and ops.testIter() == 1
        if self.members and self.sound and not (failure or self.elastic):
            self.sound = self.members.imbalance() < SOUND
        return failure
