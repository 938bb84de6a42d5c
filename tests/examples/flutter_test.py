"""flutter_boundary and flutter_target, as a user calls them."""

import math
import unittest

from support.drivers import DriverTest
from support.sections import sections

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
                self.assertIn("stable_up_to", done.stdout)

    def test_a_light_section_diverges_where_theory_says(self) -> None:
        found = self.results("flutter_boundary", *PLATE, "--mass-ratio", 0.491, "--elastic-axis",
                             0.26, "--static-unbalance", 0, "--gyration-squared", 0.14,
                             "--frequency-ratio", 1.2)
        self.assertAlmostEqual(found["stable_up_to"], math.sqrt(0.491 * 0.14 / 1.52))
        self.assertEqual((found["decided"], found["unstable"]), (1, 1))

    def test_all_crossings_are_those_of_the_determinant(self) -> None:
        found = self.results("flutter_boundary", *PLATE, *SECTION, "--all-crossings")
        self.assertEqual(found["crossings"], 2)
        for name, value in (("1_speed", 2.183915), ("1_frequency", 0.6489835), ("1_mode", 2),
                            ("1_direction", 1), ("2_speed", math.sqrt(8)), ("2_frequency", 0)):
            self.assertAlmostEqual(found[f"crossing{name}"], value, delta=1e-5, msg=name)

    def test_a_search_that_ends_early_gives_its_range_in_the_options_units(self) -> None:
        # The pitch is (0.02 + pitch) U^2 / 8 for small angles, which is 0.01 at U^2 = 8 / 3.
        done = self.call("flutter_boundary", *PLATE, *SECTION, "--angle-deg", math.degrees(0.02),
                         "--largest-deflection", 0.01)
        self.assertIn("decided = 0", done.stdout)
        self.assertIn("to the reduced velocity 1.63", done.stderr)
        self.assertIn("raise --largest-deflection", done.stderr)
        self.assertNotIn("m/s", done.stderr)

    def test_no_random_section_is_lost(self) -> None:
        for section in sections(seed=7, count=3):
            with self.subTest(section):
                found = self.results("flutter_boundary", *COARSE, *section)
                self.assertEqual(found["decided"], 1)
                self.assertGreater(found["stable_up_to"], 0)

    def test_a_coarse_grid_is_doubted_and_its_error_bar_reaches_the_fine_grids(self) -> None:
        self.assertIn("raise --refine", self.call("flutter_boundary", *COARSE).stderr)
        # SU2 gives 4.8 with its central scheme.
        found = self.results("flutter_boundary", *COARSE, "--verify", "--out", "run")
        self.assertLess(abs(found["flutter_speed"] - 4.8), found["flutter_speed_error"])
        self.call("plot.py", "run")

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

    def test_every_mode_is_drawn_even_from_the_first_releases_tables(self) -> None:
        (self.folder / "boundary.csv").write_text(
            "mach,flutter_speed,flutter_frequency,flutter_mode,divergence_speed\n"
            "0.5,2,0.7,3,\n0.6,,,,3\n")
        pictures = set()
        for growth in (0.1, 0.2):
            (self.folder / "sweep.csv").write_text(
                f"mach,speed,mode,growth_rate,frequency\n0.5,1,3,-0.1,0.8\n0.5,3,3,{growth},0.6\n")
            self.assertEqual(len(self.call("plot.py", ".").stdout.split()), 2)
            pictures.add((self.folder / "damping.png").read_bytes())
        self.assertEqual(len(pictures), 2)

    def test_bad_input_is_refused(self) -> None:
        for arguments, words in (((*PLATE, "--mach", 0.5), "incompressible"),
                                 ((*PLATE, "--refine", 2), "has no grid"),
                                 ((*PLATE, "--verify"), "has no grid"),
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
