"""Arguments that several commands take."""

import argparse
import contextlib
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import kingpost as kp
from kingpost.factory import read_options

if TYPE_CHECKING:
    from kingpost.study import Study

Action = Callable[[argparse.Namespace], int | None]


def add_study(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study", metavar="STUDY", help="a name from `kingpost studies`, or a .py file"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="an option of the study; may be repeated",
    )


def load_study(args: argparse.Namespace) -> "Study":
    # What a study file prints must not end up in a command's JSON.
    with contextlib.redirect_stdout(sys.stderr):
        return kp.load(args.study, **read_options(args.set, "--set"))


def add_design(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--design",
        required=True,
        metavar="NAME=VALUE,...",
        help="a value for each variable; or DIR:N for design N of a run folder",
    )


def read_design(study: "Study", args: argparse.Namespace) -> dict[str, Any]:
    from kingpost.encoding import Encoding

    folder, _, number = args.design.rpartition(":")
    if number.isdigit() and ("=" not in folder or Path(folder).is_dir()):
        return study.decode(kp.open(folder).design(int(number)))
    # A comma starts a new pair only if an equals sign follows, as names may hold commas.
    pairs = re.split(r",(?=[^,]*=)", args.design.strip().rstrip(","))
    values = read_options(pairs, "--design")
    if len(values) < len(pairs):
        raise kp.InputError("--design gives one variable twice: keep one value for each.")
    encoding = Encoding(study.variables)
    return encoding.decode(encoding.encode(values))


def add_jobs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--jobs", type=int, default=-1, metavar="N", help="worker processes (default: all cores)"
    )


def add_timeout(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--timeout", type=float, metavar="S", help="seconds after which a design has failed"
    )


def add_backend(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--backend",
        metavar="NAME",
        help="a joblib backend: sequential for a debugger, dask for a cluster",
    )
