"""Bracketing against stepping, on random five-storey designs.

python benchmarks/ida_bracketing.py [--records SET] [--designs 30] [--engine compiled]
"""

import argparse
import time

import numpy as np

import kingpost as kp


def main():
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--records", help="files, a folder or a list; the bundled three by default")
    parser.add_argument("--designs", type=int, default=30)
    parser.add_argument("--engine", default="compiled")
    args = parser.parse_args()
    studies = {
        search: kp.load("five-storey", records=args.records, engine=args.engine, search=search)
        for search in ("stepping", "bracketing")
    }
    rng, variables = np.random.default_rng(1), studies["stepping"].variables
    designs = [
        {name: each.options[rng.integers(len(each.options))] for name, each in variables.items()}
        for _ in range(args.designs)
    ]
    studies["bracketing"].evaluate(designs[0], backend="sequential")  # compiles, if it must
    results, seconds = {search: [] for search in studies}, dict.fromkeys(studies, 0.0)
    for design in designs:
        for search, study in studies.items():
            began = time.process_time()
            results[search].append(study.evaluate(design, backend="sequential"))
            seconds[search] += time.process_time() - began
    counts = {s: np.mean([each["time_histories"] for each in results[s]]) for s in studies}
    for search in studies:
        print(f"{search}: {counts[search]:.1f} time histories a design, {seconds[search]:.1f} s")
    print(f"Bracketing needs {counts['bracketing'] / counts['stepping']:.1%} of the analyses.")
    pairs = list(zip(*results.values(), strict=True))
    apart = [pair for pair in pairs if pair[0]["collapse_level"] != pair[1]["collapse_level"]]
    print(f"The same pair of levels on {len(pairs) - len(apart)} of {len(pairs)} designs.")
    for stepped, bracketed in apart:
        print(
            f"  {stepped['collapse_intensity']:.3f} m/s by stepping, "
            f"{bracketed['collapse_intensity']:.3f} m/s by bracketing"
        )
    passed = sum(stepped.status == "feasible" for stepped, _ in pairs)
    unstable = sum(stepped["unstable"] for stepped, _ in pairs)
    print(f"{passed} pass the drift limit of 1/75; {unstable:.0f} collapse by instability.")


if __name__ == "__main__":
    main()
