#pragma once

#include <array>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <numbers>
#include <string>
#include <vector>

#include "support/scratch_folder.hpp"

// Small files in the layouts that CalculiX writes.

namespace couplet::test::sample {

/// One step of a `.frd` of three nodes, at the origin and at 1 on the x and the y axis.
struct FrdResults {
  static constexpr int statics = 0;
  static constexpr int dynamics = 1;  ///< also in the steady state
  static constexpr int modal = 2;     ///< also Green functions
  static constexpr int complex = 3;
  static constexpr int buckling = 4;

  int step = 1;  ///< or 0 to leave it out, as old versions do
  /// A frequency in Hz, a time or a factor, for each result.
  std::vector<double> values{};
  int kind = modal;
  int components = 3;
  int nodal_diameter = -1;
  /// Node 2 moves by this much, times the result's number, in each component.
  std::array<double, 6> motion{1.0, -2.0, 3.0, -4.0, 5.0, -6.0};
  bool rigid = false;  ///< whether the other nodes move with it

  std::string operator()() const {
    std::string out;
    for (int number = 1; const double value : values) {
      out += header(number, value) + printed(" -4  DISP        %d    1\n", components + 1);
      for (int k = 1; k <= components; ++k)
        out += printed(" -5  D%d          1    2    1    0\n", k);
      for (int node = 1; node <= 3; ++node) {
        out += printed(" -1%10d", node);
        for (int k = 0; k < components; ++k)
          out += printed("%12.5E", rigid || node == 2 ? number * motion[k] : 0.0);
        out += '\n';
      }
      out += " -3\n";
      ++number;
    }
    return out;
  }

 private:
  static std::string printed(const char* format, auto... numbers) {
    std::array<char, 100> line{};
    std::snprintf(line.data(), line.size(), format, numbers...);
    return line.data();
  }

  std::string header(int number, double value) const {
    std::string out;
    if (step > 0) out += printed("    1PSTEP%26d%12d%12d\n", number, 1, step);
    if (step > 0 && (kind == modal || kind == complex)) {
      const double frequency = 2.0 * std::numbers::pi * value;
      out += printed("    1PGM%28.6E\n    1PGK%28.6E\n", 1.0, frequency * frequency);
      out += printed("    1PHID%27d\n    1PMODE%26d\n", nodal_diameter, number);
    }
    out += printed(value < 1.0 ? "  100CL  101%12.5E" : "  100CL  101%#12.10g", value);
    return out + printed("%12d%22d%5d%5s      1\n", 3, kind, number, kind == modal ? "MODAL" : "");
  }
};

inline std::string frd_of(const std::vector<FrdResults>& steps) {
  std::string out = R"(    1C
    1UVERSION           Version 2.20
    2C                             3                                     1
 -1         1 0.00000E+00 0.00000E+00 0.00000E+00
 -1         2 1.00000E+00 0.00000E+00 0.00000E+00
 -1         3 0.00000E+00 1.00000E+00 0.00000E+00
 -3
)";
  for (const FrdResults& step : steps) out += step();
  return out + " 9999\n";
}

/// The files of a job with `SOLVER=MATRIXSTORAGE`. By default only the tip of a tetrahedron moves.
/// Its frequencies are 1, 2 and 3 rad/s, along (1, 1, 0), (1, -1, 0) and z.
struct StoredJob {
  std::string deck = R"(*NODE, NSET=ALL
1, 0, 0, 0
2, 1.5, 0, 0
3, 0, 1.5, 0
7, 0.5, 0.25, 2.
*ELEMENT, TYPE=C3D4, ELSET=E
1, 1, 2, 3, 7
*NSET, NSET=BASE
1, 2, 3
*BOUNDARY
BASE, 1, 3
*STEP
*FREQUENCY, SOLVER=MATRIXSTORAGE
3
*END STEP
)";
  std::string rows = "7.1\n7.2\n7.3\n";
  std::string stiffness =
      "1 1  5.0000000000000e+00\n1 2 -3.0000000000000e+00\n2 2  5.0000000000000e+00\n"
      "2 3  0.0000000000000e+00\n3 3  1.8000000000000e+01\n";
  std::string mass =
      "1 1  2.0000000000000e+00\n1 2  0.0000000000000e+00\n2 2  2.0000000000000e+00\n"
      "2 3  0.0000000000000e+00\n3 3  2.0000000000000e+00\n";

  /// Writes the files that are not empty, and returns the `.sti`. They last until the next call.
  std::filesystem::path write() const {
    static const ScratchFolder folder;
    const auto save = [](const char* name, const std::string& contents) {
      std::filesystem::remove(folder / name);
      if (!contents.empty()) std::ofstream(folder / name, std::ios::binary) << contents;
    };
    save("job.inp", deck);
    save("job.dof", rows);
    save("job.sti", stiffness);
    save("job.mas", mass);
    return folder / "job.sti";
  }
};

/// One corner of a shell moves, along z. Its two faces have a unit mass and a spring of 4 each, and
/// a spring of `across` joins them, so the lowest frequency is 2 rad/s.
inline StoredJob stored_shell(double across = 100.0) {
  const std::string own = std::to_string(across + 4.0);
  return {.deck =
              "*NODE\n1,0,0\n2,1,0\n3,0,1\n4,1,1\n*ELEMENT,TYPE=S4\n1,1,2,4,3\n"
              "*NSET,NSET=HELD,GENERATE\n1,3\n*BOUNDARY\nHELD,1,6\n4,1,2\n",
          .rows = "4.3\n4.3\n",
          .stiffness = "1 1 " + own + "\n1 2 " + std::to_string(-across) + "\n2 2 " + own + "\n",
          .mass = "1 1 1\n1 2 0\n2 2 1\n"};
}

}  // namespace couplet::test::sample
