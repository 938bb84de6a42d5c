"""flutter_boundary on lifting and random sections, against marching and finer grids."""

import math
import statistics
import unittest

from support.drivers import DriverTest
from support.meshes import public
from support.sections import COUNT, REFINE, SEED, sections

CAMBERED = ("--refine", 0.5, "--airfoil", 2412, "--mach", 0.59, "--angle-deg", 1,
            "--mass-ratio", 12.9, "--elastic-axis", -0.45, "--static-unbalance", -0.05,
            "--gyration-squared", 0.29, "--frequency-ratio", 0.96)
HEAVY = ("--airfoil", 2412, "--mach", 0.41, "--mass-ratio", 312, "--elastic-axis", -0.49,
         "--static-unbalance", -0.03, "--gyration-squared", 0.16, "--frequency-ratio", 0.64)

STALLING = ("--refine", 0.5, "--airfoil", 4412, "--mach", 0.785, "--angle-deg", 3.28,
            "--mass-ratio", 8.96, "--elastic-axis", -0.134, "--static-unbalance", -0.0206,
            "--gyration-squared", 0.241, "--frequency-ratio", 0.35)


class Search(DriverTest):
    def marched_growth(self, speed: float, *arguments: object) -> float:
        rate = self.results("airfoil_flutter", *arguments,
                            "--reduced-velocity", speed)["growth_rate"]
        print("marching at", speed, "grows at", rate, flush=True)
        return rate

    def test_a_cambered_section_flutters_about_its_deflection_as_it_does_in_a_march(self) -> None:
        found = self.results("flutter_boundary", *CAMBERED)
        self.assertEqual(found["stable_up_to"], found["flutter_speed"])
        self.assertLess(found["static_pitch_deg"], -5)
        self.assertLess(found["flutter_speed"], 3.53)
        for speed, unstable in ((0.95 * found["flutter_speed"], 0), (3.53, 1)):
            marched = self.results("airfoil_flutter", *CAMBERED, "--reduced-velocity", speed)
            self.assertEqual(marched["unstable"], unstable, speed)

    def test_a_heavy_cambered_section_has_a_stable_range(self) -> None:
        done = self.call("flutter_boundary", *HEAVY)
        self.assertIn("decided = 1", done.stdout)
        self.assertRegex(done.stdout, r"stable_up_to = [1-9]")
        self.assertNotIn("m/s", done.stderr)

    def test_a_stall_further_on_does_not_lose_the_stable_range(self) -> None:
        stable_up_to = self.results("flutter_boundary", *STALLING)["stable_up_to"]
        self.assertGreater(stable_up_to, 0)
        marched = self.results("airfoil_flutter", *STALLING,
                               "--reduced-velocity", 0.85 * stable_up_to)
        self.assertEqual(marched["unstable"], 0)

    def test_isogais_boundary_is_an_s_and_marching_confirms_each_branch(self) -> None:
        case = ("--airfoil", public("airfoils/naca64a010.dat"), "--refine", 0.6)
        blocks = self.blocks("mach", "flutter_boundary", *case, "--all-crossings", "--out", "run",
                             "--mach", "0.84,0.85,0.86,0.87,0.875,0.88,0.89,0.9")
        self.call("plot.py", "run")
        self.assertEqual(blocks[-1]["crossing1_mode"], 2)
        self.assertGreater(blocks[-1]["stable_up_to"], 3 * blocks[0]["stable_up_to"])
        fold = blocks[4]
        self.assertEqual(fold["crossings"], 3)
        for number, mode, direction in ((1, 1, 1), (2, 1, -1), (3, 2, 1)):
            name = f"crossing{number}_"
            self.assertEqual((fold[name + "mode"], fold[name + "direction"]), (mode, direction))
            # The upper mode grows so fast that a longer run would see its limit cycle.
            end = 0.4 if mode == 1 else 0.1
            for side in (-1, 1):
                rate = self.marched_growth(
                    (1 + 0.1 * side) * fold[name + "speed"], *case, "--mach", 0.875,
                    "--initial-pitch-deg", 0.005, "--step", 2e-4, "--end", end)
                self.assertEqual(math.copysign(1, rate), side * direction, name)

    def test_no_random_section_is_lost(self) -> None:
        decided = 0
        for section in sections(SEED, COUNT):
            with self.subTest(section):
                found = self.results("flutter_boundary", "--refine", REFINE, *section)
                print(*section, "is stable up to", found["stable_up_to"], flush=True)
                self.assertTrue(found["stable_up_to"] > 0 or found["unstable"] == 1)
                decided += int(found["decided"])
        print(decided, "of", COUNT, "are decided")

    def test_error_bars_cover_the_distance_from_a_much_finer_grid(self) -> None:
        ratios: list[float] = []
        for section in sections(SEED, COUNT):
            found = self.results("flutter_boundary", "--refine", REFINE, "--verify", *section)
            if "flutter_speed_error" not in found:
                continue
            fine = self.results("flutter_boundary", "--refine", 4 * REFINE, *section)
            if not fine["decided"] and fine["stable_up_to"] < found["flutter_speed"]:
                continue  # The fine search ended before any onset, so there is no reference.
            error = abs(found["flutter_speed"] - fine["stable_up_to"])
            ratios.append(found["flutter_speed_error"] / error)
            print(*section, "has the error", error, "and", ratios[-1], "times that", flush=True)
            if len(ratios) == 30:
                break
        self.assertGreaterEqual(sum(ratio >= 1 for ratio in ratios), 0.9 * len(ratios))
        self.assertLess(statistics.median(ratios), 3)


if __name__ == "__main__":
    unittest.main()
