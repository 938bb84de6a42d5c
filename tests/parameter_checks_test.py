"""Each parameter struct of the library is in the test that gives every field bad values."""

import re
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


class ParameterChecks(unittest.TestCase):
    def test_every_struct_is_listed(self) -> None:
        declared = {name for path in (ROOT / "include").rglob("*.hpp") for name in re.findall(
            r"^ +COUPLET_PARAMETERS\(\s*(\w+),", path.read_text(encoding="utf-8"), re.MULTILINE)}
        test = (ROOT / "tests" / "core" / "every_parameter_test.cpp").read_text(encoding="utf-8")
        self.assertIn("RunParams", declared)
        self.assertFalse(declared - set(re.findall(r"\w+", test)),
                         "add these to tests/core/every_parameter_test.cpp")


if __name__ == "__main__":
    unittest.main()
