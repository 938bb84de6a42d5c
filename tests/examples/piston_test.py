"""The piston driver and the tutorial, as a user runs them."""

import math
import unittest

from support.drivers import ROOT, DriverTest

# After two periods with the default options, from an independent solver on 2000 cells.
REFERENCE = 0.1639357
IMPLICIT = ("conserving", "esdirk3", "esdirk4", "esdirk5", "monolithic", "dual-time")


class Piston(DriverTest):
    def test_schemes_that_resolve_the_waves_reach_the_reference(self) -> None:
        for scheme in ("lefrancois", "lagrangian", "pedro", "pedro-b", *IMPLICIT):
            with self.subTest(scheme):
                steps = ("--steps-per-period", 150) if scheme in IMPLICIT else ()
                results = self.results("piston", "--scheme", scheme, *steps)
                self.assertAlmostEqual(results["displacement"], REFERENCE, delta=1e-3)
                self.assertLess(results["mass_error"], 1e-12)
                self.assertLess(results["energy_error"], 5e-3)

    def test_conserving_keeps_the_energy_at_large_steps(self) -> None:
        results = self.results("piston", "--scheme", "conserving", "--mass", 10, "--periods", 100,
                               "--steps-per-period", 20)
        self.assertEqual(results["steps"], 2000)
        self.assertLess(results["energy_error"], 1e-11)

    def test_conserving_converges_to_the_reference(self) -> None:
        errors = [abs(self.results("piston", "--scheme", "conserving", "--cells", 200,
                                   "--steps-per-period", steps)["displacement"] - REFERENCE)
                  for steps in (20, 80, 320)]
        self.assertLess(errors[1], errors[0] / 3)
        self.assertLess(errors[2], min(errors[1] / 3, 2e-4))

    def test_each_implicit_scheme_has_its_order_in_time(self) -> None:
        for options, order in (("conserving --theta 0.5", 2), ("monolithic", 2), ("dual-time", 2),
                               ("esdirk3", 3), ("esdirk4", 4), ("esdirk5", 5)):
            with self.subTest(options):
                # Too slow for a shock to form, and on a grid whose waves the steps resolve.
                a, b, c = (self.results("piston", "--scheme", *options.split(), "--cells", 8,
                                        "--displacement", 0.01, "--periods", 0.8,
                                        "--steps-per-period", steps)["displacement"]
                           for steps in (40, 80, 160))
                self.assertGreater(math.log2(abs((a - b) / (b - c))), order - 0.3)

    def test_a_tolerance_sizes_the_steps(self) -> None:
        results = self.results("piston", "--scheme", "esdirk5", "--tolerance", 1e-3)
        self.assertAlmostEqual(results["displacement"], REFERENCE, delta=1e-3)

    def test_small_motions_of_the_analytic_models_are_linear_oscillators(self) -> None:
        def remaining(scheme: str) -> float:
            return 1e5 * self.results("piston", "--scheme", scheme, "--displacement", 1e-5,
                                      "--steps-per-period", 1000)["displacement"]

        # The A-model adds a spring of gamma p / L, and the B-model a damper of rho c.
        self.assertAlmostEqual(remaining("adiabatic"), math.cos(4 * math.pi * 1.014**0.5),
                               delta=1e-4)
        ratio = math.sqrt(1.4e5 * 1e5 / (287 * 300)) / (2 * math.sqrt(1e7 * 10))
        decay = math.exp(-4 * math.pi * ratio)
        # The expanded gas ahead of the wave also pulls with 1.4% of the spring's first force.
        self.assertAlmostEqual(remaining("analogy"), 1.014 * decay - 0.014, delta=1e-3)

    def test_the_wrong_scheme_says_so(self) -> None:
        self.assertIn("NOT PHYSICAL", self.call("piston", "--scheme", "wrong-eulerian").stderr)

    def test_history_and_pictures(self) -> None:
        self.call("piston", "--out", "run", "--frames", 10, "--periods", 0.5)
        history = (self.folder / "run" / "history.csv").read_text()
        self.assertTrue(history.startswith("time,displacement,velocity,wall_pressure"))
        pictures = self.call("plot.py", "run").stdout
        for name in ("pressure", "waves", "energy"):
            self.assertIn(f"piston_{name}.png", pictures)

    def test_a_resumed_run_ends_as_an_unbroken_one(self) -> None:
        for scheme in ("lefrancois", "pedro", "conserving", "esdirk4", "monolithic"):
            with self.subTest(scheme):
                run = ("piston", "--scheme", scheme, "--cells", 20, "--steps-per-period", 200)
                unbroken = self.results(*run, "--checkpoint", "a", "--checkpoint-every", 200)
                self.call(*run, "--periods", 1, "--checkpoint", "b")
                self.assertEqual(self.results(*run, "--resume", "b"), unbroken)

    def test_errors_name_their_cause(self) -> None:
        for options, status, words in (
                ("--mass -1", 2, "--mass"),
                ("--stiffness -1", 2, "--stiffness"),
                ("--stiffness 0", 2, "--stiffness"),
                ("--scheme pedro --cells 4", 2, "at least 5 cells"),
                ("--displacement -1", 2, "far wall"),
                ("--cfl 0.5 --steps-per-period 900", 2, "--cfl"),
                ("--theta 0.6", 2, "conserving"),
                ("--steps-per-period 20", 1, "CFL"),
                ("--scheme pedro --cfl 1.1", 1, "CFL"),
                ("--scheme analogy --displacement 2", 1, "far wall"),
                ("--mass 0.1 --displacement -0.5", 1, "vacuum"),
                ("--scheme conserving --mass 0.1 --displacement -0.5", 1, "vacuum")):
            with self.subTest(options):
                done = self.call("piston", *options.split(), status=status)
                self.assertIn(words, done.stderr)
                self.assertEqual("is intact" in done.stderr, status == 1)
                self.assertEqual(done.stdout, "")


class Tutorial(DriverTest):
    def test_the_page_shows_what_the_program_prints(self) -> None:
        lines = self.call("tutorial").stdout.splitlines()
        self.assertEqual(len(lines), 6)
        page = (ROOT / "docs/start/tutorial.md").read_text(encoding="utf-8").splitlines()
        self.assertEqual([line for line in lines if line not in page], [])
        for line in lines[2:]:
            self.assertAlmostEqual(float(line.split()[-5]), REFERENCE, delta=1e-3)


if __name__ == "__main__":
    unittest.main()
