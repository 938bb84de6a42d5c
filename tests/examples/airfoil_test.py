"""The airfoil drivers from the command line, on a coarse generated grid."""

import csv
import math
import signal
import subprocess
import unittest
from pathlib import Path

import meshio
import numpy as np

from support.drivers import ROOT, DriverTest, command
from support.meshes import Mesh

COARSE = ("--refine", 0.4)
SCHEMES = ("prediction1", "prediction2", "corrected", "iterated", "conserving", "esdirk4",
           "dual-time")


def history(folder: Path) -> list[dict[str, str]]:
    with (folder / "run" / "history.csv").open() as file:
        return list(csv.DictReader(file))


class Steady(DriverTest):
    def test_lift_follows_prandtl_and_glauert(self) -> None:
        results = self.results("airfoil_steady", *COARSE, "--mach", 0.5, "--angle-deg", 2,
                               "--airfoil", "0006", "--out", "run")
        thin_airfoil = 2 * math.pi * math.radians(2) / math.sqrt(1 - 0.5**2)
        self.assertAlmostEqual(results["lift"] / thin_airfoil, 1, delta=0.12)
        self.assertAlmostEqual(results["moment"], 0, delta=0.01)
        self.assertAlmostEqual(results["drag"], 0, delta=0.015)
        self.assertGreaterEqual(results["residual_drop"], 8)
        self.assertGreater(results["iterations"], 0)

        self.assertEqual(self.results("airfoil_steady", "--config", "run/options.toml"), results)
        fields = meshio.read(self.folder / "run" / "fields_000000.vtu")
        self.assertAlmostEqual(fields.point_data["mach"][-1], 0.5, delta=0.01)

    def test_frames_are_binary_unless_another_encoding_is_chosen(self) -> None:
        def frame(*options: str) -> tuple[str, meshio.Mesh]:
            self.results("airfoil_steady", *COARSE, "--mach", 0.5, "--out", "run", *options)
            path = self.folder / "run" / "fields_000000.vtu"
            return path.read_text(), meshio.read(path)

        (binary, found), (text, expected) = frame(), frame("--vtu-encoding", "text")
        self.assertNotIn('format="ascii"', binary)
        self.assertNotIn('format="binary"', text)
        np.testing.assert_array_equal(found.points, expected.points)
        np.testing.assert_array_equal(found.cells[0].data, expected.cells[0].data)
        for name, values in expected.point_data.items():
            np.testing.assert_array_equal(found.point_data[name], values)

    def test_bad_input_is_status_2_and_names_the_cause(self) -> None:
        for arguments in (("--mach", "nan"), ("--mach", "-1"), ("--mack", "0.5"),
                          ("--mesh", "absent.su2"), ("--airfoil", "absent.dat"),
                          ("--vtu-encoding", "gzip"),
                          ("--wall", "wing"), ("--config", "absent.toml"),
                          ("--mesh", "absent.su2", "--refine", "2")):
            with self.subTest(arguments):
                done = self.call("airfoil_steady", *arguments, status=2)
                self.assertTrue(any(word in done.stderr for word in arguments), done.stderr)
                self.assertEqual(done.stdout, "")

    def test_a_missing_marker_lists_those_present(self) -> None:
        self.assertIn('"airfoil", "farfield"',
                      self.call("airfoil_steady", "--farfield", "outer", status=2).stderr)

    def test_a_broken_mesh_is_refused_with_its_line(self) -> None:
        self.call("airfoil_steady", *COARSE, "--out", "run")
        lines = Mesh.of_run(self.folder / "run").su2().splitlines()
        for broken, place in ((lines[:-3], r"\d+"), ([*lines[:9], "9 1 2 x 4", *lines[10:]], "10")):
            (self.folder / "a.su2").write_text("\n".join(broken))
            self.assertRegex(self.call("airfoil_steady", "--mesh", "a.su2", status=2).stderr,
                             rf"a.su2:{place}: ")

    def test_an_iteration_limit_is_no_result(self) -> None:
        done = self.call("airfoil_steady", *COARSE, "--solver-most-steady-iterations", 2, status=1)
        self.assertRegex(done.stderr, r"has not converged in 2 iterations.* near \(")
        self.assertEqual(done.stdout, "")

    def test_an_unwritable_folder_is_status_1(self) -> None:
        (self.folder / "file").touch()
        self.assertIn("file/run", self.call("airfoil_steady", "--out", "file/run", status=1).stderr)


