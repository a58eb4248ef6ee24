"""A `Frame` on the compiled kernels, behind `engines.interface.Structure`."""

from functools import cached_property
from typing import Any

import numpy as np

import kingpost as kp
from kingpost_models import Frame
from kingpost_plugins.engines.interface import (
    Array,
    Damping,
    Energy,
    History,
    Modes,
    Outcome,
    States,
    hinge_ductilities,
)

from .assembly import System
from .integrators import FLOOR, apply_gravity, find_flexibility, push_through, shake_through
from .system import fresh, skeleton, unloaded_system

# The unbalanced force that may remain, over the shear that yields the weakest member.
_STATIC_TOLERANCE = 1e-6
_DYNAMIC_TOLERANCE = 1e-3


def open_structure(model: Any) -> "CompiledStructure":
    """Return the structure of a hinged `Frame`; refuse any other model by name."""
    if not isinstance(model, Frame):
        what = f"a {type(model).__name__}"
    elif model.plasticity != "hinges":
        what = f"plasticity={model.plasticity!r}"
    else:
        return CompiledStructure(model)
    raise kp.InputError(
        f"The compiled engine analyses a Frame with plastic hinges, not {what}: "
        "use engine=opensees."
    )


class CompiledStructure:
    """Gravity is applied once, and each analysis works on a copy of that state."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        self.heights, self.masses = frame.layout.heights, frame.floor_masses
        self._places = skeleton(frame.layout).places
        self._floors = self._places[frame.layout.floor_nodes]

    @cached_property
    def _loaded(self) -> System:
        system = unloaded_system(self.frame)
        if not apply_gravity(system, _STATIC_TOLERANCE):
            raise kp.NotConverged("The compiled engine found no equilibrium under gravity.")
        system.members["last_sway"] = system.members["sway"]
        return system

    @cached_property
    def _rest(self) -> Array:
        return self._loaded.nodes["displacement"][self._floors, 0]

    def gravity(self) -> States:
        members = self._loaded.members
        forces, plastic = (members[name][None, :, :3].copy() for name in ("forces", "plastic"))
        return States(np.zeros(1), np.zeros((1, len(self._floors))), forces, plastic)

    @cached_property
    def _modes(self) -> Modes:
        """Solve the eigenproblem on the flexibility of the swaying masses, which is exact."""
        system = fresh(self._loaded)
        masses = system.nodes["mass"][:, 0]
        massed = np.flatnonzero(masses)
        # A floor's reference node need not have mass.
        nodes = np.concatenate([massed, self._floors[masses[self._floors] == 0]])
        flexibility = np.empty((len(nodes), len(nodes)))
        find_flexibility(system, nodes, flexibility)
        roots = np.sqrt(masses[massed])
        scaled = flexibility[:, : len(massed)] * roots
        values, vectors = np.linalg.eigh(roots[:, None] * scaled[: len(massed)])
        if values[0] <= 0:
            raise kp.Infeasible("The frame buckles under its gravity loads.")
        lowest = slice(None, -len(self._floors) - 1, -1)
        shapes = (scaled[(nodes == self._floors[:, None]).argmax(axis=1)] @ vectors[:, lowest]).T
        return Modes(2 * np.pi * np.sqrt(values[lowest]), shapes / shapes[:, -1:])

    def modes(self, count: int) -> Modes:
        return Modes(self._modes.periods[:count].copy(), self._modes.shapes[:count].copy())

    def push(self, forces: Array, *, control: int = -1) -> "CompiledPush":
        system = fresh(self._loaded)
        per_mass = (np.asarray(forces, float) / self.masses)[self.frame.layout.node_floors]
        system.nodes["pattern"][self._places, 0] = per_mass * self.frame.node_masses
        return CompiledPush(system, self._floors, self._rest, control)

    def shake(
        self,
        acceleration: Array,
        dt: float,
        damping: Damping,
        *,
        drift_limit: float = 0.1,
        energy: bool = False,
    ) -> History:
        system = fresh(self._loaded)
        ground = np.array(acceleration, float)
        floors = np.empty(len(self._floors), FLOOR)
        floors["node"], floors["rest"] = self._floors, self._rest
        floors["limit"] = drift_limit * np.diff(self.heights, prepend=0.0)
        sways, work = np.zeros((len(ground), len(floors))), np.zeros(3 if energy else 0)
        factors = (float(damping.mass), float(damping.stiffness))
        steps, stands, plastic = shake_through(
            system, ground, float(dt), factors, _DYNAMIC_TOLERANCE, floors, sways, work
        )
        if not stands:
            outcome = Outcome.UNSTABLE
        else:
            outcome = Outcome.FINISHED if steps == len(ground) - 1 else Outcome.NOT_CONVERGED
        return History(
            outcome,
            self.heights,
            sways[: steps + 1],
            plastic,
            hinge_ductilities(self.frame, system.members["peak_plastic"][:, :3]),
            _energies(self._loaded, system, work, plastic) if energy else None,
        )


class CompiledPush:
    """A push that goes on from where it stopped."""

    def __init__(self, system: System, floors: np.ndarray, rest: Array, control: int) -> None:
        self._system, self._floors, self._rest, self._control = system, floors, rest, control
        self._factor, self._ended = 0.0, False

    def advance(self, targets: Array) -> States:
        goals = np.array([] if self._ended else targets, float) + self._rest[self._control]
        gains, sways = np.empty(len(goals)), np.empty((len(goals), len(self._floors)))
        forces, plastic = np.empty((2, len(goals), len(self._system.members), 4))
        node, states = int(self._floors[self._control]), (gains, sways, forces, plastic)
        reached = push_through(self._system, node, _STATIC_TOLERANCE, goals, self._floors, states)
        self._ended |= reached < len(goals)
        factors = self._factor + np.cumsum(gains[:reached])
        if reached:
            self._factor = factors[-1]
        return States(
            factors, sways[:reached] - self._rest, forces[:reached, :, :3], plastic[:reached, :, :3]
        )


def _energies(before: System, after: System, work: Array, plastic: float) -> Energy:
    def potential(system: System) -> float:
        forces, nodes = system.members["last_forces"][:, :3], system.nodes
        strain = np.einsum("mi,mij,mj->", forces, system.members["flexibility"][..., :3], forces)
        return float(strain / 2 - np.vdot(nodes["gravity"], nodes["last_displacement"]))

    supplied, damped, p_delta = work.tolist()
    kinetic = float(np.vdot(after.nodes["mass"], after.nodes["velocity"] ** 2)) / 2
    return Energy(
        supplied, kinetic, damped, potential(after) - potential(before) + p_delta, plastic
    )
