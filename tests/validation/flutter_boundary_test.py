"""flutter_boundary on the Euler equations, against theory, marching, SU2 and finer grids."""

import unittest

from support.drivers import DriverTest
from support.meshes import public


class LinearisedEuler(DriverTest):
    def speed(self, *arguments: object) -> float:
        speed = self.results("flutter_boundary", *arguments)["flutter_speed"]
        print("flutter_boundary", *arguments, "->", speed)
        return speed

    def test_a_thin_section_in_incompressible_flow_has_theodorsens_speed(self) -> None:
        speed = self.speed("--mach", 0, "--airfoil", "0003", "--mass-ratio", 20,
                           "--elastic-axis", -0.2, "--static-unbalance", 0.1,
                           "--gyration-squared", 0.24, "--frequency-ratio", 0.4)
        self.assertAlmostEqual(speed / 2.183915, 1, delta=0.04)

    def test_small_amplitude_marching_is_neutral_at_the_same_speed(self) -> None:
        for mach in (0.5, 0.8):
            speed = self.speed("--mach", mach)
            below, above = (
                self.results("airfoil_flutter", "--mach", mach, "--reduced-velocity",
                             factor * speed, "--initial-pitch-deg", 0.005, "--step", 4e-4,
                             "--end", 0.5, "--solver-tolerance", 1e-3)["growth_rate"]
                for factor in (0.98, 1.02))
            print("marching is neutral at", speed * (0.98 + 0.04 * below / (below - above)))
            self.assertLess(below, 0)
            self.assertGreater(above, 0)

    def test_leylands_section_is_in_su2s_range_and_holds_on_finer_grids(self) -> None:
        speed = self.speed("--mesh", public("meshes/naca0012.su2"))
        self.assertTrue(3.9 < speed < 5.8)
        for refine in (1.5, 2):
            self.assertAlmostEqual(self.speed("--refine", refine) / speed, 1, delta=0.05)

    def test_isogais_section_has_a_transonic_dip(self) -> None:
        lines = self.call("flutter_boundary", "--mesh", public("meshes/naca64a010-hybrid.su2"),
                          "--mach", "0.7,0.8,0.85,0.9").stdout.splitlines()
        first, second, dip, last = (float(line.split()[2]) for line in lines
                                    if line.startswith("flutter_speed"))
        self.assertTrue(first > second > dip)
        self.assertLess(dip, 0.5 * min(first, last))

    def test_a_derivative_of_a_lifting_section_is_that_of_two_searches(self) -> None:
        case = ("--refine", 0.5, "--mach", 0.7, "--angle-deg", 1, "--linear-tolerance", 1e-8,
                "--deflection-tolerance", 1e-7)
        slope = self.results("flutter_boundary", *case)["d_flutter_speed_d_elastic_axis"]
        aft, ahead = (self.speed(*case, "--elastic-axis", axis) for axis in (-1.99, -2.01))
        print("derivative", slope, "difference", (aft - ahead) / 0.02)
        self.assertAlmostEqual((aft - ahead) / 0.02 / slope, 1, delta=0.005)


if __name__ == "__main__":
    unittest.main()
