"""The twenty-five-bar space truss, in inches, kips and pounds."""

from collections.abc import Mapping, Sequence
from typing import Any

import kingpost as kp
from kingpost_models import Truss

AREAS = [tenths / 10 for tenths in [*range(1, 27), 28, 30, 32, 34]]
GROUPS = {
    "A1": [(1, 2)],
    "A2": [(1, 4), (2, 3), (1, 5), (2, 6)],
    "A3": [(2, 5), (2, 4), (1, 3), (1, 6)],
    "A4": [(3, 6), (4, 5)],
    "A5": [(3, 4), (5, 6)],
    "A6": [(3, 10), (6, 7), (4, 9), (5, 8)],
    "A7": [(3, 8), (4, 7), (6, 9), (5, 10)],
    "A8": [(3, 7), (4, 8), (5, 9), (6, 10)],
}
SHAPE = {"X4": (20, 60), "Y4": (40, 80), "Z4": (90, 130), "X8": (40, 80), "Y8": (100, 140)}


def nodes(x4: float, y4: float, z4: float, x8: float, y8: float) -> dict[int, tuple[float, ...]]:
    corners = [(-1, 1), (1, 1), (1, -1), (-1, -1)]
    points: list[tuple[float, ...]] = [(-37.5, 0, 200), (37.5, 0, 200)]
    points += [(i * x4, j * y4, z4) for i, j in corners]
    points += [(i * x8, j * y8, 0) for i, j in corners]
    return dict(enumerate(points, start=1))


def study(
    *,
    objectives: Sequence[str] = ("weight", "displacement"),
    shape: bool = True,
    engine: str = "opensees",
) -> kp.Study:
    """The classic twenty-five-bar space truss: sizes and shape together.

    With `objectives=weight`, the displacement is limited to 0.35 in; the best known is 117.258 lb,
    or 484.854 lb with `shape=false`.
    """
    truss = Truss(
        nodes=nodes(37.5, 37.5, 100, 100, 100),
        members=GROUPS,
        supports=[7, 8, 9, 10],
        loads={1: (1, -10, -10), 2: (0, -10, -10), 3: (0.5, 0, 0), 6: (0.6, 0, 0)},
        modulus=10_000,
        density=0.1,
    )

    def shaped(design: Mapping[str, Any]) -> Truss:
        return truss.for_design(design).replace(nodes=nodes(*(design[name] for name in SHAPE)))

    variables: dict[str, Any] = {group: kp.Choice(AREAS) for group in GROUPS}
    if shape:
        variables |= {name: kp.Real(*bounds) for name, bounds in SHAPE.items()}
    constraints = [kp.AtMost("stress", 40.0)]
    if "displacement" not in objectives:
        constraints.append(kp.AtMost("displacement", 0.35))
    return kp.Study(
        name="twenty-five-bar",
        variables=variables,
        model=shaped if shape else truss,
        evaluator=kp.create("evaluators", "truss", engine=engine),
        minimize=objectives,
        constraints=constraints,
        units={"weight": "lb", "displacement": "in", "stress": "ksi"},
        budget=20_000,
    )
