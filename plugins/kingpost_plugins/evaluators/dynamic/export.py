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

_SHAKE = '''
def damping():
    """Return the first period, and the factors on the mass and on the initial stiffness."""
    periods, _ = modes(max(DAMPING_MODES))
    one, other = (2 * np.pi / periods[mode - 1] for mode in DAMPING_MODES)
    if not RAYLEIGH:
        return periods[0], 0.0, 2 * DAMPING / one
    return periods[0], 2 * DAMPING * one * other / (one + other), 2 * DAMPING / (one + other)


def hinges():
    """Return each member's (N, Mi, Mj), and the plastic deformations that go with them."""
    forces, plastic = np.zeros((2, len(YIELD_DEFORMATIONS), 3))
    for row in range(len(forces)):
        if row + 1 in BRACE_FLEXIBILITIES:
            forces[row, 0] = force = ops.basicForce(row + 1)[0]
            stretch = ops.basicDeformation(row + 1)[0]
            plastic[row, 0] = stretch - force * BRACE_FLEXIBILITIES[row + 1]
        else:
            forces[row] = ops.basicForce(row + 1)
            plastic[row] = ops.eleResponse(row + 1, "plasticDeformation")
    return forces, plastic


def shake(record, intensity):
    """Return the responses to a record at an intensity, and whether the frame stayed stable."""
    own = np.interp(PERIOD, *record["intensity"])
    factor = 1.0 if intensity is None else intensity / own
    values, dt = [factor * value for value in record["values"]], record["dt"]
    under_gravity()
    set_up("Transient", "Newmark", 0.5, 0.25)
    ops.rayleigh(MASS_DAMPING, 0.0, STIFFNESS_DAMPING, 0.0)
    # A Path series is zero at its last sample, hence the spare one.
    ops.timeSeries("Path", 2, "-dt", dt, "-values", *values, values[-1])
    ops.pattern("UniformExcitation", 2, 1, "-accel", 2)
    origin, storeys = sway(), np.diff(HEIGHTS, prepend=0.0)
    forces, plastic = hinges()
    largest, energy, roof, drifts = np.abs(plastic), 0.0, 0.0, []
    for _ in values[1:]:
        if not take_step(lambda size: ops.analyze(1, size), dt):
            raise SystemExit(f"No convergence at {ops.getTime():.2f} s of {record['name']}.")
        before, (forces, plastic) = (forces, plastic), hinges()
        energy += np.vdot(before[0] + forces, plastic - before[1]) / 2
        largest = np.maximum(largest, np.abs(plastic))
        floors = sway() - origin
        roof = max(roof, abs(floors[-1]))
        drifts.append(np.diff(floors, prepend=0.0) / storeys)
        if np.abs(drifts[-1]).max() > INSTABILITY:
            break
    ends = largest[:, 1:]
    for tag in BRACE_FLEXIBILITIES:
        ends[tag - 1] = largest[tag - 1, 0]
    responses = {
        "roof_displacement": roof,
        "drifts": np.abs(drifts).max(axis=0),
        "residual_drifts": np.abs(np.mean(drifts[-int(np.ceil(PERIOD / dt)) :], axis=0)),
        "plastic_energy": energy,
        "ductilities": (1 + ends / np.array(YIELD_DEFORMATIONS)[:, None]).ravel(),
    }
    return responses, responses["drifts"].max() <= INSTABILITY


def envelope(runs):
    return {name: np.max([run[name] for run, _ in runs], axis=0) for name in runs[0][0]}


def report(responses):
    print(json.dumps({name: np.asarray(value).tolist() for name, value in responses.items()}))


PERIOD, MASS_DAMPING, STIFFNESS_DAMPING = map(float, damping())
'''

_TIME_HISTORY = """
runs = [shake(record, INTENSITY) for record in RECORDS]
if not all(stable for _, stable in runs):
    raise SystemExit("The frame is dynamically unstable.")
responses = envelope(runs)
responses["drift"] = responses["drifts"].max()
responses["residual_drift"] = responses["residual_drifts"].max()
responses["ductility"] = responses["ductilities"].max()
report({"volume": VOLUME, "weight": WEIGHT, "period": PERIOD, **responses})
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
        return {name: 0 * value + (name == "ductilities") for name, value in first.items()}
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
report(
    {
        "volume": VOLUME,
        "weight": WEIGHT,
        "period": PERIOD,
        "drift": first["drifts"].max(),
        "drifts": first["drifts"],
        "roof_displacement": first["roof_displacement"],
        "collapse_intensity": FIRST + STEP * (exact - 1),
        "plastic_energy": collapse["plastic_energy"],
        "collapse_drift": collapse["drifts"].max(),
        "collapse_drifts": collapse["drifts"],
        "collapse_level": level,
        "unstable": int(peaks(level) is None),
        "ductility": collapse["ductilities"].max(),
        "ductilities": collapse["ductilities"],
    }
)
"""


def time_history_script(evaluator: "TimeHistory", model: Any) -> str:
    opening = _opening("Time histories", evaluator, model, intensity=evaluator.intensity)
    return opening + _TIME_HISTORY


def ida_script(ida: "IDA", model: Any) -> str:
    names = ("first", "step", "levels", "collapse_drift", "search")
    settings = {name: getattr(ida, name) for name in names}
    searches = inspect.getsource(search).partition('\n"""\n')[2]
    return _opening("Incremental dynamic analysis", ida, model, **settings) + searches + _IDA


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
            f'"""{title} of one design, written by Kingpost. It prints the responses as JSON."""\n',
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
