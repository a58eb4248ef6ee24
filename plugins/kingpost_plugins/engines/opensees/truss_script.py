"""A truss as a stand-alone OpenSeesPy script, written to be read by a checker."""

import pprint
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from kingpost_models.trusses.truss import Truss
from kingpost_plugins.engines.opensees.script_imports import IMPORTS
from kingpost_plugins.engines.truss_solution import COLLAPSE_RATIO, LEAST_HARDENING

_ANALYSIS = '''
def length(truss, member):
    return math.dist(truss["nodes"][member[0]], truss["nodes"][member[1]])


def solve(truss, factors):
    """Return the nodes' displacements and the members' stresses under one load case."""
    ops.wipe()
    ops.model("basic", "-ndm", DIMENSION, "-ndf", DIMENSION)
    for tag, point in truss["nodes"].items():
        ops.node(tag, *point)
    for tag, flags in truss["supports"].items():
        ops.fix(tag, *flags)
    for group, modulus in enumerate(truss["moduli"]):
        if HARDENING is None:
            ops.uniaxialMaterial("Elastic", group + 1, modulus)
        else:
            strength = truss["yield_stresses"][group]
            ops.uniaxialMaterial("Steel01", group + 1, strength, modulus, HARDENING)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    for factor, pattern in zip(factors, truss["load_patterns"]):
        for tag, force in pattern.items():
            ops.load(tag, *(factor * component for component in force))
    for tag, member in enumerate(truss["members"], start=1):
        first, second, group = member
        area = truss["areas"][group]
        ops.element(ELEMENT, tag, first, second, area, group + 1)
        weight = truss["self_weight"] * truss["densities"][group] * area * length(truss, member)
        for node in (first, second):
            ops.load(node, *[0.0] * (DIMENSION - 1), -weight / 2)
    ops.constraints("Plain")
    ops.numberer("RCM")
    ops.system("BandSPD")
    ops.test("NormDispIncr", 1e-12 * length(truss, truss["members"][0]), 30)
    ops.algorithm("Linear" if STEPS == 1 else "Newton")
    ops.integrator("LoadControl", 1 / STEPS)
    ops.analysis("Static")
    if ops.analyze(STEPS) != 0:
        raise RuntimeError("No equilibrium was found.")
    moved = [value for tag in truss["nodes"] for value in ops.nodeDisp(tag)]
    groups = [member[2] for member in truss["members"]]
    stresses = [ops.basicForce(k + 1)[0] / truss["areas"][g] for k, g in enumerate(groups)]
    if STRONGEST and any(
        abs(stress) > STRONGEST * truss["yield_stresses"][g] for stress, g in zip(stresses, groups)
    ):
        raise RuntimeError("The truss collapses.")
    return moved, stresses


def analyse(inputs):
    """Return the responses: each is the worst of all load cases."""
    if inputs is None:
        raise RuntimeError("These values are physically impossible.")
    truss = {**TRUSS, **inputs}
    cases = [solve(truss, factors) for factors in truss["load_factors"].values()]
    moved = [max(map(abs, values)) for values in zip(*(case[0] for case in cases))]
    weight, stresses, buckling = 0.0, [0.0] * len(GROUPS), [0.0] * len(GROUPS)
    for member, values in zip(truss["members"], zip(*(case[1] for case in cases))):
        group, span = member[2], length(truss, member)
        area = truss["areas"][group]
        weight += truss["densities"][group] * area * span
        stresses[group] = max(stresses[group], *map(abs, values))
        if truss["least_inertias"] and truss["least_inertias"][group]:
            euler = math.pi**2 * truss["moduli"][group] * truss["least_inertias"][group] / span**2
            buckling[group] = max(buckling[group], -min(values) * area / euler)
    largest = "largest_displacement" if "displacement" in MONITORS else "displacement"
    responses = {"weight": weight, largest: max(moved)}
    responses.update(stress=max(stresses), stresses=stresses)
    responses.update({name: moved[place] for name, place in MONITORS.items()})
    if truss["yield_stresses"]:
        responses["stress_ratio"] = max(s / fy for s, fy in zip(stresses, truss["yield_stresses"]))
    if truss["least_inertias"]:
        responses.update(buckling_ratio=max(buckling), buckling_ratios=buckling)
    if DETAIL:
        responses["node_displacements"] = [value for case in cases for value in case[0]]
        responses["member_stresses"] = [value for case in cases for value in case[1]]
    return responses
'''

