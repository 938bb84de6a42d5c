"""Flows on generated grids, on users' own files, and on what the real Gmsh writes."""

import math
import shutil
import subprocess
import unittest

from support.drivers import DriverTest
from support.meshes import public

SUBSONIC = ("--mach", 0.5, "--angle-deg", 1.25)
FORMATS = [("-format", version, *binary) for version in ("msh22", "msh41")
           for binary in ((), ("-bin",))]

GEOMETRY = """
For k In {0:119}
  x = (1 + Cos(2 * Pi * k / 120)) / 2;
  y = 0.6 * (0.2969 * Sqrt(x) - 0.126 * x - 0.3516 * x^2 + 0.2843 * x^3 - 0.1036 * x^4);
  Point(k + 1) = {x, k < 60 ? y : -y, 0};
EndFor
Spline(1) = {1:61}; Spline(2) = {61:120, 1};
Point(200) = {0.5, 0, 0}; Point(201) = {20.5, 0, 0}; Point(202) = {-19.5, 0, 0};
Circle(3) = {201, 200, 202}; Circle(4) = {202, 200, 201};
Curve Loop(1) = {3, 4}; Curve Loop(2) = {1, 2}; Plane Surface(1) = {1, 2};
Field[1] = Distance; Field[1].PointsList = {1, 61};
Field[2] = MathEval; Field[2].F = "0.002 + 0.12 * F1"; Background Field = 2;
Mesh.MeshSizeExtendFromBoundary = 0;
"""
WALL = 'Physical Curve("airfoil") = {1, 2}; Physical Surface("fluid") = {1};\n'
FAR_FIELD = 'Physical Curve("farfield") = {3, 4};\n'


class PublicFiles(DriverTest):
    def converged(self, *arguments: object) -> None:
        results = self.results("airfoil_steady", "--mach", 0.5, *arguments)
        print(*arguments, results)
        self.assertGreaterEqual(results["residual_drop"], 8)
        # There is no drag but the scheme's own, and that of a blunt base.
        self.assertLess(abs(results["drag"]), 0.01)

    def test_every_coordinate_file_converges(self) -> None:
        files = sorted(public("airfoils").glob("*.dat"))
        self.assertTrue(files)
        for path in files:
            with self.subTest(path.name):
                self.converged("--airfoil", path)

    def test_a_mesh_of_triangles_and_quadrilaterals_converges(self) -> None:
        self.converged("--mesh", public("meshes/naca64a010-hybrid.su2"))

    def test_lehrfem_samples_are_refused_with_place_and_fix(self) -> None:
        """None of them has its whole boundary in physical groups."""
        files = sorted(public("gmsh").glob("*.msh"))
        self.assertTrue(files)
        for path in files:
            fix = "gmsh -order 1" if "second_order" in path.name else "Physical Curve"
            self.assertRegex(self.call("airfoil_steady", "--mesh", path, status=2).stderr,
                             rf"{path.name}(:|: byte )\d+: .*{fix}")


