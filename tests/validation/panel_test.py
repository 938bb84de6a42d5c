"""panel_flutter, with its defaults, against the theory of panel flutter."""

import unittest

from support import supersonic_panel
from support.drivers import DriverTest

# Edges, mu / M, lambda and frequency: exact values for piston theory, from transfer matrices.
ONSETS = (("simple", 0, 343.3564, 32.43156), ("simple", 0.01, 344.4978, 32.45477),
          ("simple", 0.1, 355.0829, 32.67303), ("clamped", 0, 636.5691, 52.35805),
          ("clamped", 0.01, 638.5368, 52.39331), ("clamped", 0.1, 656.7277, 52.72354))
# Edges, lambda, amplitude and frequency at mu / M = 0.1, from harmonic balance with 32 modes.
CYCLES = (("simple", 500, 0.676899, 39.8298), ("simple", 800, 1.12243, 52.5532),
          ("clamped", 800, 0.657641, 58.3769))


class Panel(DriverTest):
    def onset(self, low: float, high: float, halvings: int, *options: object) -> tuple[float, ...]:
        """Lambda and the frequency, by bisection. The onset must lie between `low` and `high`."""
        def run(lam: float) -> dict[str, float]:
            # A flow would lose a smaller motion under its absolute tolerance.
            start = 1e-6 if "euler" in options else 1e-9
            return self.results("panel_flutter", "--lambda", lam, "--initial-amplitude", start,
                                "--end", 4, *options)

        def grows(lam: float) -> bool:
            return run(lam)["growth_rate"] > 1e-3

        self.assertFalse(grows(low))
        self.assertTrue(grows(high))
        for _ in range(halvings):
            middle = (low + high) / 2
            low, high = (low, middle) if grows(middle) else (middle, high)
        return (low + high) / 2, run(high)["frequency"]

    def test_onset_with_piston_theory(self) -> None:
        for edges, mu_over_mach, lam, frequency in ONSETS:
            with self.subTest(edges=edges, mu_over_mach=mu_over_mach):
                found = self.onset(0.995 * lam, 1.005 * lam, 6, "--edges", edges,
                                   "--mu-over-mach", mu_over_mach)
                print(f"{edges}, mu/M {mu_over_mach}: onset {found[0]:.2f} for {lam}, "
                      f"frequency {found[1]:.3f} for {frequency}")
                self.assertAlmostEqual(found[1], frequency, delta=0.005 * frequency)

    def test_limit_cycles(self) -> None:
        for edges, lam, amplitude, frequency in CYCLES:
            with self.subTest(edges=edges, lam=lam):
                found = self.results("panel_flutter", "--edges", edges, "--lambda", lam)
                print(f"{edges}, lambda {lam}: amplitude {found['amplitude']:.5f} for {amplitude}, "
                      f"frequency {found['frequency']:.3f} for {frequency}")
                self.assertAlmostEqual(found["amplitude"], amplitude, delta=0.01 * amplitude)
                self.assertAlmostEqual(found["frequency"], frequency, delta=0.01 * frequency)

    def test_linear_theory_tends_to_piston_theory(self) -> None:
        self.assertAlmostEqual(supersonic_panel.onset(200, 20)[0], 355.0829, delta=0.05)

    def test_onset_in_euler_flow(self) -> None:
        for mach, mu_over_mach in ((2, 0.1), (2, 0.01), (3, 0.1)):
            with self.subTest(mach=mach, mu_over_mach=mu_over_mach):
                lam, frequency = supersonic_panel.onset(mach, mach * mu_over_mach)
                found = self.onset(0.95 * lam, 1.05 * lam, 6, "--aerodynamics", "euler",
                                   "--mach", mach, "--mu-over-mach", mu_over_mach)
                print(f"Euler, Mach {mach}, mu/M {mu_over_mach}: onset {found[0]:.1f} for "
                      f"{lam:.1f}, frequency {found[1]:.2f} for {frequency:.2f}")
                self.assertAlmostEqual(found[1], frequency, delta=0.05 * frequency)


if __name__ == "__main__":
    unittest.main()
