"""A validation run tells what it skipped, and fails for data that was asked for and is absent."""

import os
import unittest
from unittest import mock

from support.meshes import public
from support.report_skips import report

LOG = """\
1/3 Testing: examples/wing.py
test_modes (__main__.Wing.test_modes) ... skipped 'install calculix-ccx'
2/3 Testing: validation
tests/validation/vtk_test.cpp:45: Skipped
install python3-vtk9
3/3 Testing: validation/wing.py
test_boundary (__main__.Agard.test_boundary) ... skipped 'set COUPLET_DATA'
test_movers (__main__.Agard.test_movers) ... ok
"""


class SkippedValidation(unittest.TestCase):
    def test_each_skip_is_named_with_its_reason(self) -> None:
        self.assertEqual(report(LOG)[1:], ["  validation: install python3-vtk9",
                                           "  validation/wing.py: set COUPLET_DATA"])
        self.assertEqual(report(LOG.partition("2/3")[0]), [])

    def test_absent_data_is_a_failure_only_if_it_was_asked_for(self) -> None:
        with mock.patch.dict(os.environ, COUPLET_DATA=""):
            self.assertRaises(unittest.SkipTest, public, "absent.su2")
        with mock.patch.dict(os.environ, COUPLET_DATA="tests"):
            self.assertRaises(FileNotFoundError, public, "absent.su2")
            self.assertTrue(public("checkpoints/airfoil.su2").is_file())


if __name__ == "__main__":
    unittest.main()
