"""What the tests of the cascade drivers share."""

from support.drivers import DriverTest

PLATES = ("--blade", "flat", "--mach", 0.5, "--reduced-frequency", 0.4)

# The moment about mid-chord on unloaded flat plates by linear theory, against the phase angle in
# degrees: pitch 0.70625 chords, stagger 40 deg, Mach 0.5, reduced frequency 0.4. The values are
# from an independent collocation solution of the integral equation, converged to 1e-6. Acoustic
# resonances lie at -6.5 and 13.4 deg, and the waves from 24.20 to 114.57 deg are unstable.
THEORY = {-162: 2.00355 - 0.856107j, -144: 1.8933 - 1.02186j, -126: 1.74309 - 1.15326j,
          -108: 1.55814 - 1.23943j, -90: 1.34513 - 1.2707j, -72: 1.1121 - 1.23789j,
          -54: 0.869416 - 1.12979j, -36: 0.636185 - 0.926862j, -18: 0.477127 - 0.598206j,
          0: 0.574084 - 0.153796j, 30: 1.25738 + 0.0848709j, 36: 1.31284 + 0.144235j,
          54: 1.47385 + 0.228479j, 72: 1.63222 + 0.225847j, 90: 1.78037 + 0.16248j,
          108: 1.90839 + 0.0508228j, 126: 2.00747 - 0.0991024j, 144: 2.07053 - 0.276797j,
          162: 2.0925 - 0.470646j, 180: 2.07043 - 0.668087j}


def moment(results: dict[str, float]) -> complex:
    return complex(results["moment_real"], results["moment_imag"])


class CascadeTest(DriverTest):
    def waves(self, phases: list[float], *arguments: object) -> list[dict[str, float]]:
        """The block of cascade_damping's results for each phase angle."""
        listed = ",".join(str(phase) for phase in phases)
        found = self.blocks("phase_deg", "cascade_damping", f"--phase-deg={listed}", *arguments)
        self.assertEqual([block["phase_deg"] for block in found], phases)
        return found

    def assert_near(self, value: complex, wanted: complex, tolerance: float, what: object) -> None:
        print(f"{what}: {value:.5g} against {wanted:.5g}, off by {abs(value / wanted - 1):.2%}")
        self.assertLess(abs(value / wanted - 1), tolerance, what)

    def assert_same_wave(self, marched: dict[str, float], mode: dict[str, float]) -> None:
        self.assertEqual(marched["phase_deg"], mode["phase_deg"])
        self.assert_near(marched["frequency_hz"], mode["frequency_hz"], 0.015, "frequency")
        self.assert_near(marched["growth_rate"], mode["growth_rate"], 0.1, "growth rate")
