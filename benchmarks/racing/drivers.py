"""Runs the example drivers on one thread, and takes their CPU time."""

import argparse
import resource
import subprocess
from collections.abc import Sequence
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def parse(description: str | None) -> tuple[Path, list[str]]:
    """The folder of the drivers, and the options that are left for them."""
    parser = argparse.ArgumentParser(description=description, allow_abbrev=False)
    parser.add_argument("--examples", type=Path, default=ROOT / "build" / "release" / "examples",
                        help="the folder of the drivers")
    arguments, others = parser.parse_known_args()
    return arguments.examples, others


class Driver:
    def __init__(self, folder: Path, name: str, options: Sequence[str] = ()) -> None:
        if not (folder / name).is_file():
            raise SystemExit(f"there is no {folder / name}; build the target \"examples\"")
        self.command = [str(folder / name), "--threads=1", *options]

    def run(self, *options: str) -> dict[str, float]:
        """The driver's results, and its `seconds`."""
        before = resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime
        done = subprocess.run([*self.command, *options], capture_output=True, text=True,
                              check=False)
        if done.returncode != 0:
            raise SystemExit(done.stderr)
        pairs = (line.split(" = ") for line in done.stdout.splitlines())
        return {"seconds": resource.getrusage(resource.RUSAGE_CHILDREN).ru_utime - before,
                **{name: float(value) for name, value in pairs}}

    def fastest(self, *options: str) -> dict[str, float]:
        """The quickest of three runs."""
        return min((self.run(*options) for _ in range(3)), key=lambda results: results["seconds"])