@unittest.skipUnless(shutil.which("gmsh"), "install gmsh")
class Gmsh(DriverTest):
    def mesh(self, *options: str, groups: str = WALL + FAR_FIELD) -> tuple[str, str]:
        (self.folder / "wing.geo").write_text(GEOMETRY + groups)
        subprocess.run(["gmsh", "-2", "wing.geo", "-o", "wing.msh", *options], cwd=self.folder,
                       check=True, capture_output=True)
        return "--mesh", "wing.msh"

    def test_every_format_gives_the_same_loads(self) -> None:
        extras = ((), ("-save_parametric",), ("-part", "3"))
        ways = [(*way, *extra) for extra in extras for way in FORMATS]
        ways += [("-format", "msh41", "-save_all"), ("-format", "su2")]
        runs = [self.results("airfoil_steady", *SUBSONIC, *self.mesh(*way)) for way in ways]
        # Vassberg and Jameson's lift, on a coarse mesh with a near far field.
        self.assertAlmostEqual(runs[0]["lift"] / 0.18, 1, delta=0.06)
        for load in ("lift", "drag", "moment"):
            values = [run[load] for run in runs]
            print(f"{load} {values[0]:.6f}: spread {max(values[:4]) - min(values[:4]):.1e} over "
                  f"the four formats, {max(values) - min(values):.1e} over all")
            self.assertLess(max(values) - min(values), 1e-7)

    def test_cells_that_grow_too_fast_are_doubted_and_their_error_is_found(self) -> None:
        fast_growth = 'Field[2].F = "0.015 + 0.35 * F1";\n'
        coarse = self.mesh(groups=WALL + FAR_FIELD + fast_growth)
        self.assertRegex(self.call("airfoil_flutter", *coarse, "--end", 0.2).stderr,
                         "doubt: the grid is coarse.*finer --mesh")
        found = self.results("flutter_boundary", *coarse, "--verify")
        print(found["flutter_speed"], "+-", found["flutter_speed_error"])
        # SU2 flutters at 4.8 with JST, on a fine mesh.
        self.assertLess(abs(found["flutter_speed"] - 4.8), found["flutter_speed_error"])
        self.assertNotIn("doubt", self.call("flutter_boundary", *self.mesh()).stderr)

    def test_saved_topology_and_new_style_partitions_change_nothing(self) -> None:
        def lift(*options: str, setting: str = "") -> float:
            mesh = self.mesh(*options, groups=WALL + FAR_FIELD + setting)
            return self.results("airfoil_steady", *SUBSONIC, *mesh)["lift"]

        plain = lift()
        self.assertAlmostEqual(lift("-format", "msh22", setting="Mesh.SaveTopology = 1;\n"), plain)
        for version in ("msh22", "msh41"):
            self.assertAlmostEqual(lift("-format", version, "-part", "3", "-part_ghosts",
                                        setting="Mesh.PartitionOldStyleMsh2 = 0;\n"), plain)

    def test_one_partition_alone_is_refused_with_the_fix(self) -> None:
        for version in ("msh22", "msh41"):
            self.mesh("-format", version, "-part", "3", "-part_split")
            self.assertIn("without -part_split",
                          self.call("airfoil_steady", "--mesh", "wing_2.msh", status=2).stderr)

    def test_what_cannot_be_read_is_refused_with_place_and_fix(self) -> None:
        for way in FORMATS:
            for options, groups, fix in ((("-order", "2"), WALL + FAR_FIELD, "gmsh -order 1"),
                                         ((), "", "no physical groups"),
                                         ((), WALL, "the boundary is open"),
                                         ((), FAR_FIELD, "Physical Surface")):
                with self.subTest(way=way, fix=fix):
                    mesh = self.mesh(*way, *options, groups=groups)
                    self.assertRegex(self.call("airfoil_steady", *mesh, status=2).stderr,
                                     rf"wing.msh(:|: byte )\d+: .*{fix}")


class VassbergJameson(DriverTest):
    """NACA 0012 at 1.25 degrees. The ranges span the three codes of Vassberg and Jameson 2010."""

    def refined(self, mach: float, *more: object) -> tuple[list[float], list[float]]:
        """The lifts and the drags on three grids, each with half the spacing of the last."""
        runs = [self.results("airfoil_steady", "--mach", mach, "--angle-deg", 1.25,
                             "--trailing-edge", "extended", "--reference-chord", 1,
                             "--farfield-radius", 150, "--refine", refine, *more)
                for refine in (1, 2, 4)]
        print(f"Mach {mach}:", *(f"{run['lift']:.5f} {run['drag']:.6f};" for run in runs))
        return [run["lift"] for run in runs], [run["drag"] for run in runs]

    def assert_converges(self, values: list[float], low: float, high: float, *orders: int) -> None:
        """Richardson's limit is in the range, at the observed order and at each of `orders`."""
        coarse, medium, fine = values
        ratio = (medium - coarse) / (fine - medium)
        self.assertGreater(ratio, 1, "the changes must shrink, and keep their sign")
        for order in (math.log2(ratio), *orders):
            limit = fine + (fine - medium) / (2 ** order - 1)
            print(f"limit {limit:.5f} at order {order:.2f}")
            self.assertTrue(low <= limit <= high, f"{limit} at order {order}")

    # The lift is set at the sharp edge and at the shock, where the flow is not smooth and a limited
    # scheme is of first order at best. So it must reach the range at that order too.

    def test_subsonic(self) -> None:
        lifts, _ = self.refined(0.5)
        self.assert_converges(lifts, 0.1798, 0.1803, 1)
        # The exact drag is zero. With the far field's own removed, the rest is the scheme's error.
        _, drags = self.refined(0.5, "--vortex-correction")
        for coarse, fine in zip(drags, drags[1:]):
            self.assertGreater(math.log2(abs(coarse / fine)), 1.7)

    def test_transonic(self) -> None:
        lifts, drags = self.refined(0.8)
        self.assert_converges(lifts, 0.348, 0.356, 1)
        self.assert_converges(drags, 0.0225, 0.0227)


if __name__ == "__main__":
    unittest.main()