class Pitching(DriverTest):
    def test_slow_pitching_has_the_steady_slope_and_lags(self) -> None:
        flow = (*COARSE, "--mach", 0.5)
        slope = self.results("airfoil_steady", *flow, "--angle-deg", 1)["lift"] / math.radians(1)
        results = self.results("airfoil_pitching", *flow, "--angle-deg", 0, "--amplitude-deg", 1,
                               "--reduced-frequency", 0.002, "--steps-per-period", 16,
                               "--periods", 2)
        self.assertAlmostEqual(results["lift_real"] / slope, 1, delta=0.02)
        self.assertLess(results["lift_imag"], 0)
        self.assertAlmostEqual(results["lift_mean"], 0, delta=1e-3)
        self.assertEqual(list(self.folder.iterdir()), [])

    def test_a_thin_section_in_water_has_theodorsens_lift(self) -> None:
        plate = ("--refine", 0.5, "--mach", 0, "--airfoil", "0003", "--reduced-frequency", 0.2,
                 "--steps-per-period", 24, "--periods", 2)
        plunge = ("--amplitude-deg", 0, "--plunge-amplitude", 0.02, "--plunge-phase-deg", 30)
        for motion, exact in ((("--amplitude-deg", 0.5, "--scheme", "esdirk4"), 4.746 + 0.357j),
                              ((*plunge, "--transpiration"), 0.1114 + 0.9143j)):
            results = self.results("airfoil_pitching", *plate, *motion)
            self.assertAlmostEqual(complex(results["lift_real"], results["lift_imag"]) / exact, 1,
                                   delta=0.08)

    def test_incompressible_loads_stay_smooth(self) -> None:
        self.call("airfoil_pitching", *COARSE, "--mach", 0, "--airfoil", "0003", "--periods", 2,
                  "--amplitude-deg", 0.5, "--reduced-frequency", 0.5, "--out", "run", "--frames", 0)
        lift = np.array([float(row["lift"]) for row in history(self.folder)])
        # The fourth differences of a sine with 64 steps a period are 1e-4 of it, a zigzag's 16.
        self.assertLess(np.diff(lift[64:], 4).std(), 0.05 * lift[64:].std())


class Invariance(DriverTest):
    def test_place_size_direction_and_numbering_do_not_matter(self) -> None:
        self.call("airfoil_steady", *COARSE, "--triangles", "--out", "run")
        mesh = Mesh.of_run(self.folder / "run")
        tight = ("--solver-steady-orders", 11, "--solver-tolerance", 1e-7)
        cases = {"airfoil_steady": ((), ("lift", "drag", "moment")),
                 "airfoil_pitching": (("--steps-per-period", 8, "--periods", 1),
                                      ("lift_real", "lift_imag", "moment_real", "moment_imag")),
                 "airfoil_flutter": (("--end", 0.015, "--mover", "springs",
                                      "--coupling-tolerance", 1e-8), ("largest_pitch_deg",))}

        def answers(variant: Mesh, turn: float = 0) -> list[float]:
            (self.folder / "a.su2").write_text(variant.su2())
            runs = [(self.results(driver, "--mesh", "a.su2", "--angle-deg", 1 + turn, *tight,
                                  *options), names) for driver, (options, names) in cases.items()]
            return [results[name] for results, names in runs for name in names]

        expected = answers(mesh)
        for name, found in (("moved", answers(mesh.placed(shift=30 - 7j))),
                            ("rotated", answers(mesh.placed(turn_deg=130), 130)),
                            ("enlarged", answers(mesh.placed(scale=1000))),
                            ("shrunk", answers(mesh.placed(scale=0.001))),
                            ("renumbered", answers(mesh.renumbered()))):
            difference = max(abs(a - b) for a, b in zip(found, expected))
            print(f"{name}: {difference:.1e}")
            self.assertLess(difference, 1e-6, name)


