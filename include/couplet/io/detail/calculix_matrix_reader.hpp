#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/io/detail/line_reader.hpp"
#include "couplet/numerics/sparse_cholesky.hpp"

// The files that CalculiX writes for SOLVER=MATRIXSTORAGE. None has a header or a count.

namespace couplet::detail {

/// What one row of the stored matrices is. The directions 1 to 3 are the displacements, and 4 to 6
/// the rotations of a user element.
struct StoredRow {
  std::int64_t node = 0;
  int direction = 0;
};

/// A `.dof` has a line `node.direction` for each row.
inline std::vector<StoredRow> read_stored_rows(const std::filesystem::path& path) {
  LineReader in(path);
  std::vector<StoredRow> rows;
  while (in.next_line()) {
    // A decimal comma has parted the two.
    const bool parted = in.size() == 2;
    const std::size_t point = in.field(0).find('.');
    const auto node = parse_exactly<std::int64_t>(in.field(0).substr(0, point));
    const auto direction = parse_exactly<int>(parted ? in.field(1) : in.field(0).substr(point + 1));
    if (in.size() != (point == std::string_view::npos ? 2U : 1U) || !node || *node < 1 ||
        !direction || *direction < 1 || *direction > 6) {
      in.fail("expected a node and a direction from 1 to 6, such as 12.3, but found ",
              LineReader::quoted(in.line()), "; store the matrices of a *FREQUENCY step again");
    }
    rows.push_back({*node, *direction});
    in.require_at_most(rows.size(), "rows", file_limit::entries);
  }
  if (rows.empty()) in.fail("the file lists no rows; store the matrices again");
  return rows;
}

/// A `.sti` or a `.mas` has a line `row column value` for each entry of the upper triangle, with
/// all of the diagonal. It may list zeros.
class StoredMatrixReader {
 public:
  StoredMatrixReader(const std::filesystem::path& path, Index size) : in_(path), size_(size) {}

  /// The upper triangle, with the zeros that are listed.
  SparseMatrix read() {
    std::vector<bool> has_diagonal(size_);
    std::vector<Eigen::Triplet<double>> entries;
    while (in_.next_line()) {
      if (in_.size() != 3) fail_entry();
      const auto i = parse_exactly<int>(in_.field(0));
      const auto j = parse_exactly<int>(in_.field(1));
      const auto value = parse_real(in_.field(2));
      if (!i || !j || std::min(*i, *j) < 1 || !value || !std::isfinite(*value)) fail_entry();
      require_inside(*i, *j);
      entries.emplace_back(std::min(*i, *j) - 1, std::max(*i, *j) - 1, *value);
      if (*i == *j) has_diagonal[*i - 1] = true;
      in_.require_at_most(entries.size(), "entries", file_limit::entries);
      value_before_ = std::exchange(last_value_, in_.field(2));
    }
    require_whole(has_diagonal);
    SparseMatrix upper(size_, size_);
    upper.setFromTriplets(entries.begin(), entries.end());
    if (upper.nonZeros() != std::ssize(entries)) fail_repeated(upper);
    return upper;
  }

 private:
  [[noreturn]] void fail_entry() const {
    in_.fail("expected a row, a column and a finite value, but found ",
             LineReader::quoted(in_.line()), "; store the matrices again");
  }

  void require_inside(int i, int j) const {
    if (std::max(i, j) <= size_) return;
    in_.fail("entry (", i, ", ", j, ") is outside the ", size_, " rows that the .dof lists; give ",
             "the whole files of one job, and if it has cyclic symmetry, whose matrices are ",
             "complex, solve the whole structure");
  }

  /// The last line is the last row's diagonal, so a file that is cut short lacks that or its end.
  void require_whole(const std::vector<bool>& has_diagonal) const {
    if (const auto row = std::find(has_diagonal.begin(), has_diagonal.end(), false);
        row != has_diagonal.end()) {
      in_.fail("row ", row - has_diagonal.begin() + 1, " of the ", size_, " that the .dof lists ",
               "has no diagonal entry; the file is truncated or of another job: store the ",
               "matrices again");
    }
    // CalculiX writes every value as 1.2345678901234e+05, which has 19 characters and a sign.
    const auto length = [](std::string_view value) {
      return value.size() - value.starts_with('-');
    };
    if (length(value_before_) == 19 && value_before_.find('e') == value_before_.size() - 4 &&
        length(last_value_) < 19 && in_.line().ends_with(last_value_)) {
      in_.fail("the last value, ", LineReader::quoted(last_value_),
               ", is cut short; the file is truncated: copy it again");
    }
  }

  /// Reads the file once more, to find the line.
  [[noreturn]] void fail_repeated(SparseMatrix& listings) {
    listings.coeffs().setZero();
    for (in_.rewind(); in_.next_line();) {
      const std::int64_t i = in_.integer(0, "a row");
      const std::int64_t j = in_.integer(1, "a column");
      if (++listings.coeffRef(std::min(i, j) - 1, std::max(i, j) - 1) > 1.0) break;
    }
    in_.fail("this entry, or its mirror image, comes twice; store the matrices again");
  }

  LineReader in_;
  Index size_;
  std::string_view last_value_;
  std::string_view value_before_;
};

}  // namespace couplet::detail
