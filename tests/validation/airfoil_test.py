"""The airfoil drivers with their default settings, against SU2 and against Theodorsen's theory.

SU2's figures are from version 8.5.0 on naca0012.su2. Each is the mean over its JST and Roe schemes,
and each tolerance follows from how far those two differ.
"""

import unittest

from support.drivers import DriverTest
from support.meshes import public


def response(results: dict[str, float], load: str) -> complex:
    return complex(results[f"{load}_real"], results[f"{load}_imag"])


class AirfoilTest(DriverTest):
    def shown(self, driver: str, *arguments: object) -> dict[str, float]:
        results = self.results(driver, *arguments)
        print(driver, *arguments, "->", *(f"{key} {value:.5g}," for key, value in results.items()))
        return results


class AgainstSu2(AirfoilTest):
    def on_mesh(self, driver: str, *arguments: object,
                mesh: str = "naca0012.su2") -> dict[str, float]:
        return self.shown(driver, "--mesh", public(f"meshes/{mesh}"), *arguments)

    def test_steady_transonic_flow(self) -> None:
        for mesh in ("naca0012.su2", "naca0012-with-ffd-box.su2"):
            results = self.on_mesh("airfoil_steady", "--mach", 0.8, "--angle-deg", 1.25, mesh=mesh)
            self.assertAlmostEqual(results["lift"] / 0.3306, 1, delta=0.04)
            self.assertAlmostEqual(results["drag"], 0.0219, delta=0.002)
            self.assertGreaterEqual(results["residual_drop"], 8)

    def test_steady_subsonic_flow(self) -> None:
        results = self.on_mesh("airfoil_steady", "--mach", 0.5, "--angle-deg", 1.25)
        self.assertAlmostEqual(results["lift"] / 0.1729, 1, delta=0.04)
        self.assertLess(abs(results["drag"]), 0.0029)
        self.assertGreaterEqual(results["residual_drop"], 8)

    def test_a_hybrid_mesh_converges_with_a_shock(self) -> None:
        results = self.on_mesh("airfoil_steady", mesh="naca64a010-hybrid.su2")
        self.assertGreaterEqual(results["residual_drop"], 8)

    def test_agard_ct5(self) -> None:
        results = self.on_mesh("airfoil_pitching", "--mach", 0.755, "--angle-deg", 0.016,
                               "--amplitude-deg", 2.51, "--reduced-frequency", 0.0814)
        self.assertAlmostEqual(response(results, "lift") / (7.57 - 2.81j), 1, delta=0.03)
        self.assertAlmostEqual(response(results, "moment"), -0.10 - 0.25j, delta=0.05)

    def test_leylands_section(self) -> None:
        rates = []
        for velocity, growth_rate, frequency in ((3.464, -0.855, 79.05), (4.6, 0.07, 85.35),
                                                 (5.477, 0.765, 91.3), (6.928, 2.53, 102.55)):
            results = self.on_mesh("airfoil_flutter", "--reduced-velocity", velocity, "--end", 0.33,
                                   "--angle-deg", 0.05, "--initial-pitch-deg", 0)
            rates.append(results["growth_rate"])
            with self.subTest(velocity):
                self.assertAlmostEqual(results["growth_rate"], growth_rate, delta=0.6)
                self.assertAlmostEqual(results["frequency"] / frequency, 1, delta=0.025)
        self.assertEqual(rates, sorted(rates))
        # So the flutter speed lies between SU2's bounds, 3.9 and 5.8, if the rate is linear here.
        self.assertLess(rates[0] + (rates[1] - rates[0]) * (3.9 - 3.464) / (4.6 - 3.464), 0)
        self.assertGreater(rates[2], 0)


class OnGeneratedGrids(AirfoilTest):
    def test_the_default_case_flutters_and_conserving_conserves(self) -> None:
        self.assertGreater(self.shown("airfoil_flutter")["growth_rate"], 0)
        self.assertLess(self.shown("airfoil_flutter", "--scheme", "conserving")["energy_defect"],
                        1e-10)

    def test_a_thin_section_has_theodorsens_lift(self) -> None:
        """The flat plate's lift, per radian about the quarter chord and per semichord downwards."""
        pitch = ("--amplitude-deg", 0.5)
        plunge = ("--amplitude-deg", 0, "--plunge-amplitude", 0.02)
        for motion, frequency, exact in (
                (pitch, 0.1, 5.3197 - 0.2457j), (plunge, 0.1, 0.07684 + 0.52271j),
                (pitch, 0.2, 4.7457 + 0.3575j), (plunge, 0.2, 0.11137 + 0.91430j),
                (pitch, 0.5, 3.8377 + 2.5023j), (plunge, 0.5, -0.31193 + 1.87847j)):
            results = self.shown("airfoil_pitching", "--mach", 0, "--airfoil", "0003", *motion,
                                 "--reduced-frequency", frequency)
            error = abs(response(results, "lift") / exact - 1)
            print(f"  {error:.2%} from theory")
            self.assertLess(error, 0.05)

    def transpiration_error(self, amplitude_deg: float) -> float:
        case = ("airfoil_pitching", "--mach", 0.5, "--amplitude-deg", amplitude_deg)
        moving, still = (response(self.shown(*case, *way), "lift")
                         for way in ((), ("--transpiration",)))
        print(f"  {abs(still / moving - 1):.2%} from the moving grid")
        return abs(still / moving - 1)

    def test_transpiration_stands_for_a_small_motion(self) -> None:
        small, medium, large = map(self.transpiration_error, (0.5, 2, 12))
        self.assertLess(small, 0.02)
        self.assertLess(small, medium)
        self.assertLess(medium, large)


if __name__ == "__main__":
    unittest.main()
