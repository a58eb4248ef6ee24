"""The compiled frame engine against Kingpost's own OpenSees engine, and its growth with height.

    python benchmarks/compiled_speed.py

The two take turns on one core, and each one's best CPU time counts. That includes building the
model, gravity and the first mode, but not compiling, which happens once.
"""

import time
from functools import partial

import numpy as np

import kingpost as kp
from kingpost_models import BOX_500, H_600, Frame
from kingpost_plugins.engines.interface import Damping
from kingpost_records import load_records

ENGINES = {name: kp.create("engines", name) for name in ("opensees", "compiled")}
(EL_CENTRO,) = load_records("el-centro")


def ground(pgv):
    """Return the first 10 s of El Centro, in steps of 0.01 s."""
    record = EL_CENTRO.scaled_to("pgv", pgv)
    return np.interp(
        np.arange(1001) * 0.01, np.arange(record.npts) * record.dt, record.acceleration
    )


def seconds(work):
    began = time.process_time()
    result = work()
    return time.process_time() - began, result


def race(title, work, rounds=5):
    """Time `work(engine name)`, which returns the figure that the two should agree on."""
    best, figures = dict.fromkeys(ENGINES, np.inf), {}
    for _ in range(rounds):
        for name in ("opensees", "compiled", "compiled"):
            taken, figures[name] = seconds(lambda name=name: work(name))
            best[name] = min(best[name], taken)
    slow, fast = best.values()
    apart = abs(figures["compiled"] / figures["opensees"] - 1)
    print(f"{title:50} {1e3 * slow:8.1f} {1e3 * fast:9.2f} {slow / fast:6.0f} {apart:9.1e}")


def damping(structure):
    return Damping(stiffness=0.02 * structure.modes(1).periods[0] / np.pi)


def shake(structure, acceleration):
    return structure.shake(acceleration, 0.01, damping(structure))


def push(structure):
    forces = structure.masses * structure.modes(1).shapes[0]
    return structure.push(forces).advance(np.linspace(0, 0.04 * structure.heights[-1], 81)[1:])


def on_both(name, share):
    """Return a study on each engine, a design at this share of every catalogue, and its frame."""
    studies = {engine: kp.load(name, engine=engine) for engine in ENGINES}
    choices = studies["opensees"].variables.items()
    design = {key: each.options[round(share * (len(each.options) - 1))] for key, each in choices}
    return studies, design, studies["opensees"].evaluator.build(design)


def evaluate(study, design, response):
    return {key: v for stage in study.evaluator(design) for key, v in stage.items()}[response]


def against_opensees():
    print(f"{'':50} OpenSees  compiled  ratio  differ by\n{'':56}ms        ms")
    five, heaviest, frame = on_both("five-storey", 1.0)
    for pgv in (0.5, 1.5):
        race(
            f"five storeys, 1,000 steps at a PGV of {pgv} m/s",
            lambda name, a=ground(pgv): shake(ENGINES[name].open(frame), a).plastic_energy,  # noqa: B008
        )
    race("five-storey, one design", lambda n: evaluate(five[n], heaviest, "plastic_energy"), 2)
    nine, design, tall = on_both("nine-storey", 0.6)
    race("nine storeys, 80 steps to 4% drift", lambda n: push(ENGINES[n].open(tall)).factors[-1])
    race("nine-storey, one design", lambda n: evaluate(nine[n], design, "roof_displacement"))


def growth():
    """Time a step of frames whose periods and ductilities are alike, so that as much yields."""
    print("\nstoreys  µs a step  µs a step and storey  members that yield")
    analyses = {}
    for storeys in (5, 10, 20, 35, 50):
        # Damping and mass are scaled so that each frame takes about the same shaking.
        frame = Frame.grid(
            [9.0] * 4,
            [4.0] * storeys,
            columns=BOX_500[-1],
            beams=H_600[2],
            masses=1.5e5 * (5 / storeys) ** 2,
            joint_loads=1.5e6 * (5 / storeys) ** 2,
            yield_stress=265e6 * 5 / storeys,
        )
        structure, acceleration = ENGINES["compiled"].open(frame), ground(1.0)
        # The mode is found beforehand: LAPACK's threads would spin on, and count as CPU time.
        analyses[storeys] = partial(structure.shake, acceleration, 0.01, damping(structure))
    rounds = [[seconds(each)[0] for each in analyses.values()] for _ in range(30)]
    for (storeys, analysis), best in zip(analyses.items(), np.min(rounds, axis=0), strict=True):
        history = analysis()
        step = 1e6 * best / (len(history.displacements) - 1)
        yielded = (history.ductilities.max(axis=1) > 1.001).mean()
        print(f"{storeys:7} {step:10.1f} {step / storeys:21.2f} {yielded:19.0%}")


if __name__ == "__main__":
    against_opensees()
    growth()
