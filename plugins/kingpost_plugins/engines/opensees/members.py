"""Members' forces and plastic deformations, from what OpenSees reports."""

import itertools
from collections.abc import Sequence

import numpy as np

from kingpost_models import Frame
from kingpost_plugins.engines.interface import Array
from kingpost_plugins.engines.opensees.stepping import ops

#: A response of some elements: its name, their tags, and how many numbers they give together.
Channel = tuple[str, list[int], int]

#: The largest `imbalance` of a state that counts as converged.
SOUND = 1e-5
_SPRINGS = ("Truss", "CorotTruss", "ZeroLength", "ZeroLengthSection", "TwoNodeLink")


class FrameMembers:
    """The members of a `Frame`. OpenSees is slow to give vp, so it is worked out from q and v."""

    def __init__(self, frame: Frame) -> None:
        self.frame = frame
        lengths, braces = frame.layout.lengths, frame.layout.braces
        #: Which of (N, Mi, Mj) each member has.
        self.present = np.column_stack([np.ones_like(braces), ~braces, ~braces])
        self.tags = list(range(1, len(lengths) + 1))
        width = int(self.present.sum())
        self.channels = [("basicForce", self.tags, width), ("basicDeformation", self.tags, width)]
        self.axial = lengths / (frame.modulus * frame.areas)
        self.bending = lengths / (6 * frame.modulus * np.where(braces, np.inf, frame.inertias))
        rotation = frame.gravity_loads()[1] * lengths**2 * self.bending / 4
        self.initial = rotation[:, None] * [0.0, 1.0, -1.0]

    def read(self) -> list[list[float]]:
        """Return the channels' present rows."""
        return [
            [value for tag in self.tags for value in ask(tag)]
            for ask in (ops.basicForce, ops.basicDeformation)
        ]

    def imbalance(self) -> float:
        """Return how far any end section is from its member's forces, as a share of its strength.

        Where its own Newton iteration cycles, `forceBeamColumn` falls back on one that can report
        convergence with a yielded section out of equilibrium. No test of the analysis sees that.
        """
        frame, bending = self.frame, self.present[:, 1]
        last = 4 if frame.plasticity == "hinges" else 5
        rows = [
            ops.basicForce(tag) + ops.sectionForce(tag, 1) + ops.sectionForce(tag, last)
            for tag in itertools.compress(self.tags, bending)
        ]
        n, mi, mj, n_start, m_start, n_end, m_end = np.reshape(rows, (-1, 7)).T
        axial = np.maximum(abs(n - n_start), abs(n - n_end)) / frame.areas[bending]
        moment = np.maximum(abs(mi + m_start), abs(mj - m_end)) / frame.plastic_moduli[bending]
        return float(np.maximum(axial, moment).max(initial=0.0)) / frame.yield_stress

    def spread(self, table: Array) -> Array:
        """Return a channel's rows as (rows, members, 3)."""
        if self.present.all():
            return table.reshape(len(table), *self.present.shape)
        full = np.zeros((len(table), *self.present.shape))
        full[:, self.present] = table
        return full

    def elastic(self, forces: Array) -> Array:
        """Return f q."""
        axial, start, end = np.moveaxis(forces, -1, 0)
        rotations = (self.bending * (2 * start - end), self.bending * (2 * end - start))
        return np.stack([self.axial * axial, *rotations], axis=-1)

    def hysteresis(self, tables: Sequence[Array]) -> tuple[Array, Array]:
        """Return q and vp from the channels' tables."""
        forces, deformations = map(self.spread, tables)
        return forces, deformations - self.elastic(forces) - self.initial


class FoundMembers:
    """The elements of the live model that can yield: beam-columns, bars and springs."""

    def __init__(self) -> None:
        beams, springs = [], []
        for tag in ops.getEleTags():
            if ops.eleType(tag) in _SPRINGS:
                springs.append(tag)
            elif ops.eleResponse(tag, "plasticDeformation"):
                beams.append(tag)
        self.channels = [
            *_pair(beams, "basicForce", "plasticDeformation"),
            *_pair(springs, "basicForce", "basicDeformation"),
        ]

    def hysteresis(self, tables: Sequence[Array]) -> tuple[Array, Array]:
        """Return q and vp from the channels' tables, as (rows, components)."""
        beam_forces, beam_plastic, forces, deformations = tables
        plastic = deformations
        if len(forces) > 1 and forces.size:
            # Not every spring tells its stiffness, but its first real movement shows it.
            moves, changes = np.diff(deformations, axis=0), np.diff(forces, axis=0)
            first = (np.abs(changes) > 1e-4 * np.abs(changes).max(axis=0)).argmax(axis=0)
            move, change = (each[first, np.arange(len(first))] for each in (moves, changes))
            plastic = deformations - forces * move / np.where(change, change, np.inf)
        return np.hstack([beam_forces, forces]), np.hstack([beam_plastic, plastic])


def _pair(tags: list[int], force: str, deformation: str) -> list[Channel]:
    widths = {tag: len(ops.eleResponse(tag, force)) for tag in tags}
    kept = [tag for tag in tags if 0 < widths[tag] == len(ops.eleResponse(tag, deformation))]
    return [(name, kept, sum(widths[tag] for tag in kept)) for name in (force, deformation)]


def work(forces: Array, deformations: Array) -> float:
    """Return the work over the rows, by the trapezoidal rule."""
    return float(np.vdot(forces[1:] + forces[:-1], np.diff(deformations, axis=0))) / 2