class Flutter(DriverTest):
    def flutter(self, *arguments: object) -> dict[str, float]:
        return self.results("airfoil_flutter", *COARSE, *arguments)

    def test_a_heavy_section_has_its_wind_off_frequency(self) -> None:
        results = self.flutter("--mass-ratio", 1e7, "--static-unbalance", 0, "--step", 1e-3,
                               "--end", 0.15, "--initial-pitch-deg", 0.5)
        # The trapezoidal rule turns by 2 atan(w h / 2) in a step.
        self.assertAlmostEqual(results["frequency"], 2 * math.atan(0.05) / 1e-3, delta=0.01)
        self.assertAlmostEqual(results["growth_rate"], 0, delta=0.01)
        self.assertAlmostEqual(results["largest_pitch_deg"], 0.5, delta=1e-3)
        self.assertEqual(results["steps"], 150)

    def test_the_schemes_agree(self) -> None:
        runs = {scheme: self.flutter("--scheme", scheme, "--step", 2e-4, "--end", 4e-3,
                                     "--initial-pitch-deg", 0, "--initial-pitch-rate", 1)
                for scheme in SCHEMES}
        for scheme, results in runs.items():
            with self.subTest(scheme):
                self.assertAlmostEqual(
                    results["largest_pitch_deg"] / runs["esdirk4"]["largest_pitch_deg"], 1,
                    delta=0.02)
        self.assertLess(runs["conserving"]["energy_defect"], 1e-10)

    def test_a_run_of_the_first_release_resumes_with_its_own_options(self) -> None:
        self.call("airfoil_flutter", "--refine", 0.125, "--end", 0.0075, "--solver-tolerance", 1e-8,
                  "--resume", ROOT / "tests/checkpoints/airfoil-driver.v1", "--out", "run")
        # Release 0.1 itself ends here.
        self.assertAlmostEqual(float(history(self.folder)[-1]["pitch"]), 2.963554e-4, delta=1e-8)

    def test_a_resumed_run_equals_a_whole_one(self) -> None:
        every = ("--checkpoint-every", 20)
        whole = self.flutter("--end", 0.12, "--out", "whole", "--checkpoint", "a", *every)
        self.flutter("--end", 0.06, "--out", "parts", "--checkpoint", "b", *every)
        parts = self.flutter("--end", 0.12, "--out", "parts", "--checkpoint", "b", *every,
                             "--resume", "b")
        self.assertEqual(parts, whole)
        self.assertEqual((self.folder / "parts" / "history.csv").read_text(),
                         (self.folder / "whole" / "history.csv").read_text())
        refusal = self.call("airfoil_flutter", *COARSE, "--resume", "b", "--mass-ratio", 61,
                            status=2)
        self.assertIn("mass_ratio", refusal.stderr)

    def test_ctrl_c_leaves_a_checkpoint_at_the_last_row(self) -> None:
        words = command("airfoil_flutter", *COARSE, "--end", 3, "--reduced-velocity", 3,
                        "--out", "run", "--checkpoint", "saved")
        with subprocess.Popen(words, cwd=self.folder, stderr=subprocess.PIPE, text=True) as process:
            assert process.stderr
            next(line for line in process.stderr if line.startswith("10%"))
            process.send_signal(signal.SIGINT)
            self.assertIn("--resume saved", process.stderr.read())
        self.assertEqual(process.returncode, 1)
        rows = history(self.folder)
        resumed = self.flutter("--end", rows[-1]["time"], "--reduced-velocity", 3,
                               "--resume", "saved")
        self.assertEqual(resumed["steps"], len(rows) - 1)

    def test_the_verdict_follows_the_speed(self) -> None:
        for velocity, verdict in ((3.464, "stable: the amplitude halves every"),
                                  (6.928, "flutter: the amplitude doubles every")):
            done = self.call("airfoil_flutter", *COARSE, "--reduced-velocity", velocity)
            self.assertIn(verdict, done.stderr)
        short = self.call("airfoil_flutter", *COARSE, "--end", 0.003)
        self.assertIn("no verdict", short.stderr)
        self.assertNotIn("growth_rate", short.stdout)

    def test_an_option_without_effect_is_refused(self) -> None:
        for arguments in (("--mover", "springs", "--transpiration"), ("--springs-exponent", "1"),
                          ("--theta", "0.6", "--scheme", "esdirk4"), ("--gust-length", "3"),
                          ("--gamma", "1.3", "--mach", "0"), ("--dual-time-pseudo-cfl", "0.5"),
                          ("--coupling-tolerance", "1e-9", "--scheme", "corrected")):
            self.assertIn(f"{arguments[0]} would have no effect",
                          self.call("airfoil_flutter", *COARSE, *arguments, status=2).stderr)

    def test_a_failed_run_says_where_and_when_and_keeps_its_history(self) -> None:
        for cause, arguments in (
                (r"cell \d+ near \(.*\) inverts",
                 ("--mover", "springs", "--farfield-radius", 2, "--mach", 0.1, "--mass-ratio", 1e6,
                  "--frequency-ratio", 0, "--static-unbalance", 0, "--initial-plunge-rate", 50)),
                (r"negative pressure near \(", ("--initial-plunge-rate", 3000, "--step", 1e-5)),
                ("coupling iteration has not converged", ("--coupling-most-iterations", 1))):
            with self.subTest(cause):
                done = self.call("airfoil_flutter", *COARSE, *arguments, "--out", "run",
                                 "--frames", 1, status=1)
                self.assertRegex(done.stderr, rf"in the step to t = .*{cause}")
                time = float(history(self.folder)[-1]["time"])
                self.assertIn(f"the state at t = {time:g} s is intact", done.stderr)
                self.assertEqual(done.stdout, "")

    def test_plot_draws_every_picture(self) -> None:
        self.flutter("--end", 0.06, "--out", "run", "--frames", 2)
        drawn = self.call("plot.py", "run").stdout.split()
        self.assertCountEqual(drawn, [f"run/{name}" for name in (
            "history.png", "ledger.png", "phase.png", "surface_pressure.png", "mach.png",
            "overview.png", "pressure.gif")])
        self.call("plot.py", "absent", status=2)


if __name__ == "__main__":
    unittest.main()
