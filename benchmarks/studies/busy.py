"""A design keeps a core busy for 0.1 s."""

import time

import kingpost as kp


def analyse(design):
    until = time.process_time() + 0.1
    while time.process_time() < until:
        pass
    return {"near": design["x"] ** 2, "far": (design["x"] - 1) ** 2 + design["y"]}


study = kp.Study({"x": kp.Real(0, 1), "y": kp.Real(0, 1)}, analyse, minimize=["near", "far"])
