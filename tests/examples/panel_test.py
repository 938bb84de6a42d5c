"""The driver panel_flutter, as a user runs it."""

import unittest

from support.drivers import DriverTest


class PanelFlutter(DriverTest):
    def test_the_defaults_reach_the_limit_cycle(self) -> None:
        # Harmonic balance with 32 modes, at lambda = 500 and mu / M = 0.1.
        found = self.results("panel_flutter", "--out", "run")
        self.assertAlmostEqual(found["amplitude"], 0.676899, delta=0.01 * 0.676899)
        self.assertAlmostEqual(found["frequency"], 39.8298, delta=0.01 * 39.8298)
        self.assertIn("panel.png", self.call("plot.py", "run").stdout)

    def test_verdicts(self) -> None:
        for verdict, options in (("stable", ("--lambda", 200)),
                                 ("stable", ("--lambda", 340)),  # its two modes beat
                                 ("flutter", ("--lambda", 370, "--end", 1.5)),
                                 ("limit cycle", ("--lambda", 800, "--edges", "clamped")),
                                 ("buckled", ("--lambda", 10, "--tension", -20, "--end", 6)),
                                 ("no verdict", ("--end", 0))):
            with self.subTest(verdict):
                self.assertIn(f"{verdict}: ", self.call("panel_flutter", *options).stderr)

    def test_a_resumed_run_is_the_same(self) -> None:
        for stream in (("piston",), ("euler", "--cells", "16")):
            run = ("panel_flutter", "--threads", "1", "--aerodynamics", *stream)
            whole = self.results(*run, "--end", 0.25, "--checkpoint", "a", "--out", stream[0],
                                 "--checkpoint-every", 125)
            self.call(*run, "--end", 0.125, "--checkpoint", "b")
            self.assertEqual(self.results(*run, "--end", 0.25, "--resume", "b"), whole)
            self.call(*run, "--lambda", 400, "--resume", "b", status=2)
        self.assertTrue((self.folder / "euler" / "fields.pvd").exists())

    def test_bad_input(self) -> None:
        for options in (("--edges", "free"), ("--lambda", "-1"), ("--cells", "32"),
                        ("--aerodynamics", "euler", "--mu-over-mach", "0")):
            refusal = self.call("panel_flutter", *options, status=2).stderr
            self.assertIn(options[-2][2:], refusal)


if __name__ == "__main__":
    unittest.main()
