"""The analyses: gravity, flexibility, a push under displacement control, and Newmark's method."""

import numpy as np

from .assembly import System, add
from .jit import inline, inner, kernel
from .member import linearise
from .newton import Equation, commit, equilibrate, prepare, revert
from .quad import get, put, quad, total
from .solver import solve

#: A step is counted in its smallest parts, into which halving may cut it.
_PARTS = 64


@kernel
def apply_gravity(system: System, tolerance: float) -> bool:
    """Take unloaded members to equilibrium with the nodes' loads. Say whether there is one."""
    for index in range(len(system.members)):
        member = system.members[index]
        linearise(member)
        for row in range(3):
            put(member.elastic, row, get(member.law, row))
    equation = Equation(0.0, 0.0, tolerance, -1)
    revert(system)
    prepare(system, equation)
    if np.isnan(equilibrate(system, equation, 0.0)):
        return False
    commit(system)
    return True


@kernel
def find_flexibility(system: System, nodes: np.ndarray, flexibility: np.ndarray) -> None:
    """Fill row i with the nodes' sway under a unit force on the i-th: elastic, with P-Δ."""
    for index in range(len(system.members)):
        member = system.members[index]
        for row in range(3):
            put(member.law, row, get(member.elastic, row))
    prepare(system, Equation(0.0, 0.0, 0.0, -1))
    for row in range(len(flexibility)):
        for index in range(len(system.nodes)):
            put(system.step, index, quad(index == nodes[row], 0, 0, 0))
        solve(system.matrix, system.step)
        for column in range(len(nodes)):
            flexibility[row, column] = system.step[nodes[column], 0]


@inner
def _push_to(system: System, equation: Equation, target: float) -> tuple[bool, float]:
    """Take one step, in parts if need be. Say if it arrived, and give the gain in the factor."""
    start = system.nodes[equation.control].displacement[0]
    done, size, gain = 0, _PARTS, 0.0
    while done < _PARTS and size:
        for index in range(len(system.nodes)):
            put(system.nodes[index].last_load, 0, get(system.nodes[index].load, 0))
        part = equilibrate(system, equation, start + (target - start) * (done + size) / _PARTS)
        if np.isnan(part):
            for index in range(len(system.nodes)):
                put(system.nodes[index].load, 0, get(system.nodes[index].last_load, 0))
            revert(system)
            prepare(system, equation)
            size //= 2
        else:
            commit(system)
            done, gain = done + size, gain + part
    return done == _PARTS, gain


@kernel
def push_through(
    system: System,
    factor: float,
    control: int,
    tolerance: float,
    targets: np.ndarray,
    floors: np.ndarray,
    states: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
) -> tuple[int, float]:
    """Push the control node to each target. Return how many it reached, and the last load factor.

    `states` receives each step's factor, the floors' sway, and the members' q and vp.
    """
    factors, sways, forces, plastic = states
    equation = Equation(0.0, 0.0, tolerance, control)
    prepare(system, equation)
    for step in range(len(targets)):
        arrived, gain = _push_to(system, equation, targets[step])
        factor += gain
        if not arrived:
            return step, factor
        factors[step] = factor
        for floor in range(len(floors)):
            sways[step, floor] = system.nodes[floors[floor]].displacement[0]
        for index in range(len(system.members)):
            member, row = system.members[index], step * len(system.members) + index
            put(forces, row, get(member.forces, 0))
            put(plastic, row, get(member.plastic, 0))
    return len(targets), factor


@inline
def _newmark(dt: float, damping: tuple[float, float], tolerance: float) -> Equation:
    """Return the equation of a step of the average-acceleration method, with C = a M + b K0."""
    rate = 2.0 / dt
    return Equation(rate * (rate + damping[0]), rate * damping[1], tolerance, -1)


