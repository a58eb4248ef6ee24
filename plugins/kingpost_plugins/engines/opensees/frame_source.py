"""A `Frame` as the opening of a stand-alone OpenSeesPy script."""

from kingpost_models import Frame
from kingpost_plugins.engines.opensees.frame_model import commands
from kingpost_plugins.engines.opensees.script_imports import IMPORTS

#: The arguments of each material that are proportional to its strength.
_STRENGTHS = {"Steel01": (2,), "ElasticPP": (3, 4)}

_GRAVITY = '''
def set_up(analysis, *integrator):
    ops.wipeAnalysis()
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("ProfileSPD")
    ops.test("NormDispIncr", 1e-8, 25)
    ops.algorithm("Newton")
    ops.integrator(*integrator)
    ops.analysis(analysis)


def take_step(analyse, size, halvings=6):
    """Call analyse(size), which is 0 on success, cutting the step in halves where it fails."""
    if analyse(size) == 0:
        return True
    if halvings:
        return all(take_step(analyse, size / 2, halvings - 1) for _ in range(2))
    ops.algorithm("KrylovNewton")
    converged = analyse(size) == 0
    ops.algorithm("Newton")
    return converged


def add_load(share):
    ops.integrator("LoadControl", share)
    return ops.analyze(1)


def under_gravity(elastic=False, steps=1):
    """Build the frame and put its gravity loads on it."""
    build(elastic)
    set_up("Static", "LoadControl", 1.0)
    if not all(take_step(add_load, 1 / steps) for _ in range(steps)):
        raise SystemExit("No equilibrium was found under gravity.")
    ops.loadConst("-time", 0.0)


def sway():
    return [ops.nodeDisp(node, 1) for node in FLOOR_NODES]


def modes(count):
    """Return the periods and the floors' shapes, with elastic steel and gravity's P-Delta."""
    under_gravity(elastic=True)
    many = len(MASSES) > 2 * count
    values = ops.eigen(count) if many else ops.eigen("-fullGenLapack", count)
    shapes = [
        [ops.nodeEigenvector(node, mode + 1, 1) for node in FLOOR_NODES] for mode in range(count)
    ]
    periods = [2 * math.pi / math.sqrt(value) for value in values]
    return periods, [[each / shape[-1] for each in shape] for shape in shapes]
'''


def model_source(frame: Frame) -> str:
    """Return the part of a script that comes after its docstring and before its analysis.

    It imports `json`, `math` and `ops`, and defines FLOOR_NODES, HEIGHTS, MASSES, `build`, and the
    functions in `_GRAVITY`. Member k is element k + 1. Users' text enters it only by `repr`.
    """
    layout, masses = frame.layout, frame.node_masses.tolist()
    listed = {
        node + 1: (mass, int(layout.node_floors[node])) for node, mass in enumerate(masses) if mass
    }
    lines = [
        IMPORTS,
        "# Units are N, m, kg and s. The sections of the member groups:",
        *(f"#   {group!r}: {frame.sections[group].name!r}" for group in layout.groups),
        f"FLOOR_NODES = {(layout.floor_nodes + 1).tolist()}",
        f"HEIGHTS = {layout.heights.tolist()}",
        "# Node: (its horizontal mass, its floor).",
        f"MASSES = {listed}",
        "\n\ndef build(elastic=False):",
        "    strength = 1e9 if elastic else 1.0  # times the steel's own",
    ]
    for name, *arguments in commands(frame):
        written = [*map(repr, arguments)]
        for position in _STRENGTHS.get(arguments[0], ()) if name == "uniaxialMaterial" else ():
            written[position] += " * strength"
        lines.append(f"    ops.{name}({', '.join(written)})")
    return "\n".join([*lines, "", _GRAVITY])
