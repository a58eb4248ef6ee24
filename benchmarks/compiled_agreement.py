"""The compiled engine against OpenSees on random five-storey and nine-storey designs.

    python benchmarks/compiled_agreement.py [DESIGNS OF EACH]

Each design passes its study's screen. It is pushed to a roof drift of 4%, and shaken by the
strongest 6 s of each bundled record at a PGV drawn from 0.5 to 1.5 m/s. An outlier is run again
with steps a quarter as long, which shows whether the engines or their step sizes differ.
"""

import sys
from collections import Counter, defaultdict

import numpy as np

import kingpost as kp
from kingpost_plugins.engines.interface import Damping
from kingpost_records import load_records

ENGINES = [kp.create("engines", name) for name in ("compiled", "opensees")]
LIMITS = {"periods": 0.001, "capacity curve": 0.01, "peak drifts": 0.01, "plastic energy": 0.02}
RECORDS = load_records(None)


def random_frames(study, rng):
    while True:
        design = {k: v.options[rng.integers(len(v.options))] for k, v in study.variables.items()}
        frame = study.evaluator.build(design)
        known = frame.screen()
        limits = [each for each in study.constraints if each.response in known]
        if all(each.excess(known[each.response]).max() <= 0 for each in limits):
            yield frame


def curves_apart(structures, mode, finer=1):
    """Compare base shears, as a share of the peak, while that is positive in both."""
    targets = np.linspace(0, 0.04 * structures[0].heights[-1], 80 * finer + 1)[1:]
    curves = [each.push(each.masses * mode).advance(targets).factors for each in structures]
    ends = [int(np.cumprod(curve > 0).sum()) for curve in curves]
    ours, theirs = (curve[: min(ends)] for curve in curves)
    apart = {"capacity curve": np.abs(ours - theirs).max() / theirs.max()}
    return apart, tuple(end / finer for end in ends)


def histories_apart(structures, period, record, pgv, finer=1):
    part, dt = record.scaled_to("pgv", pgv).window(6, strongest=True), 0.01 / finer
    ground = np.interp(
        np.arange(600 * finer) * dt, np.arange(part.npts) * part.dt, part.acceleration
    )
    damping = Damping(stiffness=0.02 * period / np.pi)
    ours, theirs = (each.shake(ground, dt, damping) for each in structures)
    apart = {
        "peak drifts": np.abs(ours.peak_drifts / theirs.peak_drifts - 1).max(),
        # A frame that stays elastic has no energy to take a share of: 1 J stands in.
        "plastic energy": abs(ours.plastic_energy - theirs.plastic_energy)
        / max(theirs.plastic_energy, 1.0),
    }
    return apart, (ours.outcome.value, theirs.outcome.value)


def compare(name, count):
    rng, found, ends = np.random.default_rng(1), defaultdict(list), Counter()

    def note(label, measure, *arguments):
        apart, (our_end, their_end) = measure(*arguments)
        ends[their_end if isinstance(their_end, str) else "pushes"] += 1
        for figure, value in apart.items():
            found[figure].append(value)
        if our_end != their_end or any(value > LIMITS[figure] for figure, value in apart.items()):
            print(f"  outlier, {label}: {apart}, compiled and OpenSees end {our_end, their_end}")
            print(f"    with shorter steps: {measure(*arguments, finer=4)}", flush=True)

    frames = random_frames(kp.load(name), rng)
    for number in range(1, count + 1):
        frame = next(frames)
        structures = [engine.open(frame) for engine in ENGINES]
        ours, theirs = (each.modes(3) for each in structures)
        found["periods"].append(np.abs(ours.periods / theirs.periods - 1).max())
        note(f"design {number}", curves_apart, structures, theirs.shapes[0])
        for record, pgv in zip(RECORDS, rng.uniform(0.5, 1.5, len(RECORDS)), strict=True):
            label = f"design {number}, {record.name} at {pgv:.2f} m/s"
            note(label, histories_apart, structures, theirs.periods[0], record, pgv)
    print(f"{name}: {dict(ends)}")
    for figure, values in found.items():
        print(
            f"  {figure:15} median {np.median(values):.1e}, largest {max(values):.1e}; "
            f"{sum(value > LIMITS[figure] for value in values)} of {len(values)} "
            f"beyond {LIMITS[figure]:.1%}",
            flush=True,
        )


if __name__ == "__main__":
    for study in ("five-storey", "nine-storey"):
        compare(study, int(sys.argv[1]) if len(sys.argv) > 1 else 100)
