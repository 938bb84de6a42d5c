"""A swept, tapered cantilever plate, solved for its modes by CalculiX (Debian's calculix-ccx).

`calculix.py FOLDER` solves the default plate there, and prints its frequencies.
"""

import math
import os
import re
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Plate:
    """In SI units, with the root's leading edge at the origin, x aft and y along the span.

    The default planform is that of the AGARD 445.6 wing.
    """

    root_chord: float = 0.5587
    tip_chord: float = 0.3682
    span: float = 0.762
    sweep_deg: float = 45.0  # of the quarter chord
    thickness: float = 0.006
    youngs_modulus: float = 70e9
    poisson_ratio: float = 0.3
    density: float = 2700.0

    def point(self, along_chord: float, along_span: float) -> tuple[float, float]:
        chord = self.root_chord + along_span * (self.tip_chord - self.root_chord)
        y = along_span * self.span
        quarter = 0.25 * self.root_chord + y * math.tan(math.radians(self.sweep_deg))
        return quarter + (along_chord - 0.25) * chord, y


def deck(plate: Plate, modes: int, cells: int) -> str:
    """`cells` by `cells` shells of eight nodes, clamped at y = 0."""
    side = 2 * cells + 1

    def node(i: int, j: int) -> int:
        return 1 + i + side * j

    lines = ["*NODE, NSET=NALL"]
    for j in range(side):
        for i in range(0, side, 1 + j % 2):
            x, y = plate.point(i / (side - 1), j / (side - 1))
            lines.append(f"{node(i, j)}, {x:.12f}, {y:.12f}, 0")
    lines.append("*ELEMENT, TYPE=S8R, ELSET=EALL")
    ring = ((0, 0), (2, 0), (2, 2), (0, 2), (1, 0), (2, 1), (1, 2), (0, 1))
    for k in range(cells * cells):
        i, j = 2 * (k % cells), 2 * (k // cells)
        lines.append(", ".join(map(str, [k + 1, *(node(i + a, j + b) for a, b in ring)])))
    lines += ["*BOUNDARY", *(f"{node(i, 0)}, 1, 6" for i in range(side))]
    lines += ["*MATERIAL, NAME=PLATE", "*ELASTIC",
              f"{plate.youngs_modulus:.9e}, {plate.poisson_ratio}", "*DENSITY", f"{plate.density}",
              "*SHELL SECTION, ELSET=EALL, MATERIAL=PLATE", f"{plate.thickness}",
              "*STEP", "*FREQUENCY", f"{modes}", "*NODE FILE", "U", "*END STEP"]
    return "\n".join(lines) + "\n"


def run(folder: Path, job: str, text: str) -> None:
    """Saves the deck `text` in `folder`, and solves it there."""
    (folder / f"{job}.inp").write_text(text, encoding="ascii")
    subprocess.run(["ccx", job], cwd=folder, check=True, capture_output=True,
                   env={**os.environ, "OMP_NUM_THREADS": "1"})


def solve(folder: Path, plate: Plate = Plate(), modes: int = 4,
          cells: int = 12) -> tuple[Path, list[float]]:
    """Runs CalculiX in `folder`. Returns its .frd, and the frequencies (rad/s) of its .dat."""
    run(folder, "plate", deck(plate, modes, cells))
    listing = (folder / "plate.dat").read_text(encoding="ascii")
    rows = re.findall(r"^ +\d+ +\S+E\S+ +(\S+E\S+) +\S+ +\S+$", listing, re.MULTILINE)
    return folder / "plate.frd", [float(frequency) for frequency in rows[:modes]]


if __name__ == "__main__":
    print(*solve(Path(sys.argv[1]), cells=20)[1])
