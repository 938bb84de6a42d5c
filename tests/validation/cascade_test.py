"""The cascade drivers on their default grids, against theory and against one another."""

import math
import unittest

from support.cascade import PLATES, THEORY, CascadeTest, moment

MARCHING = ("--method", "marching")


class FlatPlates(CascadeTest):
    def test_both_methods_give_the_moment_and_the_unstable_band_of_theory(self) -> None:
        for method in ((), MARCHING):
            for results in self.waves(list(THEORY), *PLATES, *method):
                phase = int(results["phase_deg"])
                self.assert_near(moment(results), THEORY[phase], 0.05, (phase, *method))
            for end, pair in ((24.20, [20.0, 30.0]), (114.57, [108.0, 120.0])):
                low, high = (wave["damping"] for wave in self.waves(pair, *PLATES, *method))
                found = pair[0] + (pair[1] - pair[0]) * low / (low - high)
                print("an end of the unstable band:", found, "against", end)
                self.assertAlmostEqual(found, end, delta=10)

    def test_the_ends_may_be_moved_where_sound_propagates(self) -> None:
        far = ("--inlet-distance", 2, "--outlet-distance", 2)
        for case, phase in ((PLATES, 8), (("--reduced-frequency", 0.4), 12)):
            for method in ((), MARCHING):
                [near], [moved] = (self.waves([phase], *case, *method, *ends) for ends in ((), far))
                self.assert_near(moment(moved), moment(near), 0.02, (phase, *method))


class Compressor(CascadeTest):
    def test_the_three_forced_methods_agree(self) -> None:
        for phase, passages in ((90, 4), (-72, 5), (36, 10)):
            [linear] = self.waves([phase])
            for closing in (("--passages", passages), ("--phase-lag",)):
                [marched] = self.waves([phase], *MARCHING, *closing)
                self.assert_near(moment(marched), moment(linear), 0.02, (phase, *closing))
                self.assert_near(marched["damping_hysteresis"], marched["damping"], 0.005, "loop")

    def test_marching_finds_the_eigenvalue_and_alternate_mistuning_lowers_it(self) -> None:
        growths = []
        for mistuning in ((), ("--mistuning", 0.1)):
            marched, mode = (self.results("cascade_flutter", *mistuning, "--method", method)
                             for method in ("marching", "linear"))
            self.assert_same_wave(marched, mode)
            growths.append(marched["growth_rate"])
        self.assertGreater(growths[0], max(growths[1], 0))

    def test_a_heavy_row_grows_as_its_forced_damping_says(self) -> None:
        stiffness, frequency, chord, span = 614.8, 2 * math.pi * 92.3, 0.08, 0.04
        marched = self.results("cascade_flutter", "--stiffness", stiffness)
        waves = self.waves([18.0 * k for k in range(-9, 11)],
                           "--reduced-frequency", frequency * chord / (0.8 * 296))
        worst = min(waves, key=lambda wave: wave["damping"])
        impact = 2e5 * (1 - 1.128 ** -3.5)
        # The work of a period, pi Im(M) a^2, over twice the energy k a^2 / 2 and the period.
        growth = -worst["damping"] * impact * chord ** 2 * span * frequency / (2 * stiffness)
        self.assertEqual(marched["phase_deg"], worst["phase_deg"])
        self.assert_near(marched["growth_rate"], growth, 0.1, "growth rate")


if __name__ == "__main__":
    unittest.main()
