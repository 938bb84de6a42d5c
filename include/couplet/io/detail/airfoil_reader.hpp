#pragma once

#include <algorithm>
#include <array>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "couplet/core/detail/compiled.hpp"
#include "couplet/io/detail/line_reader.hpp"
#include "couplet/io/read_airfoil.hpp"

namespace couplet {
namespace detail {

/// Reads a table of airfoil coordinates, and puts them in Selig's order.
class AirfoilReader {
 public:
  explicit AirfoilReader(const std::filesystem::path& path)
      : reader_(path), name_(path.stem().string()) {}

  Airfoil read() {
    read_rows();
    if (points_.empty()) reader_.fail("the file has no coordinates; give one \"x y\" on each line");
    drop_counts();
    scale_per_cent();
    start_at_trailing_edge();
    try {
      return Airfoil(points_, name_);
    } catch (const InputError& error) {
      reader_.fail_at(last_position_, error.what());
    }
  }

 private:
  using Columns = std::array<std::size_t, 2>;

  /// Words may come before the table and after it, and as headings within it.
  void read_rows() {
    std::optional<std::size_t> stray;  // a line that is a fault if a row follows
    bool after_row = false;
    for (bool first_line = true; reader_.next_line(); first_line = false) {
      if (const auto columns = row_columns()) {
        if (stray) refuse_row(*stray);
        add_row(*columns);
        after_row = true;
        continue;
      }
      if (points_.empty()) {
        stray = !first_line && is_damaged_row() ? std::optional(reader_.position()) : std::nullopt;
        if (!read_header() && first_line) read_title();
      } else if (reader_.field(0) == "Camber") {
        return;  // airfoiltools.com appends the camber line and the chord line.
      } else if (leading_numbers() == reader_.size() || (after_row && is_damaged_row())) {
        refuse_row(reader_.position());
      } else if (!stray && (leading_numbers() > 0 || is_damaged_row())) {
        stray = reader_.position();
      }
      after_row = false;
    }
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
    if (is_pair && (!points_.empty() || numbers == reader_.size())) return Columns{0, 1};
    return std::nullopt;
  }

  void add_row(const Columns& columns) {
    if (points_.empty()) first_position_ = reader_.position();
    last_position_ = reader_.position();
    points_.push_back(
        {reader_.real(columns[0], "a finite x"), reader_.real(columns[1], "a finite y")});
  }

  /// A short line with a decimal fraction, which prose and counts do not have.
  bool is_damaged_row() const {
    bool fraction = false;
    for (std::size_t k = 0; k < reader_.size(); ++k) {
      const std::string_view word = reader_.field(k);
      const std::size_t point = word.find_first_of(".,");
      fraction = fraction || (point < word.size() - 1 && parse_real(word));
    }
    return fraction && reader_.size() <= std::max<std::size_t>(3, header_size_);
  }

  [[noreturn]] void refuse_row(std::size_t position) const {
    reader_.fail_at(position,
                    "expected the two numbers x and y; correct this line, or start it with # if it "
                    "is a remark");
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

  /// Lednicer's format starts with the numbers of upper and lower points.
  void drop_counts() {
    const auto [upper, lower] = points_.front().entries;
    if (upper < 2.0 || lower < 2.0 || upper != std::floor(upper) || lower != std::floor(lower))
      return;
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

  static double x_of(const Point<2>& point) { return point[0]; }

  void scale_per_cent() {
    const auto [nose, tail] = std::ranges::minmax(points_, {}, x_of);
    if (abs(tail[0] - 100.0) > 1.0 || abs(nose[0]) > 1.0) return;
    for (Point<2>& point : points_) point = {point[0] / 100.0, point[1] / 100.0};
  }

  void start_at_trailing_edge() {
    const auto [nose, tail] = std::ranges::minmax(points_, {}, x_of);
    const double chord = tail[0] - nose[0];
    const bool starts_at_nose = points_.front()[0] < nose[0] + 0.5 * chord;
    const auto jumps = [&](const auto& a, const auto& b) { return abs(a[0] - b[0]) > 0.7 * chord; };
    if (const auto jump = std::ranges::adjacent_find(points_, jumps); jump != points_.end()) {
      // Two surfaces that run the same way: turn one of them round.
      starts_at_nose ? std::reverse(points_.begin(), jump + 1)
                     : std::reverse(jump + 1, points_.end());
    } else if (starts_at_nose && points_.back()[0] < nose[0] + 0.1 * chord) {
      start_loop_at_tail(chord);
    }
  }

  /// One loop from the nose to the nose. Cut it across a blunt base, or else at its rearmost point.
  void start_loop_at_tail(double chord) {
    const auto turn = [&](std::size_t k) {
      const Point<2> before = points_[k] - points_[k - 1];
      const Point<2> after = points_[k + 1] - points_[k];
      return -dot(before, after) / (norm(before) * norm(after));
    };
    const auto tail =
        static_cast<std::size_t>(std::ranges::max_element(points_, {}, x_of) - points_.begin());
    if (tail < 2 || tail + 2 >= points_.size()) return;
    // A file drawn with its sharp edge on the left is in Selig's order already.
    const Point<2> out = points_[1] - points_.front();
    const Point<2> back = points_[points_.size() - 2] - points_.back();
    if (dot(out, back) > max(0.7, turn(tail)) * norm(out) * norm(back) && turn(tail) < -0.5) return;
    const auto is_base = [&](std::size_t k) {
      const Point<2> segment = points_[k + 1] - points_[k];
      return abs(segment[0]) <= 0.3 * abs(segment[1]) + 1e-9 * chord;
    };
    const std::size_t cut = is_base(tail) ? tail + 1 : tail;
    const bool blunt = is_base(cut - 1);
    std::ranges::rotate(points_, points_.begin() + static_cast<std::ptrdiff_t>(cut));
    if (!blunt) points_.push_back(points_.front());
  }

  LineReader reader_;
  std::string name_;
  std::vector<Point<2>> points_;
  Columns named_{0, 1};
  std::size_t header_size_ = 0;
  std::size_t first_position_ = 0;
  std::size_t last_position_ = 0;
};

}  // namespace detail

COUPLET_INLINE Airfoil read_airfoil(const std::filesystem::path& path) {
  return detail::AirfoilReader(path).read();
}

}  // namespace couplet
