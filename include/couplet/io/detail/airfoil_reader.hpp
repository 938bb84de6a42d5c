#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "couplet/core/detail/compiled.hpp"
#include "couplet/io/detail/airfoil_order.hpp"
#include "couplet/io/detail/line_reader.hpp"
#include "couplet/io/read_airfoil.hpp"

namespace couplet {
namespace detail {

/// Reads a table of airfoil coordinates, and puts them in Selig's order.
class AirfoilReader {
 public:
  explicit AirfoilReader(const std::filesystem::path& path)
      : reader_(path), file_name_(path.stem().string()), name_(file_name_) {}

  Airfoil read() {
    read_rows();
    if (points_.empty() && wide_row_) refuse_row(*wide_row_);
    if (points_.empty()) reader_.fail("the file has no coordinates; give one \"x y\" on each line");
    settle_rows_with_words();
    drop_counts();
    scale_per_cent(points_);
    start_at_trailing_edge(points_);
    try {
      return Airfoil(points_, name_);
    } catch (const InputError& error) {
      reader_.fail_at(last_position_, error.what());
    }
  }

 private:
  using Columns = std::array<std::size_t, 2>;

  /// A line that may be a faulty row.
  struct Suspect {
    std::size_t position;
    bool is_wide;  ///< it has three or more numbers, and nothing else
  };

  /// Words may come before the table and after it, and as headings within it.
  void read_rows() {
    std::optional<Suspect> stray;  // a line that is a fault if a row follows
    bool after_row = false;
    for (bool first_line = true; reader_.next_line(); first_line = false) {
      if (const auto columns = row_columns()) {
        if (stray) refuse_row(*stray);
        add_row(*columns);
        after_row = true;
        continue;
      }
      if (points_.empty()) {
        const bool damaged = !first_line && is_damaged_row() && leading_numbers() != 2;
        stray = damaged ? std::optional(suspect()) : std::nullopt;
        read_preamble(first_line);
      } else if (reader_.field(0) == "Camber") {
        return;  // airfoiltools.com appends the camber line and the chord line.
      } else if (must_be_row(after_row)) {
        refuse_row(suspect());
      } else if (!stray && (leading_numbers() > 0 || is_damaged_row())) {
        stray = suspect();
      }
      after_row = false;
    }
  }

  /// Reads a line before the table.
  void read_preamble(bool first_line) {
    if (!wide_row_ && suspect().is_wide) wide_row_ = suspect();
    if (!read_header() && first_line) read_title();
    if (leading_numbers() != 2) {
      opening_pairs_.clear();
      return;
    }
    if (opening_pairs_.empty()) title_is_pair_ = first_line;
    opening_pairs_.push_back({*parse_real(reader_.field(0)), *parse_real(reader_.field(1))});
    // Three such lines running are no title: every row of this table has words.
    if (opening_pairs_.size() < 3) return;
    first_position_ = last_position_ = reader_.position();
    while (!opening_pairs_.empty()) take_opening_pair();
  }

  void take_opening_pair() {
    points_.insert(points_.begin(), opening_pairs_.back());
    opening_pairs_.pop_back();
    if (opening_pairs_.empty() && title_is_pair_) name_ = file_name_;
  }

  /// Whether a line after the table's start, which is no row, cannot be a remark either.
  bool must_be_row(bool after_row) const {
    if (after_row && is_damaged_row()) return true;
    if (leading_numbers() < reader_.size()) return false;
    // A remark may start with a percentage, and one of its lines may be a lone number.
    return reader_.size() > 1 || (after_row && !trimmed(after_fields()).starts_with('%'));
  }

  /// The comment of the line, with the blanks before it.
  std::string_view after_fields() const {
    const std::string_view last = reader_.field(reader_.size() - 1);
    return reader_.line().substr(last.data() + last.size() - reader_.line().data());
  }

  /// As in "30% of the chord", where the sign starts no comment.
  bool has_percentage() const { return after_fields().starts_with('%'); }

  Suspect suspect() const {
    return {reader_.position(), reader_.size() > 2 && leading_numbers() == reader_.size()};
  }

  std::size_t leading_numbers() const {
    std::size_t count = 0;
    while (count < reader_.size() && parse_real(reader_.field(count))) ++count;
    return count;
  }

  /// The fields of x and y, if the line is a row of the table.
  std::optional<Columns> row_columns() const {
    if (reader_.size() == header_size_ && parse_real(reader_.field(named_[0])) &&
        parse_real(reader_.field(named_[1]))) {
      return named_;
    }
    const std::size_t numbers = leading_numbers();
    const bool is_pair = numbers == 2 || (numbers == 3 && reader_.real(2, "z") == 0.0);
    if (is_pair && (!points_.empty() || !has_words())) return Columns{0, 1};
    return std::nullopt;
  }

  /// Whether words follow the two numbers that the line starts with.
  bool has_words() const {
    return has_percentage() || (reader_.size() > 2 && leading_numbers() < reader_.size());
  }

