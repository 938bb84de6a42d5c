#pragma once

#include <string>

#include "couplet/io/csv_history.hpp"
#include "couplet/io/vtu_series.hpp"
#include "fuzz/target.hpp"
#include "support/scratch_folder.hpp"
#include "support/still_gas.hpp"

namespace couplet::test::fuzz {

/// A resumed run reads its history and its index of frames. Whatever they held, they must end with
/// its entry, unless the history is refused and left as it was.
inline bool resumes_output(const std::string& bytes) {
  static const ScratchFolder folder;
  detail::replace_file(folder / "f.pvd", bytes);
  VtuSeries{folder / "f.pvd"}(After{2});
  require(folder.read("f.pvd").ends_with("\"f_000002.vtu\"/>\n</Collection>\n</VTKFile>\n"),
          "the index does not end with the new frame");
  detail::replace_file(folder / "h.csv", bytes);
  try {
    CsvHistory{folder / "h.csv"}(After{2});
  } catch (const OutputError&) {
    require(folder.read("h.csv") == bytes, "a refused history has changed");
    return false;
  }
  const std::string history = folder.read("h.csv");
  require(history.starts_with("time,x\n") && history.ends_with("\n0.5,1\n"), history);
  return true;
}

inline Target resumed_output_target() {
  return {"resumed_output",
          {"time,x\n0,7\n0.25,7\n0.5,7\n0.7",
           "time,x\n<DataSet timestep=\"0.25\" file=\"a.vtu\"/>\n"
           "<DataSet timestep=\"1\" file=\"b.vtu\"/>\n"},
          resumes_output};
}

}  // namespace couplet::test::fuzz
