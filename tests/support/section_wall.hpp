#pragma once

#include <cmath>
#include <numbers>
#include <random>
#include <string>

#include "couplet/concepts/exchange.hpp"

namespace couplet::test {

/// Where a section of unit chord along the first axis is put.
struct SectionPlacement {
  double scale = 1.0;
  double angle = 0.0;
  Point<2> origin{0.0, 0.0};

  Point<2> turn(const Point<2>& v) const {
    return {cos(angle) * v[0] - sin(angle) * v[1], sin(angle) * v[0] + cos(angle) * v[1]};
  }
  Point<2> operator()(const Point<2>& v) const { return origin + scale * turn(v); }
};

/// Adds a closed patch through `outline`, which runs clockwise.
inline void add_outline(Wall& wall, const std::string& name, const std::vector<Point<2>>& outline,
                        const SectionPlacement& placement = {}) {
  wall.dimension = 2;
  wall.reference = {.density = 1.2, .pressure = 1e5, .speed = 50.0, .direction = Vector(2)};
  set_item<2>(wall.reference.direction, 0, placement.turn({1.0, 0.0}));
  const int first = static_cast<int>(wall.point_count());
  const int count = static_cast<int>(outline.size());
  wall.points.conservativeResize(Index{2} * (first + count));
  WallPatch patch{.name = name};
  for (int i = 0; i < count; ++i) {
    set_item<2>(wall.points, first + i, placement(outline[i]));
    patch.points.push_back(first + i);
    patch.faces.insert(patch.faces.end(), {first + i, first + (i + 1) % count});
  }
  wall.patches.push_back(patch);
}

/// A symmetric section from (0, 0) to (1, 0), with a round nose and a base of half height `base`.
inline std::vector<Point<2>> section_outline(double base = 0.0) {
  constexpr int half = 24;
  std::vector<Point<2>> outline;
  for (int i = 0; i < 2 * half; ++i) {
    const double x = 0.5 - 0.5 * cos(std::numbers::pi * i / half);
    const double y = 0.15 * sqrt(x) * (1.0 - x) + base * x;
    outline.push_back({x, i <= half ? y : -y});
    if (i == half && base > 0.0) outline.insert(outline.end(), {{1.0, 0.4 * base}, {1.0, -base}});
  }
  return outline;
}

inline Wall section_wall(const SectionPlacement& placement = {}, double base = 0.0) {
  Wall wall;
  add_outline(wall, "airfoil", section_outline(base), placement);
  return wall;
}

inline Vector seeded_vector(Index size, unsigned seed) {
  std::mt19937 random(seed);
  std::uniform_real_distribution<double> uniform(-1.0, 1.0);
  Vector values(size);
  for (double& value : values) value = uniform(random);
  return values;
}

}  // namespace couplet::test