  void add_row(const Columns& columns) {
    const Point<2> point{reader_.real(columns[0], "a finite x"),
                         reader_.real(columns[1], "a finite y")};
    // XFOIL and MSES end an element with 999 999, and JavaFoil with 9999.9 9999.9.
    if (!points_.empty() && point[0] == point[1] && (point[0] == 999.0 || point[0] == 9999.9)) {
      element_end_ = reader_.position();
      return;
    }
    if (element_end_) {
      reader_.fail_at(*element_end_,
                      "this line starts another element, but a section has only one; keep one "
                      "element, or mesh them all and read the mesh");
    }
    if (points_.empty()) first_position_ = reader_.position();
    last_position_ = reader_.position();
    points_.push_back(point);
    if (!has_words() || reader_.size() == header_size_) plain_rows_ = points_.size();
  }

  /// XFOIL takes two numbers with words after them as a point. At an end of the table they may also
  /// be a title or a remark, which is told by where the point would lie.
  void settle_rows_with_words() {
    if (plain_rows_ < 2) return;
    const auto [nose, tail] =
        std::ranges::minmax(std::span(points_).first(plain_rows_), {}, abscissa_of);
    const double chord = tail[0] - nose[0];
    while (points_.size() > plain_rows_ && norm(points_.back() - 0.5 * (nose + tail)) > 2.0 * chord)
      points_.pop_back();
    // A table's first step is seldom longer than its second, and never by much.
    while (!opening_pairs_.empty() && !is_counts(points_[0]) &&
           norm(opening_pairs_.back() - points_[0]) <= 3.0 * norm(points_[1] - points_[0])) {
      take_opening_pair();
    }
  }

  /// A short line with a decimal fraction, which prose and counts do not have.
  bool is_damaged_row() const {
    bool fraction = false;
    for (std::size_t k = 0; k < reader_.size(); ++k) {
      const std::string_view word = reader_.field(k);
      const std::size_t point = word.find_first_of(".,");
      fraction = fraction || (point < word.size() - 1 && parse_real(word));
    }
    return fraction && !has_percentage() &&
           reader_.size() <= std::max<std::size_t>(3, header_size_);
  }

  [[noreturn]] void refuse_row(const Suspect& line) const {
    reader_.fail_at(line.position,
                    text("expected the two numbers x and y; correct this line, or start it with # ",
                         "if it is a remark",
                         line.is_wide ? ", or name all the table's columns in a heading above it, "
                                        "such as \"x y z\""
                                      : ""));
  }

  /// Notes the columns that the line names as x and y, as in `y/c` or `X(mm)`.
  bool read_header() {
    const auto find = [&](std::string_view letters) {
      std::size_t k = 0;
      for (; k < reader_.size(); ++k) {
        const std::string_view word = reader_.field(k);
        if (word.find_first_of(letters) == 0 &&
            (word.size() == 1 || word.find_first_of("/([_") == 1))
          break;
      }
      return k;
    };
    const Columns found{find("xX"), find("yY")};
    if (std::ranges::max(found) == reader_.size()) return false;
    named_ = found;
    header_size_ = reader_.size();
    return true;
  }

  void read_title() {
    name_ = trimmed(reader_.line()).substr(0, file_limit::name_bytes);
    std::ranges::replace_if(name_, is_control, '?');
  }

  static bool is_counts(const Point<2>& row) {
    return std::ranges::all_of(row.entries,
                               [](double n) { return n >= 2.0 && n == std::floor(n); });
  }

  /// Lednicer's format starts with the numbers of upper and lower points.
  void drop_counts() {
    if (!is_counts(points_.front())) return;
    const auto [upper, lower] = points_.front().entries;
    const auto rest = static_cast<double>(points_.size() - 1);
    if (upper + lower == rest && norm(points_.front() - points_.back()) > 0.0) {
      points_.erase(points_.begin());
    } else if (rest >= 2.0 &&
               norm(points_[1] - points_[0]) > 20.0 * norm(points_[2] - points_[1])) {
      reader_.fail_at(
          first_position_,
          text("the header announces ", upper, " and ", lower, " points, but the file has ", rest,
               "; it is truncated or the counts are wrong: correct them"));
    }
  }

  LineReader reader_;
  std::string file_name_;
  std::string name_;
  std::vector<Point<2>> points_;
  Columns named_{0, 1};
  std::size_t header_size_ = 0;
  std::size_t first_position_ = 0;
  std::size_t last_position_ = 0;
  std::optional<Suspect> wide_row_;      ///< the first before the table
  std::vector<Point<2>> opening_pairs_;  ///< two numbers with words, just before the table
  bool title_is_pair_ = false;
  std::size_t plain_rows_ = 0;  ///< the rows up to the last that has no words
  std::optional<std::size_t> element_end_;
};

}  // namespace detail

COUPLET_INLINE Airfoil read_airfoil(const std::filesystem::path& path) {
  return detail::AirfoilReader(path).read();
}

}  // namespace couplet
