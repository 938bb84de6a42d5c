#!/usr/bin/python3
"""Compare CPU times of compiling: the README's airfoil program with couplet::compiled and without,
and, given a commit, the README's test command from cold there and in this checkout."""

import argparse
import json
import resource
import shlex
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def cpu_seconds(command: list[str], folder: Path) -> float:
    """Runs `command`, and returns the CPU time of it and of all that it started."""
    def used() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = used()
    subprocess.run(command, cwd=folder, check=True, stdout=subprocess.DEVNULL)
    return used() - before


def compare_airfoil(scratch: Path) -> None:
    """The flags are those that a user's Release build gets from the release preset's package."""
    subprocess.run(["cmake", "--preset", "release"], cwd=ROOT, check=True,
                   stdout=subprocess.DEVNULL)
    units = json.loads((ROOT / "build" / "release" / "compile_commands.json").read_text())
    unit = next(unit for unit in units if unit["file"].endswith("consumer/flutter.cpp"))
    words = shlex.split(unit["command"])
    shared = [word for word in words[:words.index("-o")] if not word.startswith(("-W", "--param"))]
    command = [*shared, "-O3", "-c", unit["file"]]
    compiled = cpu_seconds(command, scratch)
    alone = cpu_seconds([*command, "-UCOUPLET_COMPILED"], scratch)
    print(f"airfoil program: {compiled:.1f} s with couplet::compiled, {alone:.1f} s without, "
          f"ratio {compiled / alone:.2f}")


def cold_tests(commit: str, folder: Path) -> float:
    folder.mkdir()
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True)
    subprocess.run(["tar", "-x"], cwd=folder, input=archive.stdout, check=True)
    return cpu_seconds(["./cmake/quickstart.sh", "test"], folder)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", metavar="COMMIT", help="also time the tests of HEAD and this")
    commit = parser.parse_args().against
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        compare_airfoil(scratch)
        if commit:
            then, now = cold_tests(commit, scratch / "then"), cold_tests("HEAD", scratch / "now")
            print(f"tests from cold: {now:.0f} s, {then:.0f} s at {commit}, ratio {now / then:.2f}")


if __name__ == "__main__":
    main()
