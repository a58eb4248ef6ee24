"""The tower and the footbridge of Lagaros, Plevris and Papadrakakis (2005), in kN and m.

The paper gives loads, materials and weights, but its geometry only in figures. These structures
are reconstructions, drawn to the length of members that the published weights imply.
"""

from itertools import pairwise
from typing import Any

from kingpost_models.trusses.truss import Truss

_STEEL: dict[str, Any] = {"modulus": 2.1e8, "yield_stress": 355e3, "density": 77.0}


def transmission_tower() -> Truss:
    """Return a 14.5 m double-circuit lattice tower in seven groups, without sections.

    Node A is the earth-wire peak; B and C are the upper cross-arms' tips, D and E the lower ones'.
    The one load case, `conductors`, is the paper's. Self-weight is added to it.
    """
    heights = [0.0, 2.2, 4.2, 6.0, 7.6, 9.0, 10.0, 11.0, 12.0, 13.0]
    waist, top = 5, 9
    nodes: dict[Any, tuple[float, float, float]] = {}
    rings = [[4 * level + corner + 1 for corner in range(4)] for level in range(len(heights))]
    for ring, z in zip(rings, heights, strict=True):
        half = 0.5 + 0.7 * max(0.0, 1 - z / heights[waist])
        for node, (i, j) in zip(ring, [(1, -1), (1, 1), (-1, 1), (-1, -1)], strict=True):
            nodes[node] = (i * half, j * half, z)
    groups: dict[str, list[tuple[Any, Any]]] = {f"G{number}": [] for number in range(1, 8)}
    for level, (below, above) in enumerate(pairwise(rings)):
        legs = "G1" if level < 2 else "G2" if level < waist else "G3"
        groups[legs] += zip(below, above, strict=True)
        crosses = [(below[c], above[(c + turn) % 4]) for c in range(4) for turn in (1, -1)]
        groups["G4" if level < waist else "G5"] += crosses
    for level in (waist, waist + 1, top - 1, top):
        ring = rings[level]
        groups["G6"] += [*pairwise([*ring, ring[0]]), (ring[0], ring[2])]
    for tip, level, side in (
        ("D", waist, 1),
        ("E", waist, -1),
        ("B", top - 1, 1),
        ("C", top - 1, -1),
    ):
        nodes[tip] = (2.5 * side, 0.0, heights[level])
        face = slice(0, 2) if side > 0 else slice(2, 4)
        groups["G7"] += [(node, tip) for node in rings[level][face] + rings[level + 1][face]]
    nodes["A"] = (0.0, 0.0, 14.5)
    groups["G3"] += [(node, "A") for node in rings[top]]
    conductors = {
        "A": (-8.51, 0.0, -4.82),
        **dict.fromkeys("BC", (-9.77, 0.0, -5.36)),
        **dict.fromkeys("DE", (-10.70, 0.0, -5.36)),
    }
    return Truss(
        nodes=nodes,
        members=groups,
        supports=rings[0],
        loads={"conductors": conductors},
        self_weight=1.0,
        **_STEEL,
    )


def footbridge() -> Truss:
    """Return a 48 m Pratt through-truss, 3 m wide and high, in twelve groups, without sections.

    Nodes are named by chord and panel point: `L8` and `l8` are the lower chords' at midspan, on
    the windward and the leeward side, and `U8` and `u8` the upper chords'. The load cases are
    `deck`, `wind`, `vehicle at midspan` and `vehicle at the end`; self-weight is added to each.
    """
    panels, size = 16, 3.0
    chords = {"L": (0.0, 0.0), "l": (size, 0.0), "U": (0.0, size), "u": (size, size)}
    points = range(panels + 1)
    nodes = {f"{c}{i}": (i * size, *place) for i in points for c, place in chords.items()}
    groups: dict[str, list[tuple[str, str]]] = {f"G{number}": [] for number in range(1, 13)}

    def join(group: int, pairs: str, i: int, j: int) -> None:
        groups[f"G{group}"] += [(f"{a}{i}", f"{b}{j}") for a, b in map(tuple, pairs.split())]

    for i in range(panels):
        outer, inner = (i, i + 1) if i < panels / 2 else (i + 1, i)
        from_end = min(outer, panels - outer)
        zone = 0 if from_end < 3 else 1 if from_end < 5 else 2
        join(1 + zone, "UU uu", i, i + 1)
        join(4 + zone, "LL ll", i, i + 1)
        join(8, "UL ul", outer, inner)
        join(10, "Ll lL", i, i + 1)
        join(11, "Uu uU", i, i + 1)
    for i in points:
        join(12 if i in (0, panels) else 7, "LU lu", i, i)
        join(9, "Ll", i, i)
        join(11, "Uu", i, i)
    supports = {"L0": "xyz", "l0": "z", f"L{panels}": "yz", f"l{panels}": "z"}
    # Pin joints make no portal frame: rakers on the abutments hold the box upright, off the path.
    for i in (0, panels):
        nodes |= {f"R{i}": (i * size, -1.5, 0.0), f"r{i}": (i * size, size + 1.5, 0.0)}
        supports |= {f"R{i}": "xyz", f"r{i}": "xyz"}
        join(12, "RU ru", i, i)
    lengths = {i: size / 2 if i in (0, panels) else size for i in points}

    def vehicle(at: int) -> dict[str, tuple[float, float, float]]:
        """Axles of 80 and 40 kN, 3 m apart."""
        return {f"{c}{at + i}": (0, 0, -axle / 2) for i, axle in enumerate((80, 40)) for c in "Ll"}

    loads: dict[str, Any] = {
        "deck": {f"{c}{i}": (0, 0, -5.0 * size / 2 * lengths[i]) for i in points for c in "Ll"},
        "wind": {
            f"{c}{i}": (0, per_metre * lengths[i], 0)
            for i in points
            for c, per_metre in (("L", 2.0), ("U", 1.0))
        },
        "vehicle at midspan": vehicle(panels // 2),
        "vehicle at the end": vehicle(1),
    }
    return Truss(
        nodes=nodes, members=groups, supports=supports, loads=loads, self_weight=1.0, **_STEEL
    )
