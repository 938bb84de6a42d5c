#!/usr/bin/python3
"""Compare the cost of a step in Leyland's limit cycle with one at small amplitude.

Times are the least CPU times of three runs on one thread, less that of the steady start. Other
options, such as --mover or --mesh, go to airfoil_flutter.
"""

import argparse
import resource
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
RUNS = {"small amplitude": (5.477, 0.33), "limit cycle": (6.928, 2.7)}


def run(command: list[str], velocity: float, end: float) -> dict[str, float]:
    """The driver's results, and its `seconds`."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
    done = subprocess.run([*command, f"--reduced-velocity={velocity}", f"--end={end}"],
                          capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    pairs = (line.split(" = ") for line in done.stdout.splitlines())
    return {"seconds": resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before,
            **{name: float(value) for name, value in pairs}}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, allow_abbrev=False)
    parser.add_argument("--examples", type=Path, default=ROOT / "build" / "release" / "examples",
                        help="the folder of the drivers")
    arguments, others = parser.parse_known_args()
    driver = arguments.examples / "airfoil_flutter"
    if not driver.is_file():
        parser.error(f"there is no {driver}; build the target \"examples\"")

    command = [str(driver), "--threads=1", *others]
    costs = []
    for name, (velocity, end) in RUNS.items():
        start, whole = (min((run(command, velocity, time) for _ in range(3)),
                            key=lambda results: results["seconds"]) for time in (0.0, end))
        seconds, evaluations = ((whole[key] - start[key]) / whole["steps"]
                                for key in ("seconds", "evaluations"))
        print(f"{name}: {whole['largest_pitch_deg']:.3g} deg, {1e3 * seconds:.3g} ms and "
              f"{evaluations:.3g} evaluations a step")
        costs.append(seconds)
    print(f"ratio of times: {costs[1] / costs[0]:.2f}")


if __name__ == "__main__":
    main()
