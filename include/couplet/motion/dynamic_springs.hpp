#pragma once

#include <optional>
#include <string_view>
#include <utility>

#include "couplet/concepts/archive.hpp"
#include "couplet/concepts/mesh.hpp"
#include "couplet/motion/detail/spring_network.hpp"
#include "couplet/motion/detail/wall_checks.hpp"
#include "couplet/numerics/sparse_cholesky.hpp"

namespace couplet {

struct DynamicSpringsParams {
  COUPLET_PARAMETERS(DynamicSpringsParams,
    (SpringParams, springs, {}, rule::any, "", "stiffness of the springs"),
    (int, sweeps, 0, rule::non_negative, "",
     "number of Jacobi sweeps in each step, or 0 to solve directly"),
    (double, mass, 0.0, rule::non_negative, "s^2", "mass of a node over a unit spring's stiffness"),
    (double, damping, 0.0, rule::non_negative, "s",
     "damping of a node over a unit spring's stiffness"))
};

/// The springs of `SpringAnalogy` with a memory: `M u'' + D u' + K u = f` (Leyland et al. 2000,
/// equation 5), by backward Euler. All nodes have the same mass and damping, so the stiff springs
/// at the wall keep up with it and only the far grid lags. A unit spring is one wall size long.
///
/// With `sweeps`, each step takes that many Jacobi sweeps from the committed grid, carried along
/// with the wall (Stoia-Djeska and Safta 2012). Their number is fixed so that a trial is a smooth
/// function of the wall's motion; what they leave undone makes the grid lag, as damping does. The
/// start is always in equilibrium.
template <int Dim>
class DynamicSprings {
  static_assert(Dim < 3, "DynamicSprings has one or two dimensions: use SpringAnalogy");

 public:
  using Params = DynamicSpringsParams;
  static constexpr std::string_view name = "DynamicSprings";

  explicit DynamicSprings(Grid<Dim> grid, const Params& params = {})
      : grid_(std::move(grid)), params_(checked(name, params)) {}

  const Params& params() const { return params_; }

  void attach(const Wall& wall, const Matrix& /*shapes*/) {
    detail::require_whole(name, grid_);
    detail::check_wall(name, grid_, wall);
    wall_size_ = wall.points.size();
    boundary_.emplace(grid_, wall);
    network_.emplace(grid_, *boundary_, params_.springs);
    stiffness_ = network_->system().take_matrix();
    factored_shift_.reset();
    committed_ = {Vector::Zero(grid_.points().size()), Vector::Zero(grid_.points().size())};
    trial_ = committed_;
    right_ = work_ = committed_.displacement;
    wall_step_.resize(wall_size_);
  }

  void try_move(const Step& step, const WallMotion& wall, GridMotion& grid) {
    detail::check_wall_motion(name, wall, wall_size_);
    if (step.size > 0.0) {
      advance(step.size, wall);
    } else {
      settle(wall.displacement, trial_.displacement);
      settle(wall.velocity, trial_.velocity);
    }
    grid = trial_;
  }

  void commit() { committed_ = trial_; }

  void checkpoint(Archive& archive) {
    archive.parameters(params_);
    archive.field("displacement", committed_.displacement);
    archive.field("velocity", committed_.velocity);
    if (archive.loading()) trial_ = committed_;
  }

 private:
  void load(const Vector& wall_values, Vector& values) const {
    boundary_->prescribe(wall_values, values);
    network_->load(boundary_->body_motion(wall_values), values);
  }

  void settle(const Vector& wall_values, Vector& values) {
    load(wall_values, values);
    solve_directly(0.0, values);
  }

  /// Solves `(K + shift) u = f + shift u_n + mass u'_n / h`.
  void advance(double h, const WallMotion& wall) {
    const detail::HeldSystem& system = network_->system();
    const double shift = params_.mass / square(h) + params_.damping / h;
    load(wall.displacement, right_);
    for (Index k = 0; k < right_.size(); ++k) {
      if (system.is_held(k / Dim)) continue;
      right_[k] += shift * committed_.displacement[k] + params_.mass / h * committed_.velocity[k];
    }
    if (params_.sweeps > 0) {
      guess(wall.displacement);
      sweep(shift);
    } else {
      trial_.displacement = right_;
      solve_directly(shift, trial_.displacement);
    }
    boundary_->prescribe(wall.velocity, trial_.velocity);
    for (Index k = 0; k < right_.size(); ++k) {
      if (system.is_held(k / Dim)) continue;
      trial_.velocity[k] = (trial_.displacement[k] - committed_.displacement[k]) / h;
    }
  }

  double shifted_diagonal(Index node, double shift) {
    const detail::HeldSystem& system = network_->system();
    return system.is_held(node) ? 1.0 : system.diagonal()[node] + shift;
  }

  void solve_directly(double shift, Vector& values) {
    if (factored_shift_ != shift) {
      for (Index node = 0; node < stiffness_.rows(); ++node) {
        stiffness_.coeffRef(node, node) = shifted_diagonal(node, shift);
      }
      factor_ = detail::SparseCholesky(name, stiffness_);
      factored_shift_ = shift;
    }
    factor_.solve(values, Dim);
  }

  /// Carries the committed grid along with the wall's step as a body. A sweep reaches only one cell
  /// further, so without this a wall that steps across its finest cells would invert them.
  void guess(const Vector& wall_values) {
    const std::vector<int>& nodes = boundary_->wall_nodes();
    for (Index p = 0; p < std::ssize(nodes); ++p) {
      set_item(wall_step_, p,
               item<Dim>(wall_values, p) - item<Dim>(committed_.displacement, nodes[p]));
    }
    const auto body = boundary_->body_motion(wall_step_);
    trial_.displacement = committed_.displacement;
    for (int node = 0; node < grid_.node_count(); ++node) {
      add_to_item(trial_.displacement, node, network_->share(node) * body.at(grid_.point(node)));
    }
  }

  void sweep(double shift) {
    Vector& u = trial_.displacement;
    for (int pass = 0; pass < params_.sweeps; ++pass) {
      work_ = right_;
      for (Index node = 0; node < stiffness_.cols(); ++node) {
        // Earlier columns have added the left half of this row; the column holds the right half.
        Point<Dim> sum = item<Dim>(work_, node);
        const Point<Dim> old = item<Dim>(u, node);
        SparseMatrix::InnerIterator entry(stiffness_, node);
        for (++entry; entry; ++entry) {
          sum -= entry.value() * item<Dim>(u, entry.row());
          add_to_item(work_, entry.row(), -entry.value() * old);
        }
        set_item(u, node, (1.0 / shifted_diagonal(node, shift)) * sum);
      }
    }
  }

  Grid<Dim> grid_;
  Params params_;
  Index wall_size_ = -1;
  std::optional<detail::MovingBoundary<Dim>> boundary_;
  std::optional<detail::SpringNetwork<Dim>> network_;
  SparseMatrix stiffness_;  ///< its lower triangle, with the diagonal last factored
  detail::SparseCholesky factor_;
  std::optional<double> factored_shift_;
  GridMotion committed_;
  GridMotion trial_;
  Vector right_;
  Vector work_;
  Vector wall_step_;
};

}  // namespace couplet