#: Small enough to pass wherever the engine's own steps, which it cuts as needed, have passed.
_NONLINEAR_STEPS = 320


def analysis_script(
    trusses: Sequence[Truss | None],
    *,
    monitors: Mapping[str, int],
    detail: bool,
    large_displacements: bool = False,
    hardening: float | None = None,
) -> str:
    """Return a script that defines `analyse(inputs)`, and `INPUTS` with an entry for each truss.

    None stands for a sample that could not be built. Users' names appear only as string literals.
    """
    first = trusses[0]
    assert first is not None
    common = _data(first)
    inputs = [
        truss and {key: value for key, value in _data(truss).items() if value != common[key]}
        for truss in trusses
    ]
    topology = first.geometry.topology
    constants = {
        "DIMENSION": topology.dimension,
        "ELEMENT": "corotTruss" if large_displacements else "Truss",
        "HARDENING": None if hardening is None else max(hardening, LEAST_HARDENING),
        "STRONGEST": COLLAPSE_RATIO if hardening == 0 else None,
        "STEPS": _NONLINEAR_STEPS if large_displacements or hardening is not None else 1,
        "DETAIL": bool(detail),
        "GROUPS": [str(group) for group in topology.groups],
        "NODE_NAMES": {tag: str(node) for tag, node in enumerate(topology.nodes, start=1)},
        "MONITORS": {str(name): place for name, place in monitors.items()},
    }
    return "\n".join(
        [
            '"""A truss, written by Kingpost. It needs OpenSeesPy alone, and prints JSON."""\n',
            IMPORTS,
            *(f"{name} = {_literal(value)}" for name, value in constants.items()),
            "\n# A member is (node, node, index in GROUPS), and properties are listed by group.",
            f"TRUSS = {_literal(common)}",
            "\n# What differs from TRUSS in each analysis.",
            f"INPUTS = {_literal(inputs)}\n",
            _ANALYSIS,
        ]
    )


def _literal(value: Any) -> str:
    text = pprint.pformat(value, width=96, compact=True, sort_dicts=False)
    return text if "\n" not in text else "(\n    " + text.replace("\n", "\n    ") + "\n)"


def _data(truss: Truss) -> dict[str, Any]:
    topology, cases = truss.geometry.topology, truss.combined
    members = np.column_stack([topology.ends + 1, topology.group_of])
    strengths, inertias = truss.yield_stresses, truss.inertias

    def by_node(rows: Any) -> dict[int, tuple[Any, ...]]:
        return {tag: tuple(row) for tag, row in enumerate(rows.tolist(), start=1) if any(row)}

    return {
        "nodes": dict(enumerate(map(tuple, truss.geometry.coordinates.tolist()), start=1)),
        "supports": by_node(topology.fixed.astype(int)),
        "members": list(map(tuple, members.tolist())),
        "areas": truss.areas[:, 0].tolist(),
        "least_inertias": None
        if inertias is None
        else np.nan_to_num(inertias[:, 0], posinf=0).tolist(),
        "moduli": truss.moduli[:, 0].tolist(),
        "yield_stresses": None if strengths is None else strengths[:, 0].tolist(),
        "densities": truss.densities[:, 0].tolist(),
        "self_weight": 0.0 if truss.self_weight is None else truss.self_weight.item(),
        "load_patterns": [by_node(each.reshape(topology.fixed.shape)) for each in cases.patterns],
        "load_factors": dict(
            zip(map(str, cases.names), cases.factors[:, :, 0].tolist(), strict=True)
        ),
    }
