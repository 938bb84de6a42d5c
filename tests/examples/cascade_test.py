"""cascade_damping and cascade_flutter, as a user calls them, on coarse grids."""

import unittest

from support.cascade import PLATES, THEORY, CascadeTest, moment

COARSE = ("--refine", 0.4)
MARCHING = ("--method", "marching", "--steps-per-period", 40)
SMALL_ROW = (*COARSE, "--blade", "flat", "--mach", 0.6, "--blades", 4, "--frequency-hz", 60,
             "--stiffness", 100, "--periods", 6)


class CascadeDamping(CascadeTest):
    def test_flat_plates_have_the_moment_of_linear_theory(self) -> None:
        phases: list[float] = [-90, -18, 0, 36, 180]
        for phase, results in zip(phases, self.waves(phases, *PLATES)):
            wanted = THEORY[int(phase)]
            self.assert_near(moment(results), wanted, 0.05, phase)
            self.assertEqual(results["damping"] > 0, wanted.imag < 0)

    def test_the_three_forced_methods_and_both_ways_to_the_work_agree(self) -> None:
        case = (*COARSE, "--mach", 0.6, "--contraction", 1.1, "--reduced-frequency", 0.5)
        [linear], [row], [lagged] = (self.waves([-120], *case, *method) for method in
                                     ((), MARCHING, (*MARCHING, "--phase-lag")))
        self.assertEqual((row["passages"], lagged["passages"]), (3, 1))
        for marched in (row, lagged):
            self.assert_near(moment(marched), moment(linear), 0.02, "marching")
            self.assert_near(marched["damping_hysteresis"], marched["damping"], 0.005, "loop")

    def test_oblique_sound_leaves_through_the_ends(self) -> None:
        # At this frequency the wave of 60 deg propagates.
        case = ("--refine", 0.6, "--blade", "flat", "--mach", 0.5, "--reduced-frequency", 2.2)
        far = ("--inlet-distance", 2, "--outlet-distance", 2)
        [near], [moved], [marched] = (self.waves([60], *case, *more) for more in
                                      ((), far, ("--method", "marching", "--passages", 6)))
        self.assert_near(moment(moved), moment(near), 0.02, "twice as far")
        self.assert_near(moment(marched), moment(moved), 0.02, "marching")

    def test_the_papers_passage_has_its_mach_numbers_and_loses_no_mass(self) -> None:
        for mach in (0.8, 0.9):
            results = self.results("cascade_damping", *COARSE, "--phase-deg", 0, "--mach", mach)
            self.assertAlmostEqual(results["inlet_mach"], mach, delta=2e-5)
            self.assertEqual(results["back_pressure_ratio"], 0.81)
            self.assertLess(abs(results["mass_flow_error"]), 1e-10)

    def test_bad_input_is_refused_in_words(self) -> None:
        for arguments, words in (((*MARCHING, "--passages", 3), "does not fit 3 passages"),
                                 (("--back-pressure-ratio", 1.01), "reverses the flow"),
                                 (("--mach", 0.15), "no contraction gives"),
                                 (("--pitch-to-chord", 0.05), "blades touch"),
                                 (("--passages", 4), "the method is linear")):
            with self.subTest(words):
                done = self.call("cascade_damping", *COARSE, "--phase-deg", 90, *arguments,
                                 status=2)
                self.assertIn(words, done.stderr)
                self.assertNotIn("moment_real", done.stdout)

    def test_a_lagged_march_resumes_bit_for_bit(self) -> None:
        case = (*COARSE, *PLATES, *MARCHING, "--phase-lag", "--checkpoint-every", 120)
        whole = self.waves([50], *case, "--periods", 4, "--checkpoint", "whole")
        self.waves([50], *case, "--periods", 3, "--checkpoint", "part")
        self.assertEqual(self.waves([50], *case, "--periods", 4, "--checkpoint", "part",
                                    "--resume", "part"), whole)

    def test_the_pictures_are_drawn(self) -> None:
        self.waves([0, 90], *COARSE, *PLATES, "--out", "run")
        drawn = self.call("plot.py", "run").stdout
        self.assertIn("damping.png", drawn)
        self.assertIn("row_pressure.png", drawn)


class CascadeFlutter(CascadeTest):
    def modes(self, *arguments: object) -> dict[str, float]:
        return self.results("cascade_flutter", *SMALL_ROW[:-2], "--method", "linear", *arguments)

    def test_marching_finds_the_least_damped_eigenvalue_and_mistuning_damps_it(self) -> None:
        growths = []
        for mistuning in ((), ("--mistuning", 0.08)):
            marched = self.results("cascade_flutter", *SMALL_ROW, *mistuning)
            self.assert_same_wave(marched, self.modes(*mistuning))
            growths.append(marched["growth_rate"])
        self.assertGreater(growths[0], max(growths[1], 0))

    def test_other_schemes_find_it_too(self) -> None:
        mode = self.modes()
        for scheme in ("corrected", "esdirk4"):
            marched = self.results("cascade_flutter", *SMALL_ROW, "--scheme", scheme)
            self.assert_same_wave(marched, mode)

    def test_the_conserving_scheme_makes_no_energy_in_a_stream_tube(self) -> None:
        results = self.results("cascade_flutter", *COARSE, "--blades", 2, "--periods", 1, "--mach",
                               0.6, "--contraction", 1.2, "--kick-deg", 1, "--scheme", "conserving")
        self.assertLess(results["energy_defect"], 1e-9)

    def test_a_row_resumes_bit_for_bit_and_is_drawn(self) -> None:
        case = (*SMALL_ROW[:-2], "--checkpoint-every", 40, "--frames", 1)
        whole = self.results("cascade_flutter", *case, "--periods", 2, "--checkpoint", "whole",
                             "--out", "run")
        self.results("cascade_flutter", *case, "--periods", 1, "--checkpoint", "part")
        self.assertEqual(self.results("cascade_flutter", *case, "--periods", 2, "--checkpoint",
                                      "part", "--resume", "part"), whole)
        drawn = self.call("plot.py", "run").stdout
        for picture in ("blades.png", "waves.png", "ledger.png", "row_pressure.png"):
            self.assertIn(picture, drawn)


if __name__ == "__main__":
    unittest.main()
