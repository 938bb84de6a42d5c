"""The verdicts of airfoil_flutter, on coarse grids. tests/validation has the longer runs."""

import unittest

from support.sections import sections
from support.verdicts import VerdictTest, section

COARSE = ("--refine", 0.4, "--threads", 1)


class Verdicts(VerdictTest):
    def words(self, *arguments: object) -> str:
        return self.call("airfoil_flutter", *COARSE, *arguments).stderr

    def test_a_seeded_section_is_decided_as_a_finer_run_decides_it(self) -> None:
        tally = self.check_sections([(*drawn, "--refine", 0.4) for drawn in sections(1, 1)])
        self.assertEqual((tally.runs, tally.decided, tally.unstable), (2, 2, 1))

    def test_a_motion_that_has_grown_and_levelled_off_is_a_limit_cycle(self) -> None:
        self.assertIn("\nlimit cycle: ", self.words(*section("0006", 0.78, 127, -0.39, 0.24, 0.44,
                                                             0.23, 7.1)))

    def test_a_section_that_settles_far_from_its_start_is_stable(self) -> None:
        words = self.words(*section(2412, 0.86, 1.86, -0.57, 0.18, 0.18, 1.28, 0.5),
                           "--angle-deg", 4)
        self.assertRegex(words, r"\nstable: .* about a pitch of -5")
        self.assertRegex(words, "doubt: the grid is coarse.*--refine")

    def test_a_long_step_or_a_short_run_is_obeyed_and_leaves_it_undecided(self) -> None:
        for option, value, steps in (("--step", 0.01, 60), ("--end", 0.03, 20)):
            done = self.call("airfoil_flutter", *COARSE, option, value)
            self.assertRegex(done.stderr, f"undecided.*give an? {option} ")
            self.assertIn(f"steps = {steps}\n", done.stdout)
            self.assertIn("decided = 0\n", done.stdout)
            self.assertNotIn("unstable", done.stdout)

    def test_an_open_step_resolves_the_fastest_mode_also_after_a_resume(self) -> None:
        # The upper natural frequency of this section is 534 rad/s.
        case = (*COARSE, "--reduced-velocity", 3, "--checkpoint-every", 40, "--frames", 2)
        whole = self.results("airfoil_flutter", *case, "--end", 0.18, "--checkpoint", "a",
                             "--out", "whole")
        self.assertLess(534 * whole["step"], 0.4)
        self.assertEqual(whole["unstable"], 0)
        self.assertEqual(len(list((self.folder / "whole").glob("*.vtu"))), 3)
        self.results("airfoil_flutter", *case, "--end", 0.06, "--checkpoint", "b")
        self.assertEqual(self.results("airfoil_flutter", *case, "--end", 0.18, "--checkpoint", "b",
                                      "--resume", "b"), whole)

    def test_a_run_that_fails_at_a_large_amplitude_keeps_its_growth(self) -> None:
        self.assertRegex(self.words(*section("0012", 0.5, 20, -0.2, 0.1, 0.24, 0.4, 2.6),
                                    "--mover", "springs", "--farfield-radius", 1.5),
                         r"\nflutter: .*\n  doubt: the run failed")

    def test_verify_gives_an_error_bar(self) -> None:
        found = self.results("airfoil_flutter", *COARSE, "--reduced-velocity", 7, "--end", 0.24,
                             "--verify")
        self.assertEqual(found["unstable"], 1)
        self.assertTrue(0 < found["growth_rate_error"] < found["growth_rate"])

    def test_advice_names_the_programs_own_options(self) -> None:
        refusal = self.call("airfoil_flutter", *COARSE, "--coupling-most-iterations", 1, status=1)
        self.assertIn("--coupling-most-iterations", refusal.stderr)
        self.assertNotRegex(refusal.stderr, "IqnIls|most_iterations")


if __name__ == "__main__":
    unittest.main()
