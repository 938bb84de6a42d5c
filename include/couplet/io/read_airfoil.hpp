#pragma once

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "couplet/grid/airfoil.hpp"
#include "couplet/io/line_reader.hpp"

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
  /// Words may come before the table and after it, and as headings within it.
  void read_rows() {
    std::optional<std::size_t> stray;
    for (bool first_line = true; reader_.next_line(); first_line = false) {
      std::size_t numbers = 0;
      while (numbers < reader_.size() && parse_real(reader_.field(numbers))) ++numbers;
      const bool is_row = numbers == 2 || (numbers == 3 && reader_.real(2, "z") == 0.0);
      if (is_row && (!points_.empty() || numbers == reader_.size())) {
        if (stray) reader_.fail_at(*stray, "expected the two numbers x and y; correct this line");
        if (points_.empty()) first_position_ = reader_.position();
        last_position_ = reader_.position();
        points_.push_back({reader_.real(0, "a finite x"), reader_.real(1, "a finite y")});
      } else if (first_line) {
        const std::string_view line = reader_.line();
        const std::size_t first = line.find_first_not_of(" \t");
        name_ = line.substr(first, line.find_last_not_of(" \t") + 1 - first);
      } else if (!points_.empty() && !stray && is_broken_row(numbers)) {
        if (numbers == reader_.size())
          reader_.fail_expected("the two numbers x and y", LineReader::quoted(reader_.line()));
        stray = reader_.position();
      }
    }
  }

  bool is_broken_row(std::size_t numbers) const {
    return numbers > 0 || (reader_.size() == 2 && parse_real(reader_.field(1)));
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
  std::size_t first_position_ = 0;
  std::size_t last_position_ = 0;
};

}  // namespace detail

/// Reads airfoil coordinates in Selig's order (one loop from the trailing edge, either way round)
/// or Lednicer's (each surface from the nose). An x from 0 to 100 is taken as per cent of a unit
/// chord.
inline Airfoil read_airfoil(const std::filesystem::path& path) {
  return detail::AirfoilReader(path).read();
}

}  // namespace couplet
