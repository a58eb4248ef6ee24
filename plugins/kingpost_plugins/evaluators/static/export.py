"""A pushed `Frame` as a stand-alone OpenSeesPy script.

The script carries the source of the bilinear fit, the demand method and the member checks, so a
checker reads the very formulas that gave the result.
"""

import ast
import inspect
import textwrap
from types import ModuleType
from typing import Any

import numpy as np

from kingpost_models import Frame
from kingpost_plugins.engines.interface import hinge_ductilities
from kingpost_plugins.engines.opensees.frame_source import model_source
from kingpost_plugins.evaluators.static import (
    bilinear,
    capacity_spectrum,
    coefficient,
    gb50017,
    n2,
    procedure,
)
from kingpost_plugins.evaluators.static.capacity_curve import FIRST_STEP, GROWTH
from kingpost_plugins.evaluators.static.demand import Demand, SpectrumDemand
from kingpost_plugins.evaluators.static.mpa import LEAST_MASS, combine_modes
from kingpost_plugins.evaluators.static.performance_point import performance_point
from kingpost_plugins.evaluators.static.pushover import Pushover
from kingpost_records import DesignSpectrum

_METHODS = {"csm": capacity_spectrum, "coefficient": coefficient, "n2": n2}

_OPENING = '''\
"""A pushover analysis of one design, written by Kingpost. It prints the responses as JSON.

It needs OpenSeesPy and NumPy.
"""

from __future__ import annotations

import bisect
import functools
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
'''

_SPECTRUM = '''
class Spectrum:
    """A design spectrum at 5% damping, as a table in s and m/s^2."""

    def __init__(self, corner_period, periods, accelerations):
        self.corner_period, self.table = corner_period, (periods, accelerations)

    def acceleration(self, period):
        return float(np.interp(period, *self.table))

    def displacement(self, period):
        return self.acceleration(period) * (period / (2 * math.pi)) ** 2
'''

