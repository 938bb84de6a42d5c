"""CMake finds Eigen and Boost in the forms that users have them in, or says what is wrong."""

import subprocess
import tempfile
import unittest
from pathlib import Path

DEPENDENCIES = Path(__file__).resolve().parents[1] / "cmake" / "couplet-dependencies.cmake"

# It searches only under the test's own folder.
PROJECT = f"""
cmake_minimum_required(VERSION 3.22)
project(user LANGUAGES NONE)
set(CMAKE_FIND_ROOT_PATH "${{CMAKE_SOURCE_DIR}}")
set(CMAKE_FIND_ROOT_PATH_MODE_PACKAGE ONLY)
set(CMAKE_FIND_ROOT_PATH_MODE_INCLUDE ONLY)
include("{DEPENDENCIES}")
couplet_find_required()
foreach(target IN LISTS couplet_required)
  if(NOT couplet_missing)
    get_target_property(folder ${{target}} INTERFACE_INCLUDE_DIRECTORIES)
    string(APPEND folders "${{folder}}\\n")
  endif()
endforeach()
file(WRITE found "${{couplet_missing}}${{folders}}")
"""


class FindDependencies(unittest.TestCase):
    def setUp(self) -> None:
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        self.folder = Path(scratch.name).resolve()

    def write(self, name: str, text: str) -> None:
        (self.folder / name).parent.mkdir(parents=True, exist_ok=True)
        (self.folder / name).write_text(text)

    def install_package(self, name: str, version: str, target: str) -> None:
        """Like Eigen's, it suits only a request for its own major version."""
        start = f"usr/share/cmake/{name}/{name}Config"
        self.write(f"{start}.cmake", f"add_library({target} INTERFACE IMPORTED)\n"
                   f"target_include_directories({target} INTERFACE /{name}-{version})\n")
        self.write(f"{start}Version.cmake", f"set(PACKAGE_VERSION {version})\n"
                   f"if(PACKAGE_FIND_VERSION_MAJOR EQUAL {version[0]})\n"
                   "  set(PACKAGE_VERSION_COMPATIBLE TRUE)\nendif()\n")

    def unpack_boost(self, version: int) -> str:
        self.write("archive/boost/version.hpp", f"#define BOOST_VERSION {version}\n")
        self.write("archive/boost/hana.hpp", "")
        return f"-DBoost_ROOT={self.folder / 'archive'}"

    def found(self, *options: str) -> str:
        self.write("CMakeLists.txt", PROJECT)
        subprocess.run(["cmake", "-S", self.folder, "-B", tempfile.mkdtemp(dir=self.folder), "-G",
                        "Ninja", *options], check=True, stdout=subprocess.DEVNULL)
        return (self.folder / "found").read_text()

    def test_eigen_from_3_4_to_5_is_taken(self) -> None:
        self.install_package("Boost", "1.91.0", "Boost::headers")
        self.assertIn("libeigen3-dev", self.found())
        for version in ("3.4.0", "5.0.1"):
            self.install_package("Eigen3", version, "Eigen3::Eigen")
            self.assertEqual(self.found(), f"/Eigen3-{version}\n/Boost-1.91.0\n")
        self.install_package("Eigen3", "3.3.9", "Eigen3::Eigen")
        self.assertRegex(self.found(), "needs Eigen 3.4 or later, but .* has 3.3.9")

    def test_the_headers_of_boost_are_enough(self) -> None:
        self.install_package("Eigen3", "5.0.1", "Eigen3::Eigen")
        self.assertIn("libboost-dev", self.found())
        self.assertIn("Boost 1.74 or later", self.found(self.unpack_boost(107100)))
        self.assertEqual(self.found(self.unpack_boost(109100)),
                         f"/Eigen3-5.0.1\n{self.folder / 'archive'}\n")


if __name__ == "__main__":
    unittest.main()
