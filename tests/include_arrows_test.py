"""The library's folders include one another only along the arrows of the architecture, and its
internal headers stand apart."""

import re
import unittest
from pathlib import Path

LIBRARY = Path(__file__).resolve().parents[1] / "include" / "couplet"

BASE = ("core/", "numerics/", "grid/", "concepts/")
PARTS = ("fluid/", "structure/", "motion/", "coupling/")
SYSTEM = "coupled_system.hpp"

# What each top-level entry may include besides itself, as prefixes of paths.
ARROWS: dict[str, tuple[str, ...]] = {
    **{layer: BASE[:rank] for rank, layer in enumerate(BASE)},
    **{part: BASE for part in PARTS},
    SYSTEM: (*BASE, "coupling/ledger.hpp"),
    "analysis/": (*BASE, *PARTS, SYSTEM),
    "conformance/": (*BASE, *PARTS, SYSTEM),
    "io/": (*BASE, *PARTS, SYSTEM, "analysis/"),
    "runtime/": (*BASE, *PARTS, SYSTEM, "analysis/", "conformance/", "io/"),
}

# A released example includes this header, so it stays where it is.
INTERNAL_AMONG_THE_PUBLIC = ["fluid/step_derivatives.hpp"]


def forbidden_includes(header: str, source: str) -> list[str]:
    """The includes of `source` that break the arrows, or that hide from them by a relative path."""
    layer = next(layer for layer in ARROWS if header.startswith(layer))
    allowed = tuple(f"couplet/{prefix}" for prefix in (layer, *ARROWS[layer]))
    includes = re.findall(r'^\s*#\s*include\s*(?:"|<(?=couplet/))([^">]+)', source, re.MULTILINE)
    return [path for path in includes if ".." in path or not path.startswith(allowed)]


def is_only_internal(source: str) -> bool:
    """Whether `source` has code in a `detail` namespace, and none outside."""
    not_code = r'''//.*|/\*[\s\S]*?\*/|"(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])'|^#(?:.*\\\n)*.*'''
    code = re.sub(not_code, "", source, flags=re.MULTILINE)
    scopes: list[bool] = []  # for each open brace, whether it began a detail namespace
    has_internal = False
    for token in re.findall(r"(?:inline\s+)?namespace[\w\s:]*\{|\w+|[{}]", code):
        if token.endswith("{"):
            scopes.append("detail" in re.findall(r"\w+", token))
        elif token == "}":
            scopes.pop()
        elif any(scopes):
            has_internal = True
        else:
            return False
    return has_internal


class InternalHeaders(unittest.TestCase):
    def test_they_are_in_detail_folders(self) -> None:
        headers = (path.relative_to(LIBRARY) for path in sorted(LIBRARY.rglob("*.hpp")))
        misplaced = [header.as_posix() for header in headers if "detail" not in header.parts
                     and is_only_internal((LIBRARY / header).read_text(encoding="utf-8"))]
        self.assertEqual([path for path in misplaced if path not in INTERNAL_AMONG_THE_PUBLIC], [])

    def test_one_is_told_from_a_public_one(self) -> None:
        internal = "namespace detail { struct A { char c = '}'; }; }  // namespace detail\n"
        self.assertTrue(is_only_internal(f"#pragma once\nnamespace couplet {{ {internal} }}"))
        self.assertTrue(is_only_internal("namespace couplet::detail { int f(); }"))
        self.assertFalse(is_only_internal(f"namespace couplet {{ {internal} int f(); }}"))


class IncludeArrows(unittest.TestCase):
    def test_every_header_obeys_them(self) -> None:
        headers = sorted(LIBRARY.rglob("*.hpp"))
        self.assertTrue(headers)
        for path in headers:
            header = path.relative_to(LIBRARY).as_posix()
            with self.subTest(header):
                self.assertTrue(header.startswith(tuple(ARROWS)), "it is in no known layer")
                self.assertEqual(forbidden_includes(header, path.read_text(encoding="utf-8")), [])

    def test_the_examples_use_only_public_names(self) -> None:
        sources = sorted((LIBRARY.parents[1] / "examples").rglob("*.[ch]pp"))
        self.assertTrue(sources)
        for path in sources:
            source = path.read_text(encoding="utf-8")
            internal = "couplet::detail" if "namespace detail {" in source else "detail::"
            self.assertFalse(internal in source, f"{path} uses the library's internals")

    def test_a_breach_is_noticed(self) -> None:
        source = """#include <vector>
                    #include "couplet/grid/grid.hpp"
                    #include <couplet/structure/newmark.hpp>
                    #include "../motion/rigid.hpp"
                 """
        self.assertEqual(forbidden_includes("fluid/euler.hpp", source),
                         ["couplet/structure/newmark.hpp", "../motion/rigid.hpp"])


if __name__ == "__main__":
    unittest.main()
