#pragma once

#include <algorithm>
#include <sstream>
#include <string>

#include "couplet/io/calculix_matrices.hpp"
#include "fuzz/target.hpp"
#include "support/calculix_files.hpp"
#include "support/text_files.hpp"

// The four files of a CalculiX job as one input, with a `|` between them.

namespace couplet::test::fuzz {

inline std::string joined(const sample::StoredJob& job) {
  return job.deck + '|' + job.rows + '|' + job.stiffness + '|' + job.mass;
}

inline bool accepts_stored_job(std::string bytes) {
  std::erase(bytes, '/');  // An included file is then one of the job's own.
  sample::StoredJob job;
  std::istringstream parts(bytes);
  for (std::string* file : {&job.deck, &job.rows, &job.stiffness, &job.mass})
    std::getline(parts, *file, '|');
  const std::filesystem::path path = job.write();
  try {
    const SparseModelData data = read_calculix_matrices(path);
    const Index size = data.mass.rows();
    require(size > 0 && data.stiffness.rows() == size, "the matrices differ in size");
    require(std::ssize(data.rows) == data.points.size(), "the rows do not fit the points");
    require(data.points.allFinite() && data.mass.coeffs().allFinite() &&
                data.stiffness.coeffs().allFinite(),
            "a number is not finite");
    for (const Index row : data.rows)
      require(row >= SparseModelData::held && row < size, "a row is outside the matrices");
    return true;
  } catch (const InputError& error) {
    const std::string_view message = error.what();
    require(message.starts_with(path.parent_path().string()) && message.find("; ") != message.npos,
            message);
    return false;
  }
}

inline Target stored_job_target() {
  sample::StoredJob busy;
  busy.deck = replaced(busy.deck, "*BOUNDARY\n",
                       "*HEADING\n*INCLUDE, INPUT=job.dof\n*NSET,NSET=MORE\nBASE\n"
                       "*TRANSFORM,NSET=MORE\n0,1,0,0,0,1\n*ELEMENT,TYPE=B31R\n2,1,7\n** a "
                       "remark\n*BOUNDARY,OP=NEW\n");
  return {"calculix_matrices",
          {joined({}), joined(sample::stored_shell()), joined(busy)},
          accepts_stored_job};
}

}  // namespace couplet::test::fuzz
