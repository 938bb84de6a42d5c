#!/usr/bin/python3
"""Run airfoil_flutter with each scheme as the step rises, as in figures 10 to 12 of Leyland et al.

Prints a table of growth rate, energy defect and fluid evaluations, and draws them with the pitch.
Further options go to the driver.
"""

import argparse
import csv
import math
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

SCHEMES = ("prediction1", "prediction2", "corrected", "iterated", "conserving", "esdirk4",
           "dual-time")


@dataclass
class Run:
    """`results` is empty if the run failed; the history then ends early."""

    results: dict[str, float]
    time: list[float]
    pitch: list[float]

    def get(self, name: str) -> float:
        return self.results.get(name, math.nan)


def simulate(command: list[str]) -> Run:
    with tempfile.TemporaryDirectory() as folder:
        done = subprocess.run([*command, "--out", folder, "--frames", "0"], capture_output=True,
                              text=True, check=False)
        if done.returncode not in (0, 1):
            sys.exit(done.stderr)
        with Path(folder, "history.csv").open(newline="", encoding="utf-8") as file:
            rows = list(csv.DictReader(file))
    print(*command[1:], ":", done.stderr.splitlines()[-1], file=sys.stderr)
    pairs = (line.split(" = ") for line in done.stdout.splitlines())
    return Run({name: float(value) for name, value in pairs}, [float(row["time"]) for row in rows],
               [math.degrees(float(row["pitch"])) for row in rows])


def print_table(steps: list[float], runs: dict[str, list[Run]]) -> None:
    for name, form in (("growth_rate", ".2f"), ("energy_defect", ".0e"), ("evaluations", ",.0f")):
        print(f"\n| `{name}` |", " | ".join(f"{1e3 * step:g} ms" for step in steps), "|")
        print("|---" * (len(steps) + 1) + "|")
        for scheme, row in runs.items():
            cells = (format(run.get(name), form) if run.results else "fails" for run in row)
            print(f"| `{scheme}` |", " | ".join(cells), "|")


def draw(steps: list[float], runs: dict[str, list[Run]], path: Path) -> None:
    figure = Figure(figsize=(11.0, 7.0), layout="constrained")
    panels = figure.subplot_mosaic([["growth_rate", "energy_defect"], ["pitch", "pitch"]])
    for number, (scheme, row) in enumerate(runs.items()):
        for name in ("growth_rate", "energy_defect"):
            panels[name].semilogx([1e3 * step for step in steps], [run.get(name) for run in row],
                                  marker="os^vD"[number % 5], markersize=4, label=scheme)
        panels["pitch"].plot(row[-1].time, row[-1].pitch, linewidth=0.9)
    for name in ("growth_rate", "energy_defect"):
        panels[name].set_xticks([1e3 * s for s in steps], [f"{1e3 * s:g}" for s in steps])
        panels[name].minorticks_off()
    panels["growth_rate"].set(xlabel="step, ms", ylabel="growth rate, 1/s")
    panels["energy_defect"].set(xlabel="step, ms", ylabel="energy defect", yscale="log")
    panels["pitch"].set(xlabel="time, s", ylabel=f"pitch at a step of {1e3 * steps[-1]:g} ms, deg")
    panels["energy_defect"].legend(loc="center left", bbox_to_anchor=(1.02, 0.5))
    for axes in panels.values():
        axes.grid(alpha=0.3)
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("driver", type=Path, help="the program airfoil_flutter")
    parser.add_argument("picture", type=Path)
    parser.add_argument("--steps", type=float, nargs="+", default=[2.5e-4, 1e-3, 2e-3, 3e-3])
    parser.add_argument("--schemes", nargs="+", default=SCHEMES)
    options, others = parser.parse_known_args()
    if not options.driver.is_file():
        parser.error(f"there is no {options.driver}; build airfoil_flutter and give its path")
    runs = {scheme: [simulate([str(options.driver.resolve()), "--scheme", scheme,
                               "--step", str(step), *others]) for step in options.steps]
            for scheme in options.schemes}
    print_table(options.steps, runs)
    draw(options.steps, runs, options.picture)


if __name__ == "__main__":
    main()