@inline
def _load(system: System, ground: float, dt: float, damping: tuple[float, float]) -> None:
    """Set the loads of that equation: gravity, the ground's motion and the last state's terms."""
    rate = 2.0 / dt
    for index in range(len(system.nodes)):
        node = system.nodes[index]
        velocity = get(node.velocity, 0)
        carried = rate * get(node.displacement, 0) + velocity
        inertial = (rate + damping[0]) * carried + rate * velocity + get(node.acceleration, 0)
        viscous = damping[1] * (rate * get(node.elastic, 0) + get(node.elastic_rate, 0))
        put(node.load, 0, get(node.gravity, 0) + get(node.mass, 0) * (inertial - ground) + viscous)


@inline
def _update_rates(system: System, dt: float) -> None:
    rate = 2.0 / dt
    for index in range(len(system.nodes)):
        node = system.nodes[index]
        moved = get(node.displacement, 0) - get(node.last_displacement, 0)
        gained = rate * moved - 2.0 * get(node.velocity, 0)
        add(node.velocity, gained)
        put(node.acceleration, 0, rate * gained - get(node.acceleration, 0))
        strained = get(node.elastic, 0) - get(node.last_elastic, 0)
        put(node.elastic_rate, 0, rate * strained - get(node.elastic_rate, 0))


@inner
def _add_work(
    system: System, ground: float, dt: float, damping: tuple[float, float], work: np.ndarray
) -> None:
    """Add a step's work of the ground's mean acceleration, of damping and of P-Δ."""
    for index in range(len(system.nodes)):
        node = system.nodes[index]
        moved = get(node.displacement, 0) - get(node.last_displacement, 0)
        strained = get(node.elastic, 0) - get(node.last_elastic, 0)
        momentum = get(node.mass, 0) * moved
        work[0] -= ground * total(momentum)
        work[1] += total((damping[0] * momentum + damping[1] * strained) * moved) / dt
    for index in range(len(system.members)):
        member = system.members[index]
        moments = member.forces[0] * member.sway + member.last_forces[0] * member.last_sway
        work[2] += 0.5 * member.p_delta * moments * (member.sway - member.last_sway) / member.length
        member.last_sway = member.sway


@inline
def _record_floors(system: System, floors: np.ndarray, sways: np.ndarray, step: int) -> bool:
    """Note the floors' sway since step 0, and say whether every storey is within its limit."""
    below, stands = 0.0, True
    for index in range(len(floors)):
        floor = floors[index]
        sway = system.nodes[floor.node].displacement[0] - floor.rest
        stands &= abs(sway - below) <= floor.limit
        sways[step, index] = below = sway
    return stands


#: A floor's reference node, its sway under gravity, and how far it may drift from the one below.
FLOOR = np.dtype([("node", np.uint64), ("rest", np.float64), ("limit", np.float64)], align=True)


@kernel
def shake_through(
    system: System,
    ground: np.ndarray,
    dt: float,
    damping: tuple[float, float],
    tolerance: float,
    floors: np.ndarray,
    sways: np.ndarray,
    work: np.ndarray,
) -> tuple[int, bool, float]:
    """Follow a ground motion. Return the steps taken, whether it stands, and the plastic energy.

    `sways` receives the floors' displacements, and `work`, unless it is empty, what `_add_work`
    sums.
    """
    plastic, prepared = 0.0, 0
    for step in range(1, len(ground)):
        done, size = 0, _PARTS
        slope = (ground[step] - ground[step - 1]) / _PARTS
        while done < _PARTS:
            span, end = dt * size / _PARTS, ground[step - 1] + slope * (done + size)
            equation = _newmark(span, damping, tolerance)
            if prepared != size:
                prepare(system, equation)
                prepared = size
            _load(system, end, span, damping)
            if np.isnan(equilibrate(system, equation, 0.0)):
                if size == 1:
                    return step - 1, True, plastic
                size //= 2
                revert(system)
                continue
            if len(work):
                _add_work(system, end - 0.5 * slope * size, span, damping, work)
            _update_rates(system, span)
            plastic += commit(system)
            done += size
        if not _record_floors(system, floors, sways, step):
            return step, False, plastic
    return len(ground) - 1, True, plastic
