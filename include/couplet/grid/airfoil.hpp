#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <utility>
#include <vector>

#include "couplet/core/error.hpp"
#include "couplet/core/vec.hpp"

namespace couplet {

/// The outline of a section, in any unit and frame. A cubic spline joins its points.
class Airfoil {
 public:
  /// `points` run from the trailing edge round the nose and back, either way round. The first and
  /// last are the same for a sharp edge, or the corners of a blunt one. Repeated points, and points
  /// on a blunt edge's base, are dropped.
  explicit Airfoil(std::vector<Point<2>> points, std::string name = "airfoil")
      : points_(std::move(points)), name_(std::move(name)) {
    for (const Point<2>& point : points_) {
      if (!std::isfinite(norm(point))) fail("has a coordinate that is not finite; correct it");
    }
    require_enough_points();
    const double size = norm(nose() - trailing_edge());
    const auto coincide = [&](const auto& a, const auto& b) { return norm(a - b) <= 1e-9 * size; };
    points_.erase(std::unique(points_.begin(), points_.end(), coincide), points_.end());
    require_enough_points();
    for (int end = 0; end < 2; ++end) {
      drop_base_points();
      std::ranges::reverse(points_);
    }
    require_enough_points();
    const double area = signed_area();
    if (abs(area) <= 1e-5 * square(size)) fail("has no thickness; give both of its surfaces");
    if (area < 0.0) std::ranges::reverse(points_);
    settle_trailing_edge();
  }

  const std::string& name() const { return name_; }

  /// Counter-clockwise: with the nose on the left, the upper surface comes first.
  const std::vector<Point<2>>& points() const { return points_; }

  /// The middle of the base, if the edge is blunt.
  Point<2> trailing_edge() const { return 0.5 * (points_.front() + points_.back()); }
  bool is_blunt() const { return points_.front().entries != points_.back().entries; }

  /// The index of the point that is farthest from the trailing edge.
  std::size_t nose_index() const {
    const auto distance = [&](const Point<2>& point) { return norm(point - trailing_edge()); };
    return static_cast<std::size_t>(std::ranges::max_element(points_, {}, distance) -
                                    points_.begin());
  }

 private:
  Point<2> nose() const { return points_[nose_index()]; }

  template <detail::Printable... Pieces>
  [[noreturn]] void fail(const Pieces&... pieces) const {
    throw InputError(detail::text("the section \"", name_, "\" ", pieces...));
  }

  void require_enough_points() const {
    if (points_.size() >= 7) return;
    fail("needs at least 7 different points, but has ", points_.size(), "; give more");
  }

  double signed_area() const {
    double sum = 0.0;
    for (std::size_t k = 2; k < points_.size(); ++k) {
      sum += 0.5 * cross(points_[k - 1] - points_[0], points_[k] - points_[0]);
    }
    return sum;
  }

  /// A base is a last run of segments across the chord, which meets the surface at a corner.
  void drop_base_points() {
    const Point<2> chord = trailing_edge() - nose();
    const auto along_chord = [&](std::size_t k) {
      const Point<2> segment = points_[k] - points_[k - 1];
      return abs(dot(segment, chord)) / (norm(segment) * norm(chord));
    };
    std::size_t last = points_.size() - 1;
    while (last > 1 && along_chord(last) < 0.3) --last;
    if (along_chord(last) > 0.85) points_.resize(last + 1);
  }

  /// Joins ends that differ, or cross, only by the rounding of their coordinates.
  void settle_trailing_edge() {
    const Point<2> chord = trailing_edge() - nose();
    const Point<2> gap = points_.front() - points_.back();
    const double opening = cross(chord, gap) / dot(chord, chord);
    const double stagger = abs(dot(chord, gap)) / dot(chord, chord);
    if (opening > 0.3 || stagger > 0.005 + abs(opening)) {
      fail(
          "must start and end at its trailing edge, but its ends are ", norm(gap) / norm(chord),
          " chords apart; complete it, and list it from the trailing edge round the nose and back");
    }
    if (opening < -1e-3) fail("has surfaces that cross at the trailing edge; correct its ends");
    if (opening < 1e-6) points_.front() = points_.back() = trailing_edge();
  }

  std::vector<Point<2>> points_;
  std::string name_;
};

}  // namespace couplet