_ANALYSIS = '''
def state():
    """Return the load factor, the floors' sway, and the members' forces and yielding."""
    forces, plastic = np.zeros((2, MEMBERS, 3))
    for tag in range(1, MEMBERS + 1):
        if tag in BRACE_FLEXIBILITIES:
            forces[tag - 1, 0] = force = ops.basicForce(tag)[0]
            plastic[tag - 1] = ops.basicDeformation(tag)[0] - force * BRACE_FLEXIBILITIES[tag]
            continue
        forces[tag - 1] = ops.basicForce(tag)
        plastic[tag - 1] = ops.eleResponse(tag, "plasticDeformation")
        # After too long a step, forceBeamColumn can pass with a section out of equilibrium.
        axial = [ops.sectionForce(tag, end, 1) for end in END_SECTIONS]
        if np.abs(axial - forces[tag - 1, 0]).max() > 10:
            raise FloatingPointError
    return [np.array(ops.getTime()), np.array(sway()), forces, plastic]


def push(number, forces, moved, participation, mass, period, parts):
    """Push one mode until it meets every demand. Return what each adds to the gravity state."""
    under_gravity(steps=parts)
    gravity, sd, sa, found = state(), [0.0], [0.0], {}
    added = [[0 * each for each in gravity]]
    ops.timeSeries("Linear", 2)
    ops.pattern("Plain", 2, 2)
    for node, (node_mass, floor) in MASSES.items():
        ops.load(node, float(1e3 * forces[floor] * node_mass / FLOOR_MASSES[floor]), 0.0, 0.0)
    # The first mode's curve follows the roof; a higher one's, the mean weighted by its forces.
    gauge = forces / forces.sum() if number else np.eye(len(forces))[-1] * DIRECTION
    movement = moved if number else gauge
    reach = np.abs(movement).max()
    while len(found) < len(HAZARDS):
        along = sd[-1] * participation
        size = max(STEPS[number], GROWTH * along) if along else FIRST_STEP * STEPS[number]
        floor = int(np.abs(movement).argmax()) if number else -1

        def analyse(size, node=FLOOR_NODES[floor]):
            ops.integrator("DisplacementControl", node, 1, size)
            return ops.analyze(1)

        for _ in range(parts):
            if not take_step(analyse, math.copysign(size * reach / parts, movement[floor])):
                raise SystemExit(f"The push of mode {number + 1} found no equilibrium.")
            now = [each - before for each, before in zip(state(), gravity)]
        now[0] = now[0] * 1e3 * abs(forces.sum())
        movement = now[1] - added[-1][1]
        added.append(now)
        sd.append(float(now[1] @ gauge) / participation)
        sa.append(float(now[0]) / mass)
        if sa[-1] <= 0 or np.abs(drifts(now[1])).max() > INSTABILITY:
            raise SystemExit("No performance point: the capacity curve does not meet the demand.")
        for name, hazard in HAZARDS.items():
            if name not in found and demand(fit(sd, sa, sd[-1], period), hazard, number) <= sd[-1]:
                low, high = sd[-2], sd[-1]
                for _ in range(40):
                    d = (low + high) / 2
                    short = demand(fit(sd, sa, d, period), hazard, number) > d
                    low, high = (d, high) if short else (low, d)
                share = (d - sd[-2]) / (sd[-1] - sd[-2])
                found[name] = [a + share * (b - a) for a, b in zip(added[-2], added[-1])]
    elastic = FREQUENT_FACTOR * FREQUENT.displacement(period) / sd[1] if FREQUENT else 0.0
    return found, added[1][2] * elastic, gravity


def drifts(floors):
    return np.diff(floors, prepend=0.0) / np.diff(HEIGHTS, prepend=0.0)


def main(parts):
    periods, shapes = map(np.array, modes(MODES))
    responses = {**SCREEN, "period": periods[0], "periods": periods}
    pushes, pushed = [], []
    for number, (period, shape) in enumerate(zip(periods, shapes)):
        profile = shape if PROFILE is None else np.array(PROFILE)
        shape = profile if METHOD == "n2" else shape
        participation = FLOOR_MASSES @ shape / (FLOOR_MASSES @ shape**2)
        mass = participation * FLOOR_MASSES @ shape
        if mass >= LEAST_MASS * FLOOR_MASSES.sum():
            forces = DIRECTION * participation * FLOOR_MASSES * profile
            moved, ratio = participation * shape, 1.0 if number else participation
            pushes.append(push(len(pushes), forces, moved, ratio, mass, period, parts))
            pushed.append(period)
    points, frequent, (gravity, *_) = zip(*pushes)

    def combine(values):
        return combine_modes(np.array(values), pushed, COMBINATION)

    for name in HAZARDS:
        shears, floors, forces, plastic = zip(*(point[name] for point in points))
        if len(pushed) == 1:
            rotations = np.abs(gravity[3] + plastic[0])
        else:
            rotations = np.abs(gravity[3]) + combine(plastic)
        responses["roof_displacement" + name] = combine(floors)[-1]
        responses["base_shear" + name] = combine(shears)
        responses["drifts" + name] = storeys = combine([drifts(each) for each in floors])
        responses["drift" + name] = storeys.max()
        responses["ductility" + name] = 1 + (rotations[:, 1:].T / YIELD_DEFORMATIONS).max()
    if RESISTANCES:
        forces = [point[""][2] for point in points] if AT_PERFORMANCE_POINT else frequent
        signed = AT_PERFORMANCE_POINT and len(pushed) == 1
        quake = np.array(forces) if signed else combine(forces) * np.array(ENVELOPE)[:, None]
        cases = np.concatenate([[gravity[2]], gravity[2] + quake])
        members = SimpleNamespace(**{name: np.array(row) for name, row in RESISTANCES.items()})
        responses["stress_ratio"] = stress_ratios(members, cases, np.arange(len(cases)) > 0).max()
    print(json.dumps({name: np.asarray(value).tolist() for name, value in responses.items()}))


FLOOR_MASSES = np.bincount([floor for _, floor in MASSES.values()], [m for m, _ in MASSES.values()])
for parts in (1, 4, 16, 64):
    try:
        main(parts)
        break
    except FloatingPointError:
        continue
else:
    raise SystemExit("A member's sections found no equilibrium.")
'''


