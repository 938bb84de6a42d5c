#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "couplet/core/detail/compiled.hpp"
#include "couplet/io/detail/line_reader.hpp"
#include "couplet/io/matrix_market.hpp"

namespace couplet {
namespace detail {

/// NIST's exchange format: a banner, the sizes, and an entry on each line.
class MatrixMarketReader {
 public:
  explicit MatrixMarketReader(const std::filesystem::path& path) : in_(path) {}

  SparseMatrix read() {
    read_banner();
    in_.require_line("the matrix's size");
    require_fields(coordinate_ ? 3 : 2,
                   coordinate_ ? "rows, columns and entries" : "rows and columns");
    rows_ = in_.integer(0, "the number of rows");
    columns_ = in_.integer(1, "the number of columns");
    if (std::min(rows_, columns_) < 1 ||
        std::max(rows_, columns_) > std::numeric_limits<int>::max() ||
        (mirror_ != 0.0 && rows_ != columns_)) {
      in_.fail("a matrix of this kind cannot be ", rows_, " by ", columns_, "; correct its size");
    }
    if (coordinate_) {
      read_coordinates();
    } else {
      read_array();
    }
    if (in_.next_line() && parse_real(in_.field(0)))
      in_.fail("there are more entries than the header announces; correct its count");
    SparseMatrix matrix(rows_, columns_);
    matrix.setFromTriplets(entries_.begin(), entries_.end());
    if (!matrix.coeffs().allFinite())
      in_.fail("repeated entries add up to more than a number can hold; correct them");
    return matrix;
  }

 private:
  void read_banner() {
    std::string banner;
    while (banner.find("%matrixmarket") == std::string::npos) {
      if (!in_.next_raw_line()) {
        in_.fail_at(0,
                    "found no Matrix Market banner; begin the file with a line like "
                    "%%MatrixMarket matrix coordinate real symmetric");
      }
      banner = lower_case(in_.line());
    }
    const auto says = [&](std::string_view word) { return banner.find(word) != std::string::npos; };
    coordinate_ = says("coordinate");
    mirror_ = says("skew") ? -1.0 : says("symmetric") || says("hermitian") ? 1.0 : 0.0;
    if ((coordinate_ || says("array")) && (says("real") || says("double") || says("integer")) &&
        (mirror_ != 0.0 || says("general"))) {
      return;
    }
    in_.fail("the matrix must be coordinate or array, real or integer, and general, symmetric or ",
             "skew-symmetric, but the banner is ", LineReader::quoted(in_.line()),
             "; export its real values");
  }

  void read_coordinates() {
    const int count = in_.checked_count(in_.integer(2, "the number of entries"), "entries");
    // A matrix stores a number for each column, even an empty one.
    if (std::max(rows_, columns_) > count + file_limit::empty_rows) {
      in_.fail("the header announces ", rows_, " by ", columns_, " for only ", count,
               " entries; correct it");
    }
    std::int64_t side = 0;
    for (int k = 0; k < count; ++k) {
      in_.require_line("its last entry");
      require_fields(3, "a row, a column and a value");
      const std::int64_t i = in_.integer(0, "a row");
      const std::int64_t j = in_.integer(1, "a column");
      if (i < 1 || j < 1 || i > rows_ || j > columns_) {
        in_.fail("entry (", i, ", ", j, ") is outside the matrix of ", rows_, " by ", columns_,
                 "; count from 1");
      }
      if (mirror_ != 0.0 && side * (i - j) < 0)
        in_.fail("a symmetric matrix lists one triangle, but this lists both; call it general");
      if (i != j) side = i - j;
      add(i - 1, j - 1, in_.real(2, "a value"));
    }
  }

  void read_array() {
    const std::int64_t gap = mirror_ < 0.0 ? 1 : 0;  // from the diagonal to the first entry
    in_.checked_count(mirror_ == 0.0 ? rows_ * columns_ : (rows_ - gap) * (rows_ - gap + 1) / 2,
                      "entries");
    for (std::int64_t j = 0; j < columns_; ++j) {
      for (std::int64_t i = mirror_ == 0.0 ? 0 : j + gap; i < rows_; ++i) {
        in_.require_line("its last entry");
        require_fields(1, "one value");
        add(i, j, in_.real(0, "a value"));
      }
    }
  }

  void add(std::int64_t i, std::int64_t j, double value) {
    if (value == 0.0) return;
    if (i == j && mirror_ < 0.0)
      in_.fail("a skew-symmetric matrix has no diagonal; call it general");
    entries_.emplace_back(i, j, value);
    if (i != j && mirror_ != 0.0) entries_.emplace_back(j, i, mirror_ * value);
  }

  void require_fields(std::size_t count, std::string_view what) const {
    if (in_.size() != count) in_.fail_expected(what, LineReader::quoted(in_.line()));
  }

  LineReader in_;
  bool coordinate_ = true;
  double mirror_ = 0.0;  ///< the factor of an entry's mirror image, if that is implied
  std::int64_t rows_ = 0;
  std::int64_t columns_ = 0;
  std::vector<Eigen::Triplet<double>> entries_;
};

}  // namespace detail

COUPLET_INLINE SparseMatrix read_matrix_market(const std::filesystem::path& path) {
  return detail::MatrixMarketReader(path).read();
}

}  // namespace couplet
