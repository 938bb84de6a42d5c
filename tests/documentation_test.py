"""Each block of C++ in README.md and docs/ is an extract of a source that the build compiles.

Layout, comments and the prefix `couplet::` do not count. A line `// ...` stands for any code. An
`#include "..."` need only name a header that exists.
"""

import re
import unittest
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMPILED = ("include", "examples", "examples/drivers", "tests", "benchmarks", "cmake")

BLOCK = re.compile(r"^ *(`{3,}|~{3,}) *(?:cpp|c\+\+|cxx|hpp)(?!\w)[^\n]*\n(.*?)^ *\1",
                   re.MULTILINE | re.DOTALL | re.IGNORECASE)
GAP = re.compile(r"^ *// \.\.\..*$", re.MULTILINE)
INCLUDE = re.compile(r'^ *#include *(?:"(.*?)"|<(couplet/.*?)>|<.*?>)', re.MULTILINE)
TOKEN = re.compile(r"""//[^\n]* | /\*.*?\*/ | \bcouplet::
                       | ("(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\])' | \w+ | \S)""",
                   re.DOTALL | re.VERBOSE)


def tokens(code: str) -> str:
    """The tokens of `code`, each between two line breaks."""
    return "".join(f"\n{token}\n" for token in TOKEN.findall(INCLUDE.sub("", code)) if token)


def blocks(page: str) -> Iterator[tuple[int, str]]:
    """The line and the code of each block of C++."""
    for match in BLOCK.finditer(page):
        yield page.count("\n", 0, match.start()) + 1, match[2]


def occurs(block: str, source_tokens: str) -> bool:
    position = 0
    for piece in map(tokens, GAP.split(block)):
        position = source_tokens.find(piece, position)
        if position < 0:
            return False
        position += len(piece)
    return True


def missing_headers(block: str) -> list[str]:
    names = ("".join(groups) for groups in INCLUDE.findall(block))
    return [name for name in names
            if name and not any((ROOT / folder / name).is_file() for folder in COMPILED)]


class Documentation(unittest.TestCase):
    def test_every_block_is_compiled(self) -> None:
        sources = [tokens(path.read_text(encoding="utf-8"))
                   for folder in COMPILED for path in (ROOT / folder).rglob("*.[ch]pp")]
        found = [(f"{page.relative_to(ROOT)}:{line}", block)
                 for page in sorted([*ROOT.glob("README.md"), *(ROOT / "docs").rglob("*.md")])
                 for line, block in blocks(page.read_text(encoding="utf-8"))]
        self.assertTrue(found)
        stale = [place for place, block in found
                 if not any(occurs(block, source) for source in sources)]
        faults = [f"{place} is in no source; copy it from an example or a test" for place in stale]
        faults += [f"{place} includes {name}, which does not exist"
                   for place, block in found for name in missing_headers(block)]
        self.assertFalse(len(faults), "\n" + "\n".join(faults))

    def test_every_policy_is_in_the_table(self) -> None:
        names = {name for path in (ROOT / "include").rglob("*.hpp") for name in re.findall(
            r'string_view name = "(\w+)', path.read_text(encoding="utf-8"))}
        self.assertIn("Newmark", names)
        page = (ROOT / "docs" / "reference" / "policies.md").read_text(encoding="utf-8")
        self.assertEqual(names - set(re.findall(r"\w+", page)), set())

    def test_only_the_same_code_matches(self) -> None:
        source = tokens('Grid grid{"a//b"};  // int old;\nint steps = 10;\nrun(grid,\n    steps);')
        for block in ("couplet::run(grid, steps);  // go", "Grid grid\n// ...\nrun(grid, steps);"):
            self.assertTrue(occurs(block, source), block)
        for block in ("int steps = 1", "int old;", 'grid{"a//c"};', "run(\n// ...\nint steps"):
            self.assertFalse(occurs(block, source), block)

    def test_blocks_and_includes_are_found(self) -> None:
        page = "text\n```sh\nls\n```\n\n  ```C++\n  int a;\n  ```\n"
        self.assertEqual(list(blocks(page)), [(6, "  int a;\n")])
        code = '#include <vector>\n#include "couplet/coupled_system.hpp"\n#include <couplet/no.hpp>'
        self.assertEqual(missing_headers(code), ["couplet/no.hpp"])


if __name__ == "__main__":
    unittest.main()
