"""The drivers under mpirun. CTest sets COUPLET_MPIRUN to it, if they were built with MPI."""

import os
import unittest

import numpy as np

from plots.run import Array, read_frame
from support.drivers import DriverTest

TIGHT = ("--refine", 0.25, "--solver-tolerance", 1e-8, "--solver-steady-orders", 12)
SECTION = ("airfoil_flutter", *TIGHT, "--step", 2 ** -9)
SHORT = ("--end", 2 ** -7)


@unittest.skipUnless(os.environ.get("COUPLET_MPIRUN"), "build with MPI")
class Ranks(DriverTest):
    def history(self, ranks: int, *arguments: object) -> Array:
        self.ranks = ranks
        self.results(*map(str, arguments), "--out", "run")
        return np.loadtxt(self.folder / "run" / "history.csv", delimiter=",", skiprows=1)

    def assert_close(self, found: Array, wanted: Array, tolerance: float = 1e-6) -> None:
        """In each column, beside its largest entry. That of the defect is mere round-off."""
        scales = np.maximum(np.abs(wanted).max(axis=0), 1e-4)
        self.assertLess((np.abs(found - wanted) / scales).max(), tolerance)

    def test_one_two_and_four_give_the_same_history_and_pictures(self) -> None:
        run = (*SECTION, "--end", 2 ** -4, "--mover", "springs", "--coupling-tolerance", 1e-9,
               "--frames", 1)
        alone = self.history(1, *run)
        whole = read_frame(self.folder / "run" / "fields_000032.vtu")
        surface = np.loadtxt(self.folder / "run" / "surface.csv", delimiter=",", skiprows=1,
                             usecols=range(1, 5))
        for ranks in (2, 4):
            self.assert_close(self.history(ranks, *run), alone)
            self.assert_close(np.loadtxt(self.folder / "run" / "surface.csv", delimiter=",",
                                         skiprows=1, usecols=range(1, 5)), surface)
        self.assertIn("fields_000032.pvtu", (self.folder / "run" / "fields.pvd").read_text())
        self.assertFalse((self.folder / "run" / "fields_000032.vtu").exists())
        pieces = read_frame(self.folder / "run" / "fields_000032.pvtu")
        self.assert_close(pieces.points, whole.points)
        self.assert_close(pieces.point_data["pressure"], whole.point_data["pressure"])
        self.assertEqual(*(sum(map(len, mesh.cells)) for mesh in (whole, pieces)))

    def test_one_two_and_four_give_the_same_flutter_speed(self) -> None:
        for run in (("flutter_boundary", "--refine", 0.25, "--mach", 0.7),
                    ("wing_flutter", "--refine", 0.25, "--mode-count", 2)):
            speeds = []
            for self.ranks in (1, 2, 4):
                found = self.results(*map(str, run), "--linear-tolerance", 1e-6)
                speeds.append(found["flutter_speed"])
            self.assertLess(max(speeds) / min(speeds) - 1, 1e-4, run)

    def test_each_scheme_and_mover_works(self) -> None:
        for choice in (("--scheme", "conserving", "--mover", "elastic"),
                       ("--scheme", "esdirk4", "--mover", "radial-basis",
                        "--coupling-tolerance", 1e-9),
                       ("--scheme", "dual-time", "--end", 2 ** -9),
                       ("--scheme", "corrected", "--transpiration", "--mach", 0)):
            with self.subTest(choice):
                run = (*SECTION, *(() if "--end" in choice else SHORT), *choice)
                self.assert_close(self.history(2, *run), self.history(1, *run), 1e-5)

    def test_a_checkpoint_resumes_on_another_number(self) -> None:
        row = ("cascade_flutter", *TIGHT, "--blades", 3, "--kick-deg", 0.1)
        for run, option, unit in ((SECTION, "--end", 2 ** -7), (row, "--periods", 0.1)):
            run = (*run, "--coupling-tolerance", 1e-9)
            alone = self.history(1, *run, option, 3 * unit)
            self.history(2, *run, option, unit, "--checkpoint", "state")
            self.history(4, *run, option, 2 * unit, "--resume", "state", "--checkpoint", "state")
            self.assert_close(self.history(1, *run, option, 3 * unit, "--resume", "state"), alone)

    def test_an_error_is_told_once_and_ends_all(self) -> None:
        (self.folder / "run" / "fields_000000_1.vtu").mkdir(parents=True)
        self.ranks = 2
        for arguments, status, words in (
                (("--mover", "springs", "--initial-plunge", 500), 1, "inverts"),
                (("--out", "run"), 1, "cannot write"),
                (("--solver-most-steady-iterations", 2), 1, "has not converged"),
                (("--mover", "transfinite"), 2, "needs the whole grid"),
                (("--no-such-option",), 2, "airfoil_flutter:")):
            errors = self.call("airfoil_flutter", *TIGHT, *arguments, status=status).stderr
            self.assertEqual(errors.count(words), 1, errors)

    def test_own_equations_give_the_results_of_one(self) -> None:
        alone = self.results("carried_heat")
        self.ranks = 2
        for name, value in self.results("carried_heat").items():
            self.assertAlmostEqual(value / alone[name], 1, delta=0.02 if "linear" in name else 1e-4)

    def test_a_driver_with_no_grid_to_share_answers_once(self) -> None:
        alone = self.call("elastic_tube").stdout
        self.ranks = 2
        self.assertEqual(self.call("elastic_tube").stdout, alone)


if __name__ == "__main__":
    unittest.main()
