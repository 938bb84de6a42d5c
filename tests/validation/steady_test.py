"""The steady solver with default options, on seeded cases and on meshes made for viscous flow."""

import math
import random
import statistics
import subprocess
import unittest

from support.drivers import DriverTest, command
from support.meshes import public
from support.sections import SEED


class Steady(DriverTest):
    def test_nearly_every_seeded_case_converges_and_the_rest_say_why(self) -> None:
        draw = random.Random(SEED)
        files = sorted(public("airfoils").glob("*.dat"))
        iterations, failures = [], 0
        for _ in range(300):
            digits = draw.choice(("00", "00", "14", "24", "44")) + f"{draw.randint(6, 21):02d}"
            # The square root is uniform, so half of the cases are below Mach 1.1.
            mach = draw.uniform(math.sqrt(0.01), math.sqrt(4)) ** 2
            case = ("--airfoil", draw.choice(files) if draw.random() < 0.5 else digits,
                    "--mach", f"{mach:.3g}", "--angle-deg", f"{draw.uniform(-3, 8):.3g}")
            done = subprocess.run(command("airfoil_steady", *case), capture_output=True, text=True,
                                  check=False)
            if done.returncode == 0:
                results = dict(line.split(" = ") for line in done.stdout.splitlines())
                self.assertGreaterEqual(float(results["residual_drop"]), 8)
                iterations.append(int(results["iterations"]))
            else:
                failures += 1
                self.assertRegex(done.stderr, r"near \(")
            if done.returncode != 0 or "doubt" in done.stderr:
                print(*case, done.stderr, flush=True)
        print(failures, "failed; median", statistics.median(iterations), "most", max(iterations))
        self.assertLessEqual(failures, 3)

    def test_meshes_with_a_boundary_layers_cells_converge(self) -> None:
        for mesh, mach, angle in (("viscous/n0012_113-33.su2", 0.8, 1.25),
                                  ("viscous/n0012_225-65.su2", 0.8, 1.25),
                                  ("viscous/mesh_NACA64A010_turb.su2", 0.8, 1),
                                  ("meshes/mesh_turb_dsma661_65.su2", 0.5, 0)):
            found = self.results("airfoil_steady", "--mesh", public(mesh), "--mach", mach,
                                 "--angle-deg", angle)
            print(mesh, found)
            self.assertGreaterEqual(found["residual_drop"], 8)
            if "113-33" in mesh:
                self.assertAlmostEqual(found["lift"] / 0.337, 1, delta=0.04)  # SU2's JST

    def test_a_cylinder_at_mach_6_has_su2s_drag(self) -> None:
        found = self.results("airfoil_steady", "--mesh", public("meshes/blunt_91.su2"), "--mach", 6,
                             "--angle-deg", 0, "--wall", "wall", "--farfield", "far",
                             "--reference-chord", 1)
        print(found)
        self.assertAlmostEqual(found["drag"] / 1.24, 1, delta=0.02)

    def test_a_hard_mesh_has_little_false_drag(self) -> None:
        found = self.results("airfoil_steady", "--mesh", public("meshes/naca64a010-hybrid.su2"),
                             "--mach", 0.5, "--angle-deg", 1)
        print(found)
        self.assertLess(abs(found["drag"]), 0.003)

    def test_a_slow_gas_flutters_as_a_liquid_does(self) -> None:
        section = ("--refine", 0.7, "--mass-ratio", 20, "--elastic-axis", -0.2,
                   "--static-unbalance", 0.1, "--gyration-squared", 0.24, "--frequency-ratio", 0.4)
        march = ("--reduced-velocity", 2.4, "--step", 2e-3, "--end", 0.3)
        speeds, rates = ([self.results(program, *section, *more, "--mach", mach)[name]
                          for mach in (0, 0.001, 0.03)]
                         for program, more, name in (("flutter_boundary", (), "flutter_speed"),
                                                     ("airfoil_flutter", march, "growth_rate")))
        print(speeds, rates)
        self.assertLess(max(speeds) / min(speeds), 1.005)
        self.assertLess(max(rates) - min(rates), 0.1)


if __name__ == "__main__":
    unittest.main()
