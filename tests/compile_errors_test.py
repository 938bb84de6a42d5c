"""A wrong combination of parts gives one error for each missing capability, which names it.

CTest sets CXX and CPATH to the build's compiler and include folders.
"""

import os
import re
import subprocess
import unittest
from pathlib import Path

TESTS = Path(__file__).resolve().parent


class CompileErrors(unittest.TestCase):
    def output(self, case: str) -> str:
        done = subprocess.run([os.environ.get("CXX", "g++"), "-std=c++20", "-fsyntax-only",
                               "-DCOUPLET_COMPILED", f"-D{case}", f"-I{TESTS}",
                               f"-I{TESTS.parent / 'include'}",
                               TESTS / "support" / "wrong_combinations.cpp"],
                              env={"CPATH": "/usr/include/eigen3", **os.environ, "LC_ALL": "C"},
                              capture_output=True, text=True, check=False)
        self.assertNotEqual(done.returncode, 0)
        return done.stderr

    def test_each_unmet_need_is_one_short_error(self) -> None:
        output = self.output("UNMET_NEEDS")
        named = [re.sub(r".*this coupler (needs a|has no) (\w+).*", r"\2", line)
                 for line in output.splitlines() if " error: " in line]
        self.assertEqual(named, ["KinematicStructure", "WorkConjugateStructure",
                                 "WorkConjugateFluid", "StagedStructure", "StagedFluid",
                                 "ResidualFluid", "try_step"])
        self.assertLess(output.count("\n"), 12 * len(named))

    def test_a_linear_analysis_refuses_a_forcing(self) -> None:
        output = self.output("FORCED_ANALYSIS")
        self.assertEqual(output.count(" error: "), 1)
        self.assertIn("cannot see a forcing", output)

    def test_a_model_with_no_integrator_is_told_the_fix(self) -> None:
        output = self.output("NO_INTEGRATOR")
        self.assertEqual(output.count(" error: "), 1)
        self.assertIn("no integrator: wrap it in one, as Newmark{model}", output)
        self.assertLess(output.count("\n"), 15)

    def test_a_missing_member_is_named(self) -> None:
        output = self.output("NO_COMMIT")
        self.assertEqual(output.count(" error: "), 1)
        self.assertRegex(output, r"fluid\.commit\(\).* invalid")
        self.assertLess(output.count("\n"), 25)


if __name__ == "__main__":
    unittest.main()
