"""Laminar flow with the drivers' defaults, against published values."""

import random
import unittest

from support.drivers import DriverTest


class ViscousTest(DriverTest):
    def shown(self, program: str, *arguments: object) -> dict[str, float]:
        found = self.results(program, *arguments)
        print(program, *arguments, {name: round(value, 5) for name, value in found.items()},
              flush=True)
        return found

    def assert_within(self, value: float, low: float, high: float, share: float) -> None:
        self.assertTrue((1 - share) * low <= value <= (1 + share) * high, (value, low, high))


class Cylinder(ViscousTest):
    def test_schaefer_and_tureks_channel(self) -> None:
        steady = self.shown("cylinder", "--channel", "--reynolds", 20, "--method", "steady")
        self.assertAlmostEqual(steady["drag"] / 5.57954, 1, delta=0.003)
        found = self.shown("cylinder", "--channel", "--reynolds", 100)
        for name, value in (("largest_drag", 3.227), ("largest_lift", 0.987), ("strouhal", 0.3018)):
            self.assertAlmostEqual(found[name] / value, 1, delta=0.01, msg=name)

    def test_the_free_wake(self) -> None:
        steady = self.shown("cylinder", "--reynolds", 20, "--method", "steady")
        self.assert_within(steady["drag"], 2.00, 2.09, 0.02)
        self.assert_within(steady["wake_length"], 0.90, 0.94, 0.02)
        for case, ranges in (((100, "--mach", 0), (0.164, 0.166, 1.33, 1.35, 0.32, 0.34)),
                             ((150, "--mach", 0.2), (0.183, 0.185, 1.34, 1.355, 0.52, 0.525))):
            found = self.shown("cylinder", "--reynolds", *case)
            for k, name in enumerate(("strouhal", "drag", "lift_amplitude")):
                self.assert_within(found[name], ranges[2 * k], ranges[2 * k + 1], 0.02)

    def test_the_onset_of_shedding(self) -> None:
        below, above = (self.shown("cylinder", "--method", "stability", "--reynolds", reynolds)
                        for reynolds in (46, 47.5))
        self.assertTrue(below["growth_rate"] < 0 < above["growth_rate"])
        self.assertAlmostEqual(below["frequency"] / 0.744, 1, delta=0.02)

    def test_a_cylinder_on_a_spring_locks_in(self) -> None:
        spring = ("--reynolds", 150, "--mass-ratio", 2, "--reduced-velocity")
        marched = self.shown("cylinder", *spring, 4)
        self.assertAlmostEqual(marched["amplitude"] / 0.56, 1, delta=0.06)
        mode = self.shown("cylinder", *spring, 4, "--method", "stability")
        self.assertAlmostEqual(marched["growth_rate"] / mode["growth_rate"], 1, delta=0.02)
        for velocity, locked in ((3, False), (5, True), (6, True), (7, True), (9, False)):
            found = self.shown("cylinder", *spring, velocity, "--refine", 0.5, "--end", 120)
            self.assertEqual(found["amplitude"] > 0.3, locked, velocity)


class Sections(ViscousTest):
    def test_swanson_and_langers_airfoil(self) -> None:
        found = self.shown("airfoil_steady", "--reynolds", 5000, "--mach", 0.5, "--angle-deg", 0,
                           "--refine", 3)
        for name, value in (("pressure_drag", 0.02279), ("friction_drag", 0.03279)):
            self.assertAlmostEqual(found[name] / value, 1, delta=0.01, msg=name)

    def test_random_sections_converge(self) -> None:
        draw = random.Random(1)
        for _ in range(40):
            case = ("--airfoil", draw.choice(("0006", "0012", "2412", "4409")),
                    "--reynolds", round(10**draw.uniform(1, 3.8)),
                    "--mach", draw.choice((0, 0.05, 0.3, 0.6, 0.85, 1.5)),
                    "--angle-deg", round(draw.uniform(-2, 5), 1))
            with self.subTest(case):
                self.assertGreaterEqual(self.results("airfoil_steady", *case)["residual_drop"], 8)

    def test_each_mover_keeps_the_thin_cells_and_gives_the_same_loads(self) -> None:
        case = ("airfoil_pitching", "--reynolds", 1e4, "--mach", 0.4, "--airfoil", "0006",
                "--amplitude-deg", 3, "--reduced-frequency", 0.5, "--periods", 1, "--refine", 0.7)
        rigid = self.shown(*case)
        for mover in ("springs", "elastic", "transfinite", "radial-basis"):
            found = self.shown(*case, "--mover", mover)
            for name in ("lift_real", "lift_imag"):
                self.assertAlmostEqual(found[name], rigid[name], delta=0.05, msg=mover)

    def test_the_linearised_flutter_speed_is_that_of_marching(self) -> None:
        case = ("--reynolds", 2000, "--mach", 0.5, "--refine", 0.6, "--elastic-axis", -0.3,
                "--static-unbalance", 0.2, "--gyration-squared", 0.3, "--frequency-ratio", 0.4)
        speed = self.shown("flutter_boundary", *case)["flutter_speed"]
        for factor, unstable in ((0.96, 0), (1.04, 1)):
            found = self.shown("airfoil_flutter", *case, "--initial-pitch-deg", 0.02,
                               "--reduced-velocity", factor * speed)
            self.assertEqual(found["unstable"], unstable)

    def test_a_cascades_damping_is_the_same_linearised_and_marched(self) -> None:
        case = ("cascade_damping", "--reynolds", 3000, "--mach", 0.4, "--blade", "flat",
                "--refine", 0.6, "--phase-deg", 180)
        linear, marched = (self.shown(*case, "--method", way) for way in ("linear", "marching"))
        self.assertAlmostEqual(marched["damping"] / linear["damping"], 1, delta=0.03)


if __name__ == "__main__":
    unittest.main()
