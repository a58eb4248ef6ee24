"""The experiment of Ohsaki et al. (2007), set beside its Table 4.

    python benchmarks/ohsaki.py RECORDS FOLDER [--jobs N]

RECORDS lists the paper's three motions. Each of five searches analyses 3,000 five-storey designs on
the compiled engine, and OpenSees confirms its front. The runs are kept in FOLDER, and resume.
"""

import argparse
from pathlib import Path

import moocore
import numpy as np

import kingpost as kp

SEARCHES = ("sa:sharing=false", "sa", "ts:sharing=false", "ts", "nsga2")
#: Superior solutions are counted against the same search with sharing switched.
RIVALS = {"sa": "sa:sharing=false", "ts": "ts:sharing=false"}
RIVALS |= {without: with_sharing for with_sharing, without in RIVALS.items()}
#: Hypervolume is the share of this box, from 0 m³ and 0 kJ, that a front dominates.
VOLUME, ENERGY = 10.0, 7000.0
#: The volumes of the five designs in the paper's Table 5.
CHOSEN = (4.715, 5.328, 6.127, 7.013, 8.330)


def objectives(result):
    """Return the front's volumes in m³ and its energies in kJ, negated so that less is better."""
    return result.front[["volume", "plastic_energy"]].to_numpy() * (1, -1e-3)


def dominates(ours, theirs):
    """Return whether each of our designs (rows) dominates each of theirs (columns)."""
    ahead = theirs[None] - ours[:, None]
    return (ahead >= 0).all(axis=2) & (ahead > 0).any(axis=2)


def front_row(name, front, superior="", rejected=""):
    (least, most), (high, low) = np.sort(front[:, 0])[[0, -1]], -np.sort(front[:, 1])[[0, -1]]
    share = moocore.hypervolume(front, ref=(VOLUME, 0)) / (VOLUME * ENERGY)
    print(
        f"| {name} | {least:.2f}–{most:.2f} | {low:,.0f}–{high:,.0f} | {len(front)} "
        f"| {superior} | {rejected} | {share:.4f} |"
    )


def print_fronts(results):
    print("| Search | Volume | Energy | Solutions | Superior | Rejected | Hypervolume |")
    fronts = {name: objectives(result) for name, result in results.items()}
    for name, front in fronts.items():
        summary, rival = results[name].summary, fronts.get(RIVALS.get(name))
        superior = "" if rival is None else dominates(front, rival).any(axis=1).sum()
        rejected = (summary["rejected"] + summary["infeasible"]) / summary["evaluations"]
        front_row(name, front, superior, f"{rejected:.1%}")
    joint = moocore.filter_dominated(np.vstack(list(fronts.values())))
    front_row("all together", joint)
    for volume in CHOSEN:
        energy = -joint[joint[:, 0] <= volume, 1].min(initial=0)
        print(f"Most energy within {volume} m³: {energy:,.0f} kJ")


def print_costs(results):
    print("| Search | Search (s) | Confirmed | Confirmation (s) | Share | Disagreement | Left |")
    for name, result in results.items():
        summary, check = result.summary, result.summary["confirmation"]
        whole, again = summary["cpu_seconds"], check["cpu_seconds"]
        print(
            f"| {name} | {whole - again:.0f} | {check['analysed_again']} | {again:.0f} "
            f"| {again / whole:.0%} | {check['largest_disagreement'] or 0:.3%} "
            f"| {check['left_the_front']} |   failed {summary['failed']}, "
            f"fell back {check['fell_back']}, unconfirmed {check['unconfirmed']}, "
            f"{result.designs['time_histories'].mean():.1f} histories a feasible design"
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("records")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--jobs", type=int, default=-1)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--searches", nargs="+", default=SEARCHES)
    parser.add_argument("--no-confirm", action="store_true")
    args = parser.parse_args()
    study = kp.load("five-storey", records=args.records, engine="compiled")
    results = {
        name: study.run(
            optimizer=name,
            budget=3000,
            seed=args.seed,
            jobs=args.jobs,
            out=args.folder / f"{name.replace(':sharing=false', '-unshared')}-{args.seed}",
            confirm=not args.no_confirm,
        )
        for name in args.searches
    }
    print_fronts(results)
    print_costs(results)


if __name__ == "__main__":
    main()
