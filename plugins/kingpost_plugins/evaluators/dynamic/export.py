"""A shaken `Frame` as a stand-alone OpenSeesPy script, with its records in it."""

import inspect
import textwrap
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

import kingpost as kp
from kingpost_models import Frame
from kingpost_plugins.engines.interface import hinge_ductilities
from kingpost_plugins.engines.opensees.frame_source import model_source
from kingpost_plugins.evaluators.dynamic import search
from kingpost_plugins.evaluators.dynamic.shaking import Motion
from kingpost_records import response_spectrum

if TYPE_CHECKING:
    from kingpost_plugins.evaluators.dynamic.ida import IDA
    from kingpost_plugins.evaluators.dynamic.time_history import TimeHistory

# The scripts are plain Python, since OpenSeesPy does not bring NumPy with it.
_SHAKE = '''
def damping():
    """Return the first period, and the factors on the mass and on the initial stiffness."""
    periods, _ = modes(max(DAMPING_MODES))
    one, other = (2 * math.pi / periods[mode - 1] for mode in DAMPING_MODES)
    if not RAYLEIGH:
        return periods[0], 0.0, 2 * DAMPING / one
    return periods[0], 2 * DAMPING * one * other / (one + other), 2 * DAMPING / (one + other)


def hinge(tag):
    """Return a member's (N, Mi, Mj), or a brace's N, and the plastic deformations to match."""
    forces = ops.basicForce(tag)
    if tag in BRACE_FLEXIBILITIES:
        return forces, [ops.basicDeformation(tag)[0] - forces[0] * BRACE_FLEXIBILITIES[tag]]
    return forces, ops.eleResponse(tag, "plasticDeformation")


def rises(values):
    return [above - below for below, above in zip([0.0, *values], values)]


def shake(record, intensity):
    """Return the responses to a record at an intensity, and whether the frame stayed stable.

    A response of a storey or a hinge has the key (name, number).
    """
    factor = 1.0 if intensity is None else intensity / own_intensity(*record["intensity"])
    values, dt = [factor * value for value in record["values"]], record["dt"]
    under_gravity()
    set_up("Transient", "Newmark", 0.5, 0.25)
    ops.rayleigh(MASS_DAMPING, 0.0, STIFFNESS_DAMPING, 0.0)
    # A Path series is zero at its last sample, hence the spare one.
    ops.timeSeries("Path", 2, "-dt", dt, "-values", *values, values[-1])
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    tags, origin, storeys = range(1, len(YIELD_DEFORMATIONS) + 1), sway(), rises(HEIGHTS)
    states, drifts, roof, stable = [[hinge(tag) for tag in tags]], [], 0.0, True
    for _ in values[1:]:
        if not take_step(lambda size: ops.analyze(1, size), dt):
            raise SystemExit(f"No convergence at {ops.getTime():.2f} s of {record['name']}.")
        states.append([hinge(tag) for tag in tags])
        floors = [now - then for now, then in zip(sway(), origin)]
        roof = max(roof, abs(floors[-1]))
        drifts.append([rise / storey for rise, storey in zip(rises(floors), storeys)])
        if max(map(abs, drifts[-1])) > INSTABILITY:
            stable = False
            break
    responses = {"roof_displacement": roof, "plastic_energy": 0.0}
    for storey, history in enumerate(zip(*drifts)):
        last_period = history[-math.ceil(PERIOD / dt) :]
        responses["drifts", storey] = max(map(abs, history))
        responses["residual_drifts", storey] = abs(sum(last_period)) / len(last_period)
    for member, history in enumerate(zip(*states)):
        forces, plastic = (list(zip(*each)) for each in zip(*history))
        for q, vp in zip(forces, plastic):
            steps = zip(q, q[1:], vp, vp[1:])
            responses["plastic_energy"] += sum((a + b) / 2 * (v - u) for a, b, u, v in steps)
        for end, vp in enumerate(plastic[1:] or plastic * 2):
            ductility = 1 + max(map(abs, vp)) / YIELD_DEFORMATIONS[member]
            responses["ductilities", 2 * member + end] = ductility
    return responses, stable


def own_intensity(periods, intensities):
    if len(periods) == 1:
        return intensities[0]
    at = min(max(sum(period < PERIOD for period in periods), 1), len(periods) - 1)
    share = (PERIOD - periods[at - 1]) / (periods[at] - periods[at - 1])
    return intensities[at - 1] + share * (intensities[at] - intensities[at - 1])


def envelope(runs):
    return {key: max(run[key] for run, _ in runs) for key in runs[0][0]}


def listed(responses, name):
    return [value for key, value in responses.items() if key[0] == name]


PERIOD, MASS_DAMPING, STIFFNESS_DAMPING = damping()
report = {"volume": VOLUME, "weight": WEIGHT, "period": PERIOD}
'''

_TIME_HISTORY = """
runs = [shake(record, INTENSITY) for record in RECORDS]
if not all(stable for _, stable in runs):
    raise SystemExit("The frame is dynamically unstable.")
peaks = envelope(runs)
report.update({name: peaks[name] for name in ("roof_displacement", "plastic_energy")})
report.update({name: listed(peaks, name) for name in ("drifts", "residual_drifts", "ductilities")})
report["drift"] = max(report["drifts"])
report["residual_drift"] = max(report["residual_drifts"])
report["ductility"] = max(report["ductilities"])
print(json.dumps(report))
"""

