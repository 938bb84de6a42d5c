#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <utility>
#include <vector>

#include "couplet/core/detail/compiled.hpp"
#include "couplet/grid/wing_grid.hpp"

namespace couplet {
namespace detail {

/// Stacks copies of a section's O-grid along the span. At the tip, the upper half of the last copy
/// turns about the chord into the lower half.
class WingBuilder {
 public:
  WingBuilder(const Airfoil& section, const WingGridParams& wing)
      : wing_(wing),
        plane_(airfoil_grid(section, {.refine = 0.5 * wing.refine,
                                      .farfield_radius = wing.farfield_radius,
                                      .reynolds = wing.reynolds})),
        block_(*plane_.block()),  // NOLINT(bugprone-unchecked-optional-access)
        nose_(section.points()[section.nose_index()]),
        chord_(section.trailing_edge() - nose_),
        half_(block_.ni / 2) {
    const double layers = std::round(16.0 * wing.refine);
    check_node_count("wing_grid", 1.25 * plane_.node_count() * (layers + 1.0));
    layers_ = static_cast<int>(layers);
    turns_ = 2 * static_cast<int>(std::lround(3.0 * wing.refine));
  }

  Grid<3> build() const {
    Elements cells;
    add_layers(cells, plane_.cells(), layers_, plane_.node_count());
    std::vector<Marker> markers{{"wing"}, {"farfield"}, {"symmetry", plane_.cells()}};
    add_layers(markers[0].faces, plane_.marker("airfoil").faces, layers_, plane_.node_count());
    add_layers(markers[1].faces, plane_.marker("farfield").faces, layers_, plane_.node_count());
    for (int turn = 0; turn < turns_; ++turn) {
      for (int i = 0; i < half_; ++i) {
        add_face(markers[0].faces, cap_face(i, 0, turn));
        add_face(markers[1].faces, cap_face(i, block_.nj - 1, turn));
        for (int j = 0; j + 1 < block_.nj; ++j) {
          add_between(cells, cap_face(i, j, turn).span(), cap_face(i, j + 1, turn).span());
        }
      }
    }
    return {points(), std::move(cells), std::move(markers)};
  }

 private:
  int cap_start() const { return plane_.node_count() * (layers_ + 1); }

  /// Node `(i, j)` of the tip's upper half, after `turn` steps towards the lower.
  int cap_node(int i, int j, int turn) const {
    if (turn == 0 || turn == turns_ || i == 0 || i == half_) {
      return plane_.node_count() * layers_ + block_.node(turn == turns_ ? -i : i, j);
    }
    return cap_start() + ((turn - 1) * block_.nj + j) * (half_ - 1) + i - 1;
  }

  /// A triangle where it meets the axis.
  FaceNodes cap_face(int i, int j, int turn) const {
    FaceNodes face{4,
                   {cap_node(i, j, turn), cap_node(i, j, turn + 1), cap_node(i + 1, j, turn + 1),
                    cap_node(i + 1, j, turn)}};
    face.count = static_cast<int>(std::ranges::unique(face.nodes).begin() - face.nodes.begin());
    return face;
  }

  static void add_face(Elements& faces, const FaceNodes& face) {
    faces.add(face.count == 3 ? Shape::triangle : Shape::quadrilateral, face.span());
  }

  /// A node of the plane grid at the fraction `station` of the span. The taper fades away from the
  /// wall, where it would only skew the cells.
  Point<3> position(int node, double station) const {
    const double unit = 1.0 / norm(chord_);
    const Point<2> arm = unit * (plane_.point(node) - nose_ - 0.25 * chord_);
    const double distance = unit * norm(plane_.point(node) - plane_.point(node % block_.ni));
    const double scale =
        std::lerp(std::lerp(wing_.root_chord, wing_.tip_chord, station),
                  max(wing_.root_chord, wing_.tip_chord), distance / (1.0 + distance));
    const Point<2> root = 0.25 * wing_.root_chord * unit * chord_;
    const double y = station * wing_.semispan;
    return {root[0] + y * std::tan(wing_.sweep) + scale * arm[0], y, root[1] + scale * arm[1]};
  }

  Vector points() const {
    Vector points(Index{3} * (cap_start() + (turns_ - 1) * block_.nj * (half_ - 1)));
    for (int layer = 0; layer <= layers_; ++layer) {
      // The load falls as a root towards the tip, so the sections crowd there.
      const double even = 1.0 * layer / layers_;
      const double station = std::lerp(even, sin(0.5 * std::numbers::pi * even), 0.9);
      for (int node = 0; node < plane_.node_count(); ++node) {
        set_item(points, layer * plane_.node_count() + node, position(node, station));
      }
    }
    for (int turn = 1; turn < turns_; ++turn) {
      const double angle = std::numbers::pi * turn / turns_;
      for (int j = 0; j < block_.nj; ++j) {
        for (int i = 1; i < half_; ++i) {
          const Point<3> upper = item<3>(points, cap_node(i, j, 0));
          const Point<3> arm = 0.5 * (upper - item<3>(points, cap_node(i, j, turns_)));
          set_item(points, cap_node(i, j, turn),
                   upper + (cos(angle) - 1.0) * arm + Point<3>{0.0, sin(angle) * norm(arm), 0.0});
        }
      }
    }
    return points;
  }

  WingGridParams wing_;
  Grid<2> plane_;
  StructuredBlock block_;
  Point<2> nose_;
  Point<2> chord_;
  int half_;
  int layers_ = 0;
  int turns_ = 0;
};

}  // namespace detail

COUPLET_INLINE Airfoil naca_65a004() {
  constexpr std::array stations{0.0,  0.5,  0.75, 1.25, 2.5,  5.0,  7.5,  10.0, 15.0,
                                20.0, 25.0, 30.0, 35.0, 40.0, 45.0, 50.0, 55.0, 60.0,
                                65.0, 70.0, 75.0, 80.0, 85.0, 90.0, 95.0, 100.0};
  constexpr std::array ordinates{0.0,   0.304, 0.368, 0.469, 0.647, 0.875, 1.059, 1.213, 1.459,
                                 1.645, 1.788, 1.892, 1.962, 1.997, 1.996, 1.954, 1.868, 1.743,
                                 1.586, 1.402, 1.195, 0.967, 0.729, 0.490, 0.250, 0.0};
  // The table is too sparse at the nose for a spline along the outline. Against the root of x the
  // ordinate is smooth there, and odd.
  constexpr int last = static_cast<int>(stations.size()) - 1;
  std::vector<Complex> table;
  for (int k = last; k >= -last; --k) {
    const double side = k < 0 ? -1.0 : 1.0;
    table.emplace_back(side * sqrt(0.01 * stations[std::abs(k)]),
                       side * 0.01 * ordinates[std::abs(k)]);
  }
  const detail::ContourSpline spline(std::move(table));
  constexpr int count = 400;
  std::vector<Point<2>> points;
  for (int k = 0; k <= count; ++k) {
    const Complex z = spline.at(spline.length() * k / count);
    points.push_back({square(z.real()), z.imag()});
  }
  return Airfoil(std::move(points), "NACA 65A004");
}

COUPLET_INLINE Grid<3> wing_grid(const Airfoil& section, const WingGridParams& params) {
  try {
    return detail::WingBuilder(section, checked("wing_grid", params)).build();
  } catch (const detail::ElementError& error) {
    throw InputError(detail::text("the grid round the wing of section \"", section.name(),
                                  "\" folds; raise refine, or mesh it with Gmsh (", error.what(),
                                  ")"));
  }
}

}  // namespace couplet
