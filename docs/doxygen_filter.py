"""Prints a header as Doxygen should see it: `doxygen_filter.py HEADER`.

Doxygen cannot expand `COUPLET_PARAMETERS`, and forgets what a class inherits from a base that is
left out of the reference. So this writes both out. It relies on the layout of clang-format.
"""

import re
import sys
from pathlib import Path

INCLUDE = Path(__file__).resolve().parents[1] / "include"

CLASS = r"^class {name}\b(?P<bases>[^;{{]*)\{{$(?P<body>.*?)^\}};$"
PUBLIC_SECTION = re.compile(r"^ public:$(.*?)(?=^ \w+:$|\Z)", re.MULTILINE | re.DOTALL)
PARAMETERS = re.compile(r"^ +COUPLET_PARAMETERS(\(.*?\)\))$", re.MULTILINE | re.DOTALL)
FOREIGN_SPECIALISATION = re.compile(r"^template <[^\n]*>\nstruct (?:Eigen|std)::.*?^\};$",
                                    re.MULTILINE | re.DOTALL)
RULES = {"any": "", "positive": "above 0", "non_negative": "at least 0", "above": "above {}",
         "at_least": "at least {}", "between": "from {} to {}", "inside": "above {} and below {}"}


def arguments(call: str) -> list[str]:
    """Splits `(a, f(b, c), "d, e")` at its own commas."""
    found = [""]
    depth = 0
    for token in re.findall(r'"(?:\\.|[^"\\])*"|.', call.strip()[1:-1], re.DOTALL):
        depth += (token == "(") - (token == ")")
        if token == "," and depth == 0:
            found.append("")
        else:
            found[-1] += token
    return [" ".join(argument.split()) for argument in found]


def words(literals: str) -> str:
    """The text of adjacent string literals, with Doxygen's special characters escaped."""
    return re.sub(r"([<>#%@&])", r"\\\1", "".join(re.findall(r'"((?:\\.|[^"\\])*)"', literals)))


def range_in_words(rule: str) -> str:
    match = re.fullmatch(r"rule::(\w+)(\(.*\))?", rule)
    if not match:
        return f"within `{rule}`"
    return RULES[match[1]].format(*arguments(match[2] or "()"))


def documented_field(entry: str) -> str:
    kind, name, default, rule, unit, meaning = arguments(entry)
    in_unit = f", in {words(unit)}" if words(unit) else ""
    allowed = f" ({range_in_words(rule)})" if range_in_words(rule) else ""
    return f"  /** @brief The {words(meaning)}{in_unit}{allowed}. */ {kind} {name} = {default};\n"


def inherited_members(bases: str) -> str:
    """The public members of the first base in `bases`, and of that class's own bases."""
    base = re.search(r"public (?:detail::)?(\w+)", bases)
    if not base:
        return ""
    pattern = re.compile(CLASS.format(name=base[1]), re.MULTILINE | re.DOTALL)
    for header in sorted(INCLUDE.rglob("*.hpp")):
        if found := pattern.search(header.read_text(encoding="utf-8")):
            own = "".join(PUBLIC_SECTION.findall(found["body"]))
            return own + inherited_members(found["bases"])
    sys.exit(f"doxygen_filter.py: no header defines the base class {base[1]}")


def without_internal_base(found: re.Match[str]) -> str:
    if "public detail::" not in found["bases"]:
        return found[0]
    members = found["body"] + " public:" + inherited_members(found["bases"])
    return f"class {found['name']} {{{members}}};"


def filtered(header: str) -> str:
    # Doxygen takes the colons of a bare constraint for the start of an initialiser list.
    header = re.sub(r"requires (\w+::[\w:]+);", r"requires(\1);", header)
    # The inline namespace named after the vector width is no part of a name that users write.
    header = header.replace("::inline COUPLET_ABI {", " {")
    header = re.sub(r"^(inline namespace COUPLET_ABI \{|\}  // namespace COUPLET_ABI)$", "", header,
                    flags=re.MULTILINE)
    header = PARAMETERS.sub(
        lambda call: "".join(map(documented_field, arguments(call[1])[1:])), header)
    header = re.sub(CLASS.format(name=r"(?P<name>\w+)"), without_internal_base, header,
                    flags=re.MULTILINE | re.DOTALL)
    header = FOREIGN_SPECIALISATION.sub("", header)
    # Between single backticks, Doxygen takes the prime of `q'` for a closing quotation mark.
    return re.sub(r"`[^`\n]+`", lambda span: f"`{span[0]}`" if "'" in span[0] else span[0], header)


if __name__ == "__main__":
    sys.stdout.buffer.write(filtered(Path(sys.argv[1]).read_text(encoding="utf-8")).encode())
