"""elastic_tube against the tutorial of preCICE 3.3.1: 8.50 iterations a step, area 0.975320."""

import unittest

from support.drivers import DriverTest

MID_AREA = 0.975320


class ElasticTube(DriverTest):
    def test_quasi_newton_gives_the_answer_in_few_iterations(self) -> None:
        results = self.results("elastic_tube")
        self.assertAlmostEqual(results["mid_area"], MID_AREA, delta=1e-6)
        self.assertLessEqual(results["iterations_per_step"], 6.5)

    def test_relaxation_gives_the_same_answer(self) -> None:
        for accelerator in ("aitken", "fixed"):
            with self.subTest(accelerator):
                results = self.results("elastic_tube", "--accelerator", accelerator)
                self.assertAlmostEqual(results["mid_area"], MID_AREA, delta=2e-6)

    def test_the_unrelaxed_iteration_is_reported_as_divergent(self) -> None:
        done = self.call("elastic_tube", "--accelerator", "none", status=1)
        self.assertIn("diverges", done.stderr)
        self.assertEqual(done.stdout, "")

    def test_an_unknown_accelerator_is_bad_input(self) -> None:
        self.assertIn("iqn-ils", self.call("elastic_tube", "--accelerator", "x", status=2).stderr)

    def test_a_resumed_run_ends_in_the_same_bytes(self) -> None:
        every = ("--checkpoint-every", 20, "--checkpoint")
        whole = self.results("elastic_tube", *every, "whole")
        self.call("elastic_tube", "--end", 0.4, *every, "part")
        self.assertEqual(self.results("elastic_tube", "--resume", "part", *every, "part"), whole)
        self.assertEqual((self.folder / "part").read_bytes(), (self.folder / "whole").read_bytes())


if __name__ == "__main__":
    unittest.main()
