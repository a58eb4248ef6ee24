"""A steel portal with fibre hinges, in N and m. Gravity is defined, but not applied."""

import openseespy.opensees as ops

span, height, mass = 6.0, 4.0, 60e3
E, fy = 200e9, 300e6
A = 0.012  # of the columns; the radii of gyration stay as they are


def member(tag, ends, length, area, inertia, plastic_modulus):
    mean = plastic_modulus / area
    spread = (inertia / area - mean**2) ** 0.5
    ops.section("Fiber", tag)
    for y in (mean + spread, mean - spread):
        ops.fiber(y, 0.0, area / 4, 1)
        ops.fiber(-y, 0.0, area / 4, 1)
    ops.section("Elastic", 10 + tag, E, area, inertia)
    ops.beamIntegration("HingeRadau", tag, tag, length / 16, tag, length / 16, 10 + tag)
    ops.element("forceBeamColumn", tag, *ends, 1, tag)


if __name__ == "__main__":
    ops.wipe()
    ops.model("basic", "-ndm", 2, "-ndf", 3)
    for tag, x in ((1, 0.0), (2, span)):
        ops.node(tag, x, 0.0)
        ops.fix(tag, 1, 1, 1)
        ops.node(10 + tag, x, height, "-mass", mass / 2, 0.0, 0.0)
    ops.uniaxialMaterial("Steel01", 1, fy, E, 0.02)
    ops.geomTransf("PDelta", 1)
    member(1, (1, 11), height, A, 0.02 * A, 0.125 * A)
    member(2, (2, 12), height, A, 0.02 * A, 0.125 * A)
    member(3, (11, 12), span, 0.01, 3e-4, 1.6e-3)
    ops.timeSeries("Linear", 1)
    ops.pattern("Plain", 1, 1)
    ops.eleLoad("-ele", 3, "-type", "-beamUniform", -30e3)
    ops.load(11, 0.0, -200e3, 0.0)
    ops.load(12, 0.0, -200e3, 0.0)
    volume = 2 * height * A + span * 0.01