def script(evaluator: procedure.StaticProcedure, frame: Frame) -> str:
    """Return the script of one design."""
    structure = evaluator.engine.open(frame)
    modes, method = structure.modes(evaluator.modes), evaluator.demands[""].method
    steps, peaks = [], []
    for oscillator in evaluator.oscillators(structure, modes):
        steps.append(oscillator.curve.step)
        if method == "sdof":
            peaks.append(
                [performance_point(oscillator, each).d for each in evaluator.demands.values()]
            )
    layout, screen = frame.layout, frame.screen()
    profile, direction = None, 1
    if isinstance(evaluator, Pushover):
        direction = evaluator.direction
        if evaluator.pattern != "modal":
            profile = evaluator.profile(structure.masses, structure.heights, modes.shapes[0])
    flexibilities = layout.lengths / (frame.modulus * frame.areas)
    checked = not gb50017.missing_property(frame)
    settings = {
        "screen": {name: screen[name] for name in ("weight", "volume")},
        "method": method,
        "modes": len(modes.periods),
        "combination": evaluator.combination,
        "least_mass": LEAST_MASS,
        "profile": profile,
        "direction": direction,
        "steps": np.array(steps),
        "first_step": FIRST_STEP,
        "growth": GROWTH,
        "instability": evaluator.instability,
        "members": len(flexibilities),
        "end_sections": (1, 4 if frame.plasticity == "hinges" else 5),
        "brace_flexibilities": {
            member + 1: float(flexibilities[member])
            for member in np.flatnonzero(layout.braces).tolist()
        },
        "yield_deformations": 1 / (hinge_ductilities(frame, np.ones(3))[:, 0] - 1),
        "frequent_factor": procedure.FREQUENT_FACTOR,
        "at_performance_point": evaluator.member_forces == "performance",
        "envelope": procedure.ENVELOPE.tolist(),
        "resistances": checked and gb50017.resistances(frame, evaluator.unbraced_length)._asdict(),
    }
    hazards = [
        f"    {suffix!r}: {_hazard(demand, [row[column] for row in peaks])},"
        for column, (suffix, demand) in enumerate(evaluator.demands.items())
    ]
    return "\n".join(
        [
            _OPENING + model_source(frame),
            *(f"{name.upper()} = {_literal(value)}" for name, value in settings.items()),
            "\n" + _SPECTRUM,
            f"\nFREQUENT = {evaluator.frequent and _table(evaluator.frequent)}",
            "# By the suffix of their responses.\nHAZARDS = {",
            *hazards,
            "}\n\n",
            _definitions(bilinear),
            _demand_source(method, evaluator.behaviour),
            inspect.getsource(combine_modes) + "\n",
            inspect.getsource(gb50017.stress_ratios),
            _ANALYSIS,
        ]
    )


def _demand_source(method: str, behaviour: str) -> str:
    if method == "sdof":
        return (
            "# The oscillators' peaks under the records are Kingpost's: this script takes them "
            "as given.\ndef demand(trial, peaks, mode):\n    return peaks[mode]\n\n"
        )
    name = _METHODS[method].__name__.rpartition(".")[2]
    call = f"{name}(trial, spectrum{f', {behaviour!r}' if method == 'csm' else ''})"
    demand = f"def demand(trial, spectrum, mode):\n    return {call}\n\n"
    return f"{_definitions(_METHODS[method])}\n{demand}"


def _definitions(module: ModuleType) -> str:
    """Return a module's source after its imports."""
    source = inspect.getsource(module)
    imports = [
        each for each in ast.parse(source).body if isinstance(each, ast.Import | ast.ImportFrom)
    ]
    return "\n".join(source.splitlines()[imports[-1].end_lineno :]).strip() + "\n\n"


def _hazard(demand: Demand, peaks: list[float]) -> str:
    return _table(demand.spectrum) if isinstance(demand, SpectrumDemand) else repr(peaks)


def _table(spectrum: DesignSpectrum) -> str:
    corners = [0.0, spectrum.corner_period, *getattr(spectrum, "periods", ())]
    periods = np.append(np.geomspace(0.02, 20, 350), corners)
    periods = np.unique(np.clip(periods, *spectrum.period_range))
    columns = (_literal(each) for each in (periods, spectrum.acceleration(periods)))
    return f"Spectrum({float(spectrum.corner_period)!r}, {', '.join(columns)})"


def _literal(value: Any) -> str:
    if isinstance(value, dict) and any(isinstance(each, np.ndarray) for each in value.values()):
        rows = "".join(f"{name!r}: {_literal(each)},\n" for name, each in value.items())
        return f"{{\n{textwrap.indent(rows, '    ')}}}"
    if not isinstance(value, np.ndarray):
        return repr(value.item() if isinstance(value, np.generic) else value)
    text = ", ".join(repr(float(f"{each:.9g}")) for each in np.nan_to_num(value, posinf=1e300))
    return (
        f"[{text}]"
        if len(text) < 60
        else f"[\n{textwrap.indent(textwrap.fill(text, 90), '    ')}\n]"
    )
