"""The limit cycle of Leyland et al. 2000, on two kinds of grid with two movers."""

import csv
import math
import unittest

from support.drivers import DriverTest


class LimitCycle(DriverTest):
    def amplitude(self, *grid: str) -> float:
        """Half the swing of the pitch, in degrees. An inverted cell would fail the run."""
        results = self.results("airfoil_flutter", "--reduced-velocity", 6.928, "--end", 2.7, *grid,
                               "--out", "run", "--frames", 1)
        with (self.folder / "run" / "history.csv").open() as file:
            rows = [(float(row["time"]), float(row["pitch"])) for row in csv.DictReader(file)]

        def swing(start: float, end: float) -> float:
            pitch = [value for time, value in rows if start <= time <= end]
            return math.degrees(max(pitch) - min(pitch)) / 2

        earlier, last = swing(2.1, 2.4), swing(2.4, 2.7)
        print(*grid, f"{earlier:.3f} then {last:.3f} deg", results)
        self.assertGreater(last, 2 * swing(0, 0.1))
        self.assertAlmostEqual(earlier / last, 1, delta=0.02)
        return last

    def test_springs_on_triangles_and_transfinite_on_quadrilaterals_agree(self) -> None:
        springs = self.amplitude("--mover", "springs", "--triangles")
        self.assertAlmostEqual(self.amplitude("--mover", "transfinite") / springs, 1, delta=0.1)


if __name__ == "__main__":
    unittest.main()
