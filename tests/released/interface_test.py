"""What release 4de18bf offered is still offered: its public headers and its drivers' options.

`headers.txt` and `options.txt` describe that release, so no line may leave them. The part
`released` of `.ci/full` goes further, and compiles the release's own programs.
"""

import re
import unittest
from pathlib import Path

from support.drivers import ROOT, DriverTest

HERE = Path(__file__).resolve().parent

# An option of each kind accepts whatever an option of these kinds did.
ACCEPTS = {"FLAG": {"FLAG"}, "INTEGER": {"INTEGER"}, "NUMBER": {"INTEGER", "NUMBER"},
           "TEXT": {"TEXT"}, "LIST": {"INTEGER", "NUMBER", "TEXT", "LIST"}}

# The kind of an option's value, and its choices if it has any.
Option = tuple[str, list[str]]


def options_in(help_text: str) -> dict[str, Option]:
    """The options that a driver's `--help` lists."""
    found = {}
    for entry in re.split(r"\n(?=  -)", help_text)[1:]:
        name, kind = re.findall(r"(--[\w-]+)(?: (INTEGER|NUMBER|TEXT|LIST)\b)?", entry)[0]
        choices = re.search(r": ([\w-]+(?:, [\w-]+)+) \(default", entry)
        found[name] = (kind or "FLAG", choices[1].split(", ") if choices else [])
    return found


def released_options() -> dict[str, dict[str, Option]]:
    """Each driver's options. A line of the list is `DRIVER OPTION KIND CHOICE...`."""
    drivers: dict[str, dict[str, Option]] = {}
    for line in (HERE / "options.txt").read_text(encoding="utf-8").splitlines():
        driver, name, kind, *choices = line.split()
        drivers.setdefault(driver, {})[name] = (kind, choices)
    return drivers


def breaches(released: dict[str, Option], today: dict[str, Option]) -> list[str]:
    """What a command line could say to the release, and cannot say today."""
    found = []
    for name, (kind, choices) in released.items():
        if name not in today:
            found.append(f"{name} is gone")
            continue
        new_kind, new_choices = today[name]
        if kind not in ACCEPTS[new_kind]:
            found.append(f"{name} was {kind}, and is {new_kind}")
        found += [f"{name} has lost {choice}" for choice in choices if choice not in new_choices]
    return found


class ReleasedInterface(DriverTest):
    def test_every_public_header_is_where_it_was(self) -> None:
        headers = (HERE / "headers.txt").read_text(encoding="utf-8").split()
        self.assertTrue(headers)
        library = ROOT / "include" / "couplet"
        self.assertEqual([header for header in headers if not (library / header).is_file()], [])

    def test_every_driver_takes_its_options_and_their_choices(self) -> None:
        drivers = released_options()
        self.assertTrue(drivers)
        for driver, released in drivers.items():
            with self.subTest(driver):
                today = options_in(self.call(driver, "--help").stdout)
                self.assertEqual(breaches(released, today), [])

    def test_a_breach_is_noticed(self) -> None:
        released: dict[str, Option] = {
            "--end": ("NUMBER", []), "--mach": ("NUMBER", []), "--step": ("NUMBER", []),
            "--mover": ("TEXT", ["rigid", "springs"])}
        today = options_in("Case:\n"
                           "  --end INTEGER     end of the run (default: 1)\n"
                           "  --mach LIST ...   Mach numbers (default: 0.8)\n"
                           "  --mover TEXT      the mover: rigid, elastic (default: rigid)\n")
        self.assertEqual(breaches(released, today), [
            "--end was NUMBER, and is INTEGER", "--step is gone", "--mover has lost springs"])


if __name__ == "__main__":
    unittest.main()
