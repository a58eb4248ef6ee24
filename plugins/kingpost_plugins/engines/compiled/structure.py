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
from .integrators import FLOOR, apply_gravity, push_through, shake_through
from .modes import lateral_modes
from .system import fresh, skeleton, unloaded_system

# The unbalanced force that may remain, over the shear that yields the weakest member.
_STATIC_TOLERANCE = 1e-6
_DYNAMIC_TOLERANCE = 3e-3


def open_structure(model: Any) -> "CompiledStructure":
    """Return the structure of a hinged `Frame`; refuse any other model by name."""
    if not isinstance(model, Frame):
        # A user knows a `ScriptedModel` as the `Script` that gave it.
        what = "a Script" if hasattr(model, "build") else f"a {type(model).__name__}"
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

    def modes(self, count: int) -> Modes:
        return lateral_modes(self.frame, fresh(self._loaded), self._places, count)

    def push(self, forces: Array) -> "CompiledPush":
        system = fresh(self._loaded)
        per_mass = (np.asarray(forces, float) / self.masses)[self.frame.layout.node_floors]
        masses = system.nodes["mass"][self._places, 0]
        system.nodes["pattern"][self._places, 0] = per_mass * masses
        return CompiledPush(system, self._floors, self._rest)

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
        floors["limit"] = drift_limit * self.heights
        floors["limit"][1:] -= drift_limit * self.heights[:-1]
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

    def __init__(self, system: System, floors: np.ndarray, rest: Array) -> None:
        self._system, self._floors, self._rest, self._factor = system, floors, rest, 0.0

    def advance(self, targets: Array, control: int = -1) -> States:
        goals = np.asarray(targets, float) + self._rest[control]
        factors, sways = np.empty(len(goals)), np.empty((len(goals), len(self._floors)))
        forces, plastic = np.empty((2, len(goals), len(self._system.members), 4))
        node, states = int(self._floors[control]), (factors, sways, forces, plastic)
        count, self._factor = push_through(
            self._system, self._factor, node, _STATIC_TOLERANCE, goals, self._floors, states
        )
        moved = sways[:count] - self._rest
        return States(factors[:count], moved, forces[:count, :, :3], plastic[:count, :, :3])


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
