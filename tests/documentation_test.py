"""Each block of C++ in README.md and docs/ is an extract of a source that the build compiles.

Layout, comments and the prefix `couplet::` do not count. A line `// ...` stands for any code. An
`#include "..."` need only name a header that exists.

Every relative link, anchor and picture on those pages must resolve, as GitHub resolves them.
"""

import re
import tempfile
import unittest
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
COMPILED = ("include", "examples", "examples/drivers", "examples/physics", "tests",
            "benchmarks", "cmake")
PAGES = sorted([ROOT / "README.md", *(ROOT / "docs").rglob("*.md")])

BLOCK = re.compile(r"^ *(`{3,}|~{3,}) *(?:cpp|c\+\+|cxx|hpp)(?!\w)[^\n]*\n(.*?)^ *\1",
                   re.MULTILINE | re.DOTALL | re.IGNORECASE)
GAP = re.compile(r"^ *// \.\.\..*$", re.MULTILINE)
INCLUDE = re.compile(r'^ *#include *(?:"(.*?)"|<(couplet/.*?)>|<.*?>)', re.MULTILINE)
TOKEN = re.compile(r"""//[^\n]* | /\*.*?\*/ | \bcouplet::
                       | ("(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\])' | \w+ | \S)""",
                   re.DOTALL | re.VERBOSE)
FENCED = re.compile(r"^ *(`{3,}|~{3,}).*?^ *\1", re.MULTILINE | re.DOTALL)
CODE_SPAN = re.compile(r"`[^`\n]*`")
LINK = re.compile(r"\]\((?!\w+:)([^)\s]+)[^)]*\)")
HEADING = re.compile(r"^#+ +(.*?) *$", re.MULTILINE)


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


def prose(page: Path) -> str:
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def links(page: Path) -> list[tuple[Path, str]]:
    """The file and the anchor of each relative link or picture."""
    targets = (target.partition("#") for target in LINK.findall(CODE_SPAN.sub("", prose(page))))
    return [((page.parent / file if file else page).resolve(), anchor)
            for file, _, anchor in targets]


def anchors(page: Path) -> set[str]:
    """GitHub's name for each heading. A repeated name gets a number."""
    names = [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
             for heading in HEADING.findall(prose(page))]
    return {f"{name}-{names[:i].count(name)}".removesuffix("-0") for i, name in enumerate(names)}


def broken_links(page: Path) -> list[tuple[Path, str]]:
    return [(file, anchor) for file, anchor in links(page) if not file.exists()
            or (anchor and file.suffix == ".md" and anchor not in anchors(file))]


class Documentation(unittest.TestCase):
    def test_every_block_is_compiled(self) -> None:
        sources = [tokens(path.read_text(encoding="utf-8"))
                   for folder in COMPILED for path in (ROOT / folder).rglob("*.[ch]pp")]
        found = [(f"{page.relative_to(ROOT)}:{line}", block)
                 for page in PAGES
                 for line, block in blocks(page.read_text(encoding="utf-8"))]
        self.assertTrue(found)
        stale = [place for place, block in found
                 if not any(occurs(block, source) for source in sources)]
        faults = [f"{place} is in no source; copy it from an example or a test" for place in stale]
        faults += [f"{place} includes {name}, which does not exist"
                   for place, block in found for name in missing_headers(block)]
        self.assertFalse(len(faults), "\n" + "\n".join(faults))

    def test_every_link_resolves(self) -> None:
        faults = [f"{page.relative_to(ROOT)} links to {file}#{anchor}, which does not exist"
                  for page in PAGES for file, anchor in broken_links(page)]
        self.assertFalse(len(faults), "\n" + "\n".join(faults))

    def test_every_page_and_picture_is_linked(self) -> None:
        linked = {file for page in PAGES for file, _ in links(page) if file != page}
        files = {*(ROOT / "docs").rglob("*.md"), *(ROOT / "docs" / "images").iterdir()}
        self.assertEqual(files - linked, set())

    def test_broken_links_are_found(self) -> None:
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name).resolve()
            page = folder / "page.md"
            page.write_text("# Sod's `tube`, 1.5\n## Twice\n## Twice\n```sh\n# code\n[a](no)\n```\n"
                            "[a](#sods-tube-15) [b](page.md#twice-1) [c](https://example.org)\n"
                            "`x[0](y)` [d](#code) ![e](lost.png) [f](lost.md#twice)\n", "utf-8")
            self.assertEqual(broken_links(page), [(page, "code"), (folder / "lost.png", ""),
                                                  (folder / "lost.md", "twice")])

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
