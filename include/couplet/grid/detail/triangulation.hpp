#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <numbers>
#include <numeric>
#include <utility>
#include <vector>

#include "couplet/core/error.hpp"
#include "couplet/core/vec.hpp"

namespace couplet::detail {

/// The length that edges should have near a point.
using SizeField = std::function<double(const Point<2>&)>;

/// Fills a simple polygon with nearly equilateral triangles, by Rebay's frontal Delaunay method.
/// The polygon's edges stay as they are.
///
/// Half-edge `e` belongs to triangle `e / 3`, and starts at `corners()[e]`.
class Triangulation {
 public:
  /// `polygon` runs counter-clockwise. Its points come first in `points()`.
  Triangulation(std::vector<Point<2>> polygon, const SizeField& size)
      : points_(std::move(polygon)), fixed_(static_cast<int>(points_.size())) {
    clip_ears();
    restore_delaunay();
    while (advance_front(size)) {
    }
    for (int sweep = 0; sweep < 6; ++sweep) {
      smooth();
      restore_delaunay();
    }
  }

  const std::vector<Point<2>>& points() const { return points_; }
  /// Three for each triangle, counter-clockwise.
  const std::vector<int>& corners() const { return corners_; }

 private:
  static int next(int edge) { return edge % 3 == 2 ? edge - 2 : edge + 1; }
  static int previous(int edge) { return next(next(edge)); }
  const Point<2>& start(int edge) const { return points_[corners_[edge]]; }
  int edges() const { return static_cast<int>(corners_.size()); }

  /// The distance of `point` to the left of the line from `a` to `b`, over its length.
  static double height(const Point<2>& a, const Point<2>& b, const Point<2>& point) {
    return cross(b - a, point - a) / dot(b - a, b - a);
  }

  void link(int edge, int twin) {
    twins_[edge] = twin;
    if (twin >= 0) twins_[twin] = edge;
  }

  void clip_ears() {
    constexpr double flat = 1e-9;
    std::vector<int> ring(fixed_);
    std::iota(ring.begin(), ring.end(), 0);
    for (std::size_t k = 0, refused = 0; ring.size() >= 3; k = (k + 1) % ring.size()) {
      const std::array ear{ring[(k + ring.size() - 1) % ring.size()], ring[k],
                           ring[(k + 1) % ring.size()]};
      const auto covered = [&](int other) {
        for (int side = 0; side < 3; ++side) {
          const int from = ear[side];
          if (other == from ||
              height(points_[from], points_[ear[(side + 1) % 3]], points_[other]) < -flat)
            return false;
        }
        return true;
      };
      if (height(points_[ear[2]], points_[ear[0]], points_[ear[1]]) > flat &&
          std::ranges::none_of(ring, covered)) {
        corners_.insert(corners_.end(), ear.begin(), ear.end());
        ring.erase(ring.begin() + static_cast<std::ptrdiff_t>(k));
        refused = 0;
      } else if (++refused > ring.size()) {
        throw InputError("the outline of the grid crosses itself; check the shape of the blade");
      }
    }
    twins_.assign(corners_.size(), -1);
    std::map<std::pair<int, int>, int> seen;
    for (int edge = 0; edge < edges(); ++edge) {
      seen[{corners_[edge], corners_[next(edge)]}] = edge;
      const auto twin = seen.find({corners_[next(edge)], corners_[edge]});
      if (twin != seen.end()) link(edge, twin->second);
    }
    settled_.assign(corners_.size() / 3, false);
  }

  /// Flips `edge`, and then those round it, while the angles that face one sum to over a half turn.
  void legalise(int first) {
    for (std::vector<int> waiting{first}; !waiting.empty();) {
      const int edge = waiting.back();
      const int twin = twins_[edge];
      waiting.pop_back();
      if (twin < 0) continue;
      const auto facing = [&](int side) {
        const Point<2> a = start(side) - start(previous(side));
        const Point<2> b = start(next(side)) - start(previous(side));
        return std::atan2(abs(cross(a, b)), dot(a, b));
      };
      if (facing(edge) + facing(twin) <= std::numbers::pi + 1e-9) continue;
      const std::array outer{twins_[previous(edge)], twins_[previous(twin)]};
      corners_[edge] = corners_[previous(twin)];
      corners_[twin] = corners_[previous(edge)];
      link(edge, outer[1]);
      link(twin, outer[0]);
      link(previous(edge), previous(twin));
      settled_[edge / 3] = settled_[twin / 3] = false;
      waiting.insert(waiting.end(), {edge, next(edge), twin, next(twin)});
    }
  }

  void restore_delaunay() {
    for (int edge = 0; edge < edges(); ++edge) legalise(edge);
  }

  /// How far the centre of the triangle's circle is from the middle of `edge`, in its lengths.
  double centre_height(int edge) const {
    const Point<2> a = start(edge) - start(previous(edge));
    const Point<2> b = start(next(edge)) - start(previous(edge));
    return 0.5 * dot(a, b) / cross(a, b);
  }

