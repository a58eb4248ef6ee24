"""Each analysis leaks 100 kB."""

import kingpost as kp

leaked = []


def analyse(design):
    leaked.append(b"x" * int(1e5 + design["x"]))
    return {"cost": (design["x"] - 0.3) ** 2 + design["y"]}


study = kp.Study(
    {"x": kp.Real(0, 1), "y": kp.Real(0, 1)}, analyse, minimize="cost", optimizer="random"
)
