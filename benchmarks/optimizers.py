"""All optimisers on the two classic trusses: the table of docs/optimizers.md.

python benchmarks/optimizers.py [--budget 20000] [--seeds 5]
"""

import argparse
import sys
from collections import defaultdict

import kingpost as kp

FRONTS = ["ceatm", "lws", "mopso", "mohpso", "mgso", "sa", "ts", "nsga2"]
WEIGHTS = ["es", "cea", "hpso", "ga"]
#: Heading, study, its options, and the hypervolume's reference point in pounds and inches.
COLUMNS = [
    ("ten-bar front", "ten-bar", {}, (15_000, 8)),
    ("ten-bar weight", "ten-bar", {"objectives": ["weight"]}, None),
    ("25-bar weight", "twenty-five-bar", {"objectives": ["weight"], "shape": False}, None),
    ("25-bar front", "twenty-five-bar", {}, (1_000, 1)),
]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--budget", type=int, default=20_000)
    parser.add_argument("--seeds", type=int, default=5)
    args = parser.parse_args()

    cells: dict[str, dict[str, str]] = defaultdict(dict)
    for heading, name, options, reference in COLUMNS:
        comparison = kp.compare(
            kp.load(name, engine="compiled", **options),
            FRONTS if reference else WEIGHTS,
            args.seeds,
            args.budget,
            reference=reference,
            backend="sequential",
        )
        print(f"{heading}\n{comparison}\n", file=sys.stderr, flush=True)
        early = comparison.progress.loc[args.budget / 10 :].iloc[0]
        for label, runs in comparison.runs.groupby("optimizer"):
            if reference:
                cell = f"{early[label].median():.3f} → {runs['hypervolume'].median():.4f}"
            else:
                cell = f"{runs['best'].min():.2f} / {runs['best'].median():.2f}"
            cells[label][heading] = cell
            print(label, cell, file=sys.stderr, flush=True)

    headings = [column[0] for column in COLUMNS]
    print("| Optimiser |", " | ".join(headings), "|\n|---|" + "---|" * len(headings))
    for label in FRONTS + WEIGHTS:
        print(f"| `{label}` |", " | ".join(cells[label].get(h, "") for h in headings), "|")


if __name__ == "__main__":
    main()
