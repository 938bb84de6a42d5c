#!/usr/bin/python3
"""Race Couplet against SU2 on one mesh, and print answers, times, memory and the ratio.

The two take turns, and are timed as whole processes with their steady start. An untimed run with a
quarter of the step and tight tolerances then shows how converged Couplet's timed answer is.
The mesh has the markers "airfoil" and "farfield", and a chord from (0, 0) to (1, 0). For the
case "shedding" it has "cylinder" and "farfield", and a unit diameter.
SU2 comes from conda-forge: micromamba create -p su2 -c conda-forge su2
"""

import argparse
import math
import shutil
import statistics
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from racing.cases import INVISCID_CASES, Answer, Case, Options
from racing.stopwatch import Stopwatch
from racing.su2 import Su2
from racing.viscous_cases import VISCOUS_CASES

ROOT = Path(__file__).resolve().parents[1]
CASES = INVISCID_CASES | VISCOUS_CASES


@dataclass
class Lap:
    answer: Answer
    seconds: float
    kilobytes: int


def run_couplet(driver: Path, options: Options) -> Lap:
    watch = Stopwatch()
    lines = watch.run([driver, *(f"--{name}={value}" for name, value in options.items())])
    answer = {name: float(value) for name, value in
              (line.split(" = ") for line in lines.splitlines())}
    return Lap(answer, watch.seconds, watch.kilobytes)


def run_su2(case: Case, arguments: argparse.Namespace) -> Lap:
    with tempfile.TemporaryDirectory() as folder:
        su2 = Su2(arguments.su2, arguments.cores, arguments.mesh, Path(folder),
                  dict(arguments.su2_set))
        return Lap(case.run_su2(su2), su2.watch.seconds, su2.watch.kilobytes)


def print_row(name: str, *cells: object) -> None:
    print(f"{name:<20}", *(f"{cell:>12.5g}" if isinstance(cell, float) else f"{cell!s:>12}"
                           for cell in cells))


def race(name: str, arguments: argparse.Namespace) -> bool:
    """Prints the table of one case, and returns whether Couplet kept the rule of accuracy."""
    case = CASES[name]
    driver = arguments.examples / case.driver
    options = {"mesh": arguments.mesh, "threads": arguments.cores, **case.options,
               **dict(arguments.set)}
    theirs, ours = [], []
    for lap in range(1, arguments.laps + 1):
        theirs.append(run_su2(case, arguments))
        ours.append(run_couplet(driver, options))
        print(f"{name}, lap {lap}: SU2 {theirs[-1].seconds:.3g} s, "
              f"Couplet {ours[-1].seconds:.3g} s", file=sys.stderr)
    answer = ours[-1].answer
    converged = run_couplet(driver, options | case.refinement(options, answer)).answer

    print_row(f"== {name}", "SU2", "Couplet", "converged")
    for quantity, value in theirs[-1].answer.items():
        print_row(quantity, value, answer.get(quantity, math.nan),
                  converged.get(quantity, math.nan))
    times = [statistics.median(lap.seconds for lap in laps) for laps in (theirs, ours)]
    print_row("median time (s)", *times)
    print_row("peak memory (MB)", *(max(lap.kilobytes for lap in laps) * 1024 / 1e6
                                    for laps in (theirs, ours)))
    fair, words = case.judge(answer, converged)
    print(f"ratio of times: {times[0] / times[1]:.3g}; {words}{'' if fair else ': NOT FAIR'}\n",
          flush=True)
    return fair


def setting(word: str) -> tuple[str, str]:
    name, value = word.split("=", 1)
    return name, value


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("mesh", type=lambda word: Path(word).resolve(), help="a .su2 file")
    parser.add_argument("--cases", nargs="+", choices=CASES, default=list(INVISCID_CASES))
    parser.add_argument("--laps", type=int, default=3, help="runs of each program (3)")
    parser.add_argument("--cores", type=int, default=1,
                        help="Couplet's threads and SU2's MPI ranks (1); with several, SU2's "
                             "memory is that of its largest rank")
    parser.add_argument("--su2", default="SU2_CFD", help="the program, if it is not on PATH")
    parser.add_argument("--examples", type=Path, default=ROOT / "build" / "release" / "examples",
                        help="the folder of Couplet's drivers")
    parser.add_argument("--set", type=setting, action="append", default=[], metavar="NAME=VALUE",
                        help="an option of Couplet's driver, without its leading dashes")
    parser.add_argument("--su2-set", type=setting, action="append", default=[],
                        metavar="KEY=VALUE", help="an option of every SU2 process")
    arguments = parser.parse_args()

    drivers = [arguments.examples / CASES[name].driver for name in arguments.cases]
    for holds, fix in (
            (arguments.mesh.is_file(), f"there is no mesh {arguments.mesh}"),
            (min(arguments.laps, arguments.cores) >= 1, "--laps and --cores must be at least 1"),
            (shutil.which(arguments.su2), f"cannot run {arguments.su2}; give --su2 PATH/SU2_CFD"),
            (shutil.which("time"), "GNU time measures the memory; install the package \"time\""),
            (all(map(Path.is_file, drivers)),
             f"{arguments.examples} lacks a driver; build the target \"examples\"")):
        if not holds:
            parser.error(fix)
    arguments.su2 = Path(shutil.which(arguments.su2) or "").absolute()

    fair = [race(name, arguments) for name in arguments.cases]
    print("conda-forge builds SU2 for any x86-64; the release preset builds Couplet for this one.")
    sys.exit(0 if all(fair) else 1)


if __name__ == "__main__":
    main()
