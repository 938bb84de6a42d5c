"""flutter_boundary and flutter_target, as a user calls them."""

import math
import unittest

from support.drivers import DriverTest

SECTION = ("--mass-ratio", 20, "--elastic-axis", -0.2, "--static-unbalance", 0.1,
           "--gyration-squared", 0.24, "--frequency-ratio", 0.4)
PLATE = ("--aerodynamics", "theodorsen")
COARSE = ("--refine", 0.3)


class FlutterBoundary(DriverTest):
    def test_theodorsen_gives_the_roots_of_his_determinant(self) -> None:
        results = self.results("flutter_boundary", *PLATE, *SECTION, "--pitch-frequency", 7)
        for name, value, tolerance in (("flutter_speed", 2.183915, 1e-6),
                                       ("flutter_frequency", 0.6489835, 1e-6),
                                       ("divergence_speed", math.sqrt(8), 1e-9),
                                       ("d_flutter_speed_d_mass_ratio", 0.04736542, 1e-5),
                                       ("d_flutter_speed_d_static_unbalance", -2.810268, 1e-5),
                                       ("d_flutter_speed_d_frequency_ratio", -1.34834, 1e-5)):
            self.assertAlmostEqual(results[name] / value, 1, delta=tolerance, msg=name)
        self.assertAlmostEqual(results["d_flutter_speed_d_pitch_frequency"], 0, delta=1e-8)

    def test_what_is_not_flutter_gets_words_and_no_flutter_speed(self) -> None:
        for arguments, words, status in (
                ((*PLATE, *SECTION, "--highest-speed", 2), "no flutter", 0),
                ((*PLATE, *SECTION, "--lowest-speed", 2.5), "unstable already", 0),
                ((*PLATE, "--elastic-axis", 0.2, "--static-unbalance", -0.2, "--gyration-squared",
                  0.3, "--frequency-ratio", 1.5), "diverges", 0),
                ((*COARSE, "--solver-most-steady-iterations", 1), "has not converged", 1)):
            with self.subTest(words):
                done = self.call("flutter_boundary", *arguments, status=status)
                self.assertIn(words, done.stderr)
                self.assertNotIn("flutter_speed", done.stdout)

    def test_each_mach_number_gets_a_block_and_the_pictures_are_drawn(self) -> None:
        done = self.call("flutter_boundary", *COARSE, "--mach", "0,0.5,0.8", "--out", "run")
        lines = done.stdout.splitlines()
        self.assertEqual([line for line in lines if line.startswith("mach")],
                         ["mach = 0", "mach = 0.5", "mach = 0.8"])
        speeds = [float(line.split()[2]) for line in lines if line.startswith("flutter_speed")]
        self.assertEqual(len(speeds), 3)
        self.assertEqual(speeds, sorted(speeds, reverse=True))
        self.call("plot.py", "run")
        for picture in ("damping.png", "boundary.png"):
            self.assertTrue((self.folder / "run" / picture).exists())

    def test_bad_input_is_refused(self) -> None:
        for arguments, words in (((*PLATE, "--mach", 0.5), "incompressible"),
                                 ((*PLATE, "--refine", 2), "has no grid"),
                                 ((*PLATE, "--frequency-ratio", 0), "give it a spring"),
                                 ((*PLATE, "--lowest-speed", 60), "above --lowest-speed"),
                                 ((*COARSE, "--mach", "0.5,-1"), "mach")):
            with self.subTest(words):
                done = self.call("flutter_boundary", *arguments, status=2)
                self.assertIn(words, done.stderr)
                self.assertEqual(done.stdout, "")


class FlutterTarget(DriverTest):
    def test_its_section_has_the_target_speed(self) -> None:
        design = self.results("flutter_target", "--target", 2.6)
        self.assertLessEqual(design["steps"], 5)
        check = self.results("flutter_boundary", *PLATE, "--elastic-axis", -0.2,
                             "--gyration-squared", 0.24, "--mass-ratio", design["mass_ratio"],
                             "--static-unbalance", design["static_unbalance"],
                             "--frequency-ratio", design["frequency_ratio"])
        self.assertAlmostEqual(check["flutter_speed"] / 2.6, 1, delta=1e-5)

    def test_a_target_out_of_reach_fails(self) -> None:
        self.assertIn("nearer", self.call("flutter_target", "--target", 40, status=1).stderr)


if __name__ == "__main__":
    unittest.main()