  /// Gives each triangle that is too large, and borders on finished ones, a point that makes a
  /// triangle of the right size on that border. Returns whether anything changed.
  bool advance_front(const SizeField& size) {
    bool changed = false;
    const auto length = [&](int edge) { return norm(start(next(edge)) - start(edge)); };
    for (int first = 0, last = edges(); first < last; first += 3) {
      if (settled_[first / 3]) continue;
      int front = -1;
      for (int edge = first; edge < first + 3; ++edge) {
        if (twins_[edge] >= 0 && !settled_[twins_[edge] / 3]) continue;
        if (front < 0 || length(edge) < length(front)) front = edge;
      }
      if (front < 0) continue;
      changed = true;
      const Point<2> along = start(next(front)) - start(front);
      const Point<2> middle = start(front) + 0.5 * along;
      const Point<2> inwards{-along[1], along[0]};
      const double wanted = size(middle + 0.3 * inwards) / length(front);
      const double centre = centre_height(front);
      const double reach =
          min(sqrt(max(square(wanted) - 0.25, 0.25)), centre + std::hypot(centre, 0.5));
      settled_[first / 3] = true;
      if (std::hypot(centre, 0.5) > 0.75 * wanted && centre > 0.0) {
        insert(middle + reach * inwards, first, 0.65 * wanted * length(front));
      }
    }
    return changed;
  }

  /// Adds `point`, unless it is outside or within `clearance` of another. The search for its
  /// triangle starts at the one whose edges begin at `first`.
  void insert(const Point<2>& point, int first, double clearance) {
    for (int edge = first, steps = 0; edge < first + 3; ++edge) {
      const double inside = height(start(edge), start(next(edge)), point);
      if (twins_[edge] < 0 && inside < 0.3) return;
      if (inside >= -1e-12) continue;
      if (++steps > edges()) return;
      first = twins_[edge] - twins_[edge] % 3;
      edge = first - 1;
    }
    for (int edge = first; edge < first + 3; ++edge) {
      const int twin = twins_[edge];
      if (norm(start(edge) - point) < clearance) return;
      if (twin >= 0 && norm(start(previous(twin)) - point) < clearance) return;
    }
    const int added = static_cast<int>(points_.size());
    points_.push_back(point);
    const std::array fan{first, edges(), edges() + 3};
    const std::array old{corners_[first], corners_[first + 1], corners_[first + 2]};
    const std::array outer{twins_[first], twins_[first + 1], twins_[first + 2]};
    corners_.resize(corners_.size() + 6);
    twins_.resize(corners_.size());
    settled_.resize(corners_.size() / 3);
    for (int k = 0; k < 3; ++k) {
      std::ranges::copy(std::array{old[k], old[(k + 1) % 3], added}, corners_.begin() + fan[k]);
      link(fan[k], outer[k]);
      link(fan[k] + 1, fan[(k + 1) % 3] + 2);
      settled_[fan[k] / 3] = false;
    }
    for (const int edge : fan) legalise(edge);
  }

  /// Moves each inner point to the mean of its neighbours, if that leaves its triangles sound.
  void smooth() {
    std::vector<std::vector<int>> rims(points_.size());
    for (int edge = 0; edge < edges(); ++edge) rims[corners_[previous(edge)]].push_back(edge);
    for (std::size_t point = fixed_; point < points_.size(); ++point) {
      auto mean = Point<2>::zero();
      for (const int edge : rims[point]) mean += (1.0 / std::ssize(rims[point])) * start(edge);
      const auto sound = [&](int edge) {
        return height(start(edge), start(next(edge)), mean) > 0.05;
      };
      if (std::ranges::all_of(rims[point], sound)) points_[point] = mean;
    }
  }

  std::vector<Point<2>> points_;
  int fixed_;
  std::vector<int> corners_;
  std::vector<int> twins_;     ///< of each half-edge; -1 on the polygon
  std::vector<bool> settled_;  ///< of each triangle: it needs no further point
};

/// Points on `curve(t)` from `t = 0` to 1, both included, as far apart as `size` asks.
inline std::vector<Point<2>> spaced_points(const std::function<Point<2>(double)>& curve,
                                           const SizeField& size) {
  constexpr int samples = 4000;
  // The samples crowd at the ends, where the sizes are smallest.
  const auto parameter = [](double k) { return square(sin(0.5 * std::numbers::pi * k / samples)); };
  std::vector<double> counts{0.0};
  for (int k = 0; k < samples; ++k) {
    const Point<2> a = curve(parameter(k));
    const Point<2> b = curve(parameter(k + 1));
    counts.push_back(counts.back() + norm(b - a) / size(0.5 * (a + b)));
  }
  const int edges = std::max(1, static_cast<int>(std::lround(counts.back())));
  std::vector<Point<2>> points{curve(0.0)};
  for (int edge = 1; edge < edges; ++edge) {
    const double wanted = counts.back() * edge / edges;
    const auto k = std::ranges::upper_bound(counts, wanted) - counts.begin() - 1;
    points.push_back(curve(
        parameter(static_cast<double>(k) + (wanted - counts[k]) / (counts[k + 1] - counts[k]))));
  }
  points.push_back(curve(1.0));
  return points;
}

}  // namespace couplet::detail
