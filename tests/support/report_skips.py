"""CTest runs this after its summary, to name the validation tests that were skipped.

CTest calls a program "Passed" even if it skipped all of its tests, and hides what it printed. This
reads that output from CTest's log. Its argument is the build folder.
"""

import re
import sys
from pathlib import Path

# The reason of a skip, as `unittest -v` and GoogleTest print it.
SKIP = re.compile(r"""(?:^|\.\.\. )skipped ['"](.*)['"]$|: Skipped\n(.*)""", re.MULTILINE)


def report(log: str) -> list[str]:
    """The lines to print for `log`: none if no validation test was skipped."""
    skips = []
    for section in re.split(r"^\d+/\d+ Testing: ", log, flags=re.MULTILINE)[1:]:
        program = section.partition("\n")[0]
        if program.startswith("validation"):
            skips += [f"  {program}: {''.join(reason)}" for reason in SKIP.findall(section)]
    return [f"NOT FULLY VALIDATED. Tests skipped: {len(skips)}", *skips] if skips else []


if __name__ == "__main__":
    # The log of the present run still has a temporary name.
    logs = Path(sys.argv[1], "Testing", "Temporary").glob("LastTest*.log*")
    if newest := max(logs, key=lambda path: path.stat().st_mtime_ns, default=None):
        for line in report(newest.read_text(encoding="utf-8", errors="replace")):
            print(line)
