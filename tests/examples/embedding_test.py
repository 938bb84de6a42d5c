"""The programs that show how to embed and extend the library."""

import math
import unittest

from support.drivers import ROOT, DriverTest

# The piston after two periods, from an independent solver on 2000 cells.
REFERENCE = 0.1639357


class Embedding(DriverTest):
    def test_outside_solvers_ring_at_the_frequency_of_theory(self) -> None:
        frequency = self.results("outside_solvers")["frequency"]
        self.assertLess(frequency, math.pi)
        self.assertAlmostEqual(frequency ** 2, 1 + frequency / math.tan(frequency), delta=1e-3)

    def test_a_new_coupler_races_as_the_manual_shows(self) -> None:
        lines = self.call("own_coupler").stdout.splitlines()
        page = (ROOT / "docs/how-to/write-a-policy/coupler.md").read_text(encoding="utf-8")
        self.assertEqual([line for line in lines if line not in page], [])
        self.assertEqual(len(lines), 4)
        self.assertRegex(lines[-1], "TwoPasses .* 2.00 solves")
        for line in lines:
            self.assertAlmostEqual(float(line.split()[2]), REFERENCE, delta=5e-4)

    def test_own_equations_have_second_order_and_are_resumed_and_linearised(self) -> None:
        results = self.results("carried_heat")
        self.assertGreater(results["order"], 1.9)
        self.assertAlmostEqual(results["resumed_error"] / results["error"], 1, delta=1e-5)
        self.assertLess(results["linearised_error"], 2e-3)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_host_steps_reads_and_brakes_the_piston(self) -> None:
        results = self.results("host_loop")
        self.assertAlmostEqual(results["free_displacement"], REFERENCE, delta=5e-4)
        # The shock is strongest as it reflects from the fixed wall, and beats slow compression.
        self.assertEqual(results["highest_pressure_at"], 0.0)
        self.assertGreater(results["highest_pressure"], 1e5 * 0.8 ** -1.4)
        # A critical damper takes the spring's energy, and the gas has little more to give.
        self.assertLess(abs(results["braked_displacement"]), 0.05 * REFERENCE)
        self.assertAlmostEqual(results["brake_work"] / (0.5e7 * REFERENCE ** 2), -1.0, delta=0.1)


if __name__ == "__main__":
    unittest.main()
