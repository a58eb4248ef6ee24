"""The ten-bar cantilever truss, in inches, kips and pounds."""

from collections.abc import Sequence

import kingpost as kp
from kingpost_models import Truss

# fmt: off
AREAS = [
    1.62, 1.80, 1.99, 2.13, 2.38, 2.62, 2.63, 2.88, 2.93, 3.09, 3.13, 3.38, 3.47, 3.55,
    3.63, 3.84, 3.87, 3.88, 4.18, 4.22, 4.49, 4.59, 4.80, 4.97, 5.12, 5.74, 7.22, 7.97,
    11.5, 13.5, 13.9, 14.2, 15.5, 16.0, 16.9, 18.8, 19.9, 22.0, 22.9, 26.5, 30.0, 33.5,
]
# fmt: on


def study(
    *, objectives: Sequence[str] = ("weight", "displacement"), engine: str = "opensees"
) -> kp.Study:
    """The classic ten-bar cantilever: weight against displacement.

    With `objectives=weight`, the displacement is limited to 2 in; the best known is 5490.738 lb.
    """
    # Each member is a group of its own, A1 to A10, and takes the variable of that name.
    truss = Truss(
        nodes={1: (720, 360), 2: (720, 0), 3: (360, 360), 4: (360, 0), 5: (0, 360), 6: (0, 0)},
        members=[(5, 3), (3, 1), (6, 4), (4, 2), (3, 4), (1, 2), (5, 4), (6, 3), (3, 2), (4, 1)],
        supports=[5, 6],
        loads={2: (0, -100), 4: (0, -100)},
        modulus=10_000,
        density=0.1,
    )
    constraints = [kp.AtMost("stress", 25.0)]
    if "displacement" not in objectives:
        constraints.append(kp.AtMost("displacement", 2.0))
    return kp.Study(
        name="ten-bar",
        variables={group: kp.Choice(AREAS) for group in truss.groups},
        model=truss,
        evaluator=kp.create("evaluators", "truss", engine=engine),
        minimize=objectives,
        constraints=constraints,
        units={"weight": "lb", "displacement": "in", "stress": "ksi"},
        budget=20_000,
    )
