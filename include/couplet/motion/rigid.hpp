#pragma once

#include <string_view>
#include <utility>

#include "couplet/concepts/mesh.hpp"
#include "couplet/core/detail/team.hpp"
#include "couplet/grid/grid.hpp"
#include "couplet/motion/detail/similarity_fit.hpp"
#include "couplet/motion/detail/wall_checks.hpp"

namespace couplet {

/// Moves the whole grid, with all its boundaries, as one body with the wall. No cell ever inverts.
///
/// It fits a translation, a rotation and a uniform stretch to the wall's motion. The stretch is
/// what a linear interpolation between two rigid positions, or a linearised rotation, adds. In
/// space that stretch differs from axis to axis, so any affine motion is taken.
template <int Dim>
class Rigid {
 public:
  static constexpr std::string_view name = "Rigid";

  explicit Rigid(Grid<Dim> grid)
      : grid_(std::move(grid)), team_(detail::Team::for_items(grid_.node_count())) {}

  void attach(const Wall& wall, const Matrix& /*shapes*/) {
    detail::check_wall(name, grid_, wall);
    fit_ = detail::SimilarityFit<Dim>(wall.points);
    wall_size_ = wall.points.size();
  }

  void try_move(const Step& /*step*/, const WallMotion& wall, GridMotion& grid) const {
    detail::check_wall_motion(name, wall, wall_size_);
    const auto displacement = fit_(wall.displacement);
    require_rigid(displacement, wall.displacement);
    spread(displacement, grid.displacement);
    spread(fit_(wall.velocity), grid.velocity);
  }

  void commit() {}

 private:
  void require_rigid(const detail::Similarity<Dim>& fit, const Vector& displacement) const {
    for (Index p = 0; p < wall_size_ / Dim; ++p) {
      const Point<Dim> x = item<Dim>(fit_.points(), p);
      const double misfit = norm(fit.at(x) - item<Dim>(displacement, p));
      if (misfit <= 1e-9 * (fit_.size() + norm(fit.shift))) continue;
      throw InputError(
          detail::text(name, ": the wall must move as one body, but its point near ",
                       detail::place<Dim>(fit_.points(), std::array{static_cast<int>(p)}), " is ",
                       misfit, " m from that; use SpringAnalogy"));
    }
  }

  void spread(const detail::Similarity<Dim>& fit, Vector& values) const {
    values.resize(grid_.points().size());
    team_.for_each(grid_.node_count(),
                   [&, fit](int node) { set_item(values, node, fit.at(grid_.point(node))); });
  }

  Grid<Dim> grid_;
  detail::Team team_;
  detail::SimilarityFit<Dim> fit_;
  Index wall_size_ = -1;
};

}  // namespace couplet
