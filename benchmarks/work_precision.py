#!/usr/bin/python3
"""Draw the work-precision diagram of the `schemes` benchmark, and print each scheme's costs.

    schemes --benchmark_out=schemes.json && work_precision.py schemes.json diagram.png
"""

import argparse
import json
import math
from collections import defaultdict
from itertools import pairwise
from pathlib import Path

from matplotlib import colormaps
from matplotlib.figure import Figure

Run = dict[str, float]
ERRORS = (1e-3, 1e-8)
MILLISECONDS = {"ns": 1e-6, "us": 1e-3, "ms": 1.0, "s": 1e3}


def read_runs(path: Path) -> dict[str, list[Run]]:
    """Each scheme's successful runs, from the longest step to the shortest.

    A scheme's name leaves out the parts that all share.
    """
    schemes: dict[str, list[Run]] = defaultdict(list)
    for entry in json.loads(path.read_text(encoding="utf-8"))["benchmarks"]:
        if entry["run_type"] == "iteration" and not entry.get("error_occurred"):
            run = {key: entry[key] for key in ("step", "error", "evaluations", "energy_defect")}
            run["time"] = entry["cpu_time"] * MILLISECONDS[entry["time_unit"]]
            schemes[entry["label"]].append(run)
    shared = set.intersection(*(set(label.split("/")) for label in schemes)) if schemes else set()
    return {", ".join(part for part in label.split("/") if part not in shared) or label:
            sorted(runs, key=lambda run: -run["step"]) for label, runs in schemes.items()}


def cost_at(runs: list[Run], cost: str, error: float) -> float | None:
    """The cost of that error, between the two runs that bracket it."""
    for coarse, fine in pairwise(runs):
        if coarse["error"] >= error > fine["error"] > 0.0:
            share = math.log(coarse["error"] / error) / math.log(coarse["error"] / fine["error"])
            return coarse[cost] * math.pow(fine[cost] / coarse[cost], share)
    return None


def observed_order(runs: list[Run]) -> float:
    """From the two shortest steps whose errors are well above round-off."""
    clean = [run for run in runs if run["error"] > 1e-12]
    if len(clean) < 2:
        return math.nan
    coarse, fine = clean[-2:]
    return math.log(coarse["error"] / fine["error"]) / math.log(coarse["step"] / fine["step"])


def print_table(schemes: dict[str, list[Run]]) -> None:
    columns = [(cost, error) for error in ERRORS for cost in ("evaluations", "time")]
    names = {"evaluations": "Evaluations", "time": "ms"}
    print("| Scheme | Order |", " | ".join(f"{names[c]} for {e:.0e}" for c, e in columns), "|")
    print("|---" * (len(columns) + 2) + "|")
    for name, runs in schemes.items():
        costs = (cost_at(runs, cost, error) for cost, error in columns)
        cells = ("" if cost is None else f"{float(f'{cost:.2g}'):,.10g}" for cost in costs)
        print(f"| {name} | {observed_order(runs):.1f} |", " | ".join(cells), "|")


def draw(schemes: dict[str, list[Run]], path: Path) -> None:
    figure = Figure(figsize=(13.0, 4.6), layout="constrained")
    panels = (("time", "error", "CPU time, ms", "error"),
              ("evaluations", "error", "fluid evaluations", "error"),
              ("step", "energy_defect", "step, s", "energy defect"))
    for index, (x, y, x_label, y_label) in enumerate(panels):
        axes = figure.add_subplot(1, len(panels), index + 1, xlabel=x_label, ylabel=y_label)
        for number, (name, runs) in enumerate(schemes.items()):
            axes.loglog([run[x] for run in runs], [max(run[y], 1e-16) for run in runs],
                        marker="os^vD"[number % 5], markersize=3.5, linewidth=1.2,
                        color=colormaps["tab20"]((2 * number + number // 10) % 20), label=name)
        axes.grid(alpha=0.3)
    axes.legend(loc="center left", bbox_to_anchor=(1.02, 0.5), fontsize="small")
    figure.savefig(path, dpi=90)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("results", type=Path, help="the JSON file of --benchmark_out")
    parser.add_argument("picture", type=Path)
    options = parser.parse_args()
    try:
        schemes = read_runs(options.results)
        if not schemes:
            raise ValueError("it holds no successful run")
    except (OSError, ValueError, KeyError) as error:
        parser.error(f"{options.results} is not the output of the schemes benchmark: {error}")
    print_table(schemes)
    draw(schemes, options.picture)


if __name__ == "__main__":
    main()
