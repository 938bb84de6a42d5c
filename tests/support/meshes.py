"""Plane meshes for the tests of the airfoil drivers, and the public ones if they are at hand."""

import cmath
import csv
import math
import os
import unittest
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import meshio
import numpy as np

from support.drivers import ROOT


def public(name: str) -> Path:
    """A file or folder under COUPLET_DATA, which starts from the top of the checkout if relative.

    If it is not there the test fails, or is skipped if COUPLET_DATA is not set.
    """
    asked = os.environ.get("COUPLET_DATA")
    path = (ROOT / (asked or "data") / name).resolve()
    if path.exists():
        return path
    if asked:
        raise FileNotFoundError(f"COUPLET_DATA is set, but there is no {path}; put it there")
    raise unittest.SkipTest(f"set COUPLET_DATA to a folder that holds {name}")


@dataclass
class Mesh:
    points: list[complex]
    cells: list[list[int]]
    wall: set[int]

    @staticmethod
    def of_run(folder: Path) -> "Mesh":
        """The grid that `airfoil_steady --out` wrote."""
        frame = meshio.read(folder / "fields_000000.vtu")
        with (folder / "surface.csv").open() as file:
            wall = {int(row["node"]) for row in csv.DictReader(file)}
        return Mesh([complex(x, y) for x, y, _ in frame.points],
                    [cell for block in frame.cells for cell in block.data.tolist()], wall)

    def placed(self, shift: complex = 0, scale: float = 1, turn_deg: float = 0) -> "Mesh":
        factor = cmath.rect(scale, math.radians(turn_deg))
        return Mesh([shift + factor * point for point in self.points], self.cells, self.wall)

    def renumbered(self) -> "Mesh":
        random = np.random.default_rng(1)
        new = random.permutation(len(self.points)).tolist()
        cells = [[new[node] for node in self.cells[c]] for c in random.permutation(len(self.cells))]
        return Mesh([self.points[old] for old in np.argsort(new)], cells,
                    {new[node] for node in self.wall})

    def su2(self) -> str:
        uses = Counter(frozenset(pair) for cell in self.cells
                       for pair in zip(cell, cell[1:] + cell[:1]))
        boundary = [face for face, count in uses.items() if count == 1]
        lines = ["NDIME= 2", f"NELEM= {len(self.cells)}",
                 *(" ".join(map(str, [5 if len(cell) == 3 else 9, *cell])) for cell in self.cells),
                 f"NPOIN= {len(self.points)}", *(f"{z.real!r} {z.imag!r}" for z in self.points),
                 "NMARK= 2"]
        for name, on_wall in (("airfoil", True), ("farfield", False)):
            faces = [face for face in boundary if (face <= self.wall) == on_wall]
            lines += [f"MARKER_TAG= {name}", f"MARKER_ELEMS= {len(faces)}",
                      *(f"3 {first} {second}" for first, second in faces)]
        return "\n".join(lines) + "\n"