_IDA = """

REST, LIMIT, RUNS = 1 - FIRST / STEP, COLLAPSE_DRIFT * HEIGHTS[-1], {}


def run(level, record):
    if (level, record) not in RUNS:
        RUNS[level, record] = shake(RECORDS[record], FIRST + STEP * (level - 1))
    return RUNS[level, record]


def roof(level, record):
    responses, stable = run(level, record)
    return responses["roof_displacement"] if stable else math.inf


def peaks(level):
    if level == REST:
        return {key: float(key[0] == "ductilities") for key in first}
    runs = [run(level, record) for record in range(len(RECORDS))]
    return envelope(runs) if all(stable for _, stable in runs) else None


first = envelope([run(1, record) for record in range(len(RECORDS))])
if SEARCH == "stepping":
    level = by_stepping(roof, len(RECORDS), LIMIT, LEVELS)
else:
    level = by_bracketing(roof, len(RECORDS), LIMIT, LEVELS, REST)
if level is None:
    raise SystemExit("The frame does not collapse at any level.")
exact, collapse = at_collapse(peaks, level, LIMIT, REST)
report.update(
    drift=max(listed(first, "drifts")),
    drifts=listed(first, "drifts"),
    roof_displacement=first["roof_displacement"],
    collapse_intensity=FIRST + STEP * (exact - 1),
    plastic_energy=collapse["plastic_energy"],
    collapse_drift=max(listed(collapse, "drifts")),
    collapse_drifts=listed(collapse, "drifts"),
    collapse_level=level,
    unstable=int(peaks(level) is None),
    ductility=max(listed(collapse, "ductilities")),
    ductilities=listed(collapse, "ductilities"),
)
print(json.dumps(report))
"""


def time_history_script(evaluator: "TimeHistory", model: Any) -> str:
    opening = _opening("Time histories", evaluator, model, intensity=evaluator.intensity)
    return opening + _TIME_HISTORY


def ida_script(ida: "IDA", model: Any) -> str:
    names = ("first", "step", "levels", "collapse_drift", "search")
    settings = {name: getattr(ida, name) for name in names}
    searches = inspect.getsource(search).partition("import math\n")[2]
    return _opening("Incremental dynamic analysis", ida, model, **settings) + "\n" + searches + _IDA


def _opening(title: str, evaluator: "IDA | TimeHistory", frame: Any, **settings: Any) -> str:
    if not isinstance(frame, Frame):
        raise kp.InputError("Only a Frame can be exported: this model is your own script already.")
    layout, viscosity, screen = frame.layout, evaluator.viscosity, frame.screen()
    rayleigh = viscosity.model == "rayleigh"
    modes = viscosity.modes if rayleigh else (1, 1)
    flexibilities = layout.lengths / (frame.modulus * frame.areas)
    settings |= {
        "volume": screen["volume"],
        "weight": screen["weight"],
        "damping": viscosity.ratio,
        "rayleigh": rayleigh,
        "damping_modes": [min(mode, len(layout.heights)) for mode in modes],
        "instability": evaluator.instability,
    }
    braces = {int(k) + 1: float(flexibilities[k]) for k in np.flatnonzero(layout.braces)}
    yields = 1 / (hinge_ductilities(frame, np.ones((len(flexibilities), 3)))[:, 0] - 1)
    return "\n".join(
        [
            f'"""{title} of one design, written by Kingpost. It prints the responses."""\n',
            model_source(frame),
            *(
                f"{name.upper()} = {np.asarray(value).tolist()!r}"
                for name, value in settings.items()
            ),
            f"BRACE_FLEXIBILITIES = {braces}",
            "# Each member's yield rotation, Zp fy L/6EI, or a brace's yield stretch.",
            f"YIELD_DEFORMATIONS = {_numbers(yields, '')}",
            "# Accelerations in m/s^2, and the whole record's intensity against the first period.",
            "RECORDS = [",
            *map(_record, evaluator.motions),
            "]\n",
            _SHAKE,
        ]
    )


def _record(motion: Motion) -> str:
    periods, intensities = np.zeros(1), np.array([motion.intensity])
    if motion.intensity is None:
        periods = np.geomspace(0.02, 20, 1500)
        intensities = response_spectrum(motion.record, periods)
    indent = " " * 8
    return (
        f'    {{\n{indent}"name": {motion.record.name!a},\n{indent}"dt": {float(motion.dt)!r},\n'
        f'{indent}"intensity": ({_numbers(periods, indent)}, {_numbers(intensities, indent)}),\n'
        f'{indent}"values": {_numbers(motion.acceleration, indent)},\n    }},'
    )


def _numbers(values: ArrayLike, indent: str) -> str:
    text = ", ".join(repr(float(f"{value:.9g}")) for value in np.asarray(values))
    if len(text) < 30:
        return f"[{text}]"
    return f"[\n{textwrap.indent(textwrap.fill(text, 84), indent + '    ')}\n{indent}]"
