#pragma once

#include <numbers>
#include <utility>

#include "couplet/concepts/grid_wall.hpp"
#include "couplet/concepts/mesh.hpp"
#include "couplet/grid/quality.hpp"

namespace couplet::test {

inline constexpr double degree = std::numbers::pi / 180.0;

/// Drives a mover with a rigid wall, which pitches nose up about `axis` and moves along y.
template <MeshMover Mover>
class MoverRig {
 public:
  static constexpr double step = 1e-3;

  MoverRig(Grid<2> grid, Mover mover, bool with_shapes = true, const Point<2>& axis = {0.25, 0.0})
      : grid_(std::move(grid)),
        mover_(std::move(mover)),
        wall_(make_wall(grid_, {"airfoil"})),
        shapes_(wall_.points.size(), 3) {
    for (Index p = 0; p < wall_.point_count(); ++p) {
      const auto [x, y] = (item<2>(wall_.points, p) - axis).entries;
      shapes_.row(2 * p) << 0.0, y, x;
      shapes_.row(2 * p + 1) << 1.0, -x, y;
    }
    mover_.attach(wall_, shapes_.leftCols(with_shapes ? 3 : 0));
  }

  const GridMotion& try_move(double pitch, double heave = 0.0, double pitch_rate = 0.0,
                             double size = step) {
    motion_.coefficients << heave, sin(pitch), cos(pitch) - 1.0;
    motion_.coefficient_rates << 0.0, pitch_rate * cos(pitch), -pitch_rate * sin(pitch);
    motion_.displacement.noalias() = shapes_ * motion_.coefficients;
    motion_.velocity.noalias() = shapes_ * motion_.coefficient_rates;
    mover_.try_move(Step::from(0.0, size), motion_, moved_);
    return moved_;
  }

  const GridMotion& move(double pitch, double heave = 0.0) {
    try_move(pitch, heave);
    mover_.commit();
    return moved_;
  }

  /// The last whole degree, up to 180, that a rising pitch reaches before a cell inverts.
  int largest_pitch_deg() {
    for (int pitch = 1; pitch <= 180; ++pitch) {
      if (measure_quality(grid_, grid_.points() + move(pitch * degree).displacement)
              .inverted_cells > 0)
        return pitch - 1;
    }
    return 180;
  }

  /// The largest displacement of a node after whole cycles of pitch and heave, out of phase.
  double offset_after(int cycles, int steps_per_cycle) {
    for (int n = 1; n <= cycles * steps_per_cycle; ++n) {
      const double phase = 2.0 * std::numbers::pi * (n % steps_per_cycle) / steps_per_cycle;
      move(10.0 * degree * sin(phase), 0.1 * (1.0 - cos(phase)));
    }
    return moved_.displacement.cwiseAbs().maxCoeff();
  }

  Mover& mover() { return mover_; }
  const Wall& wall() const { return wall_; }
  const Matrix& shapes() const { return shapes_; }
  const WallMotion& wall_motion() const { return motion_; }

 private:
  Grid<2> grid_;
  Mover mover_;
  Wall wall_;
  Matrix shapes_;
  WallMotion motion_{.coefficients = Vector(3), .coefficient_rates = Vector(3)};
  GridMotion moved_;
};

}  // namespace couplet::test
