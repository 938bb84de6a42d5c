#pragma once

#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/concepts/archive.hpp"
#include "couplet/structure/dense_model.hpp"
#include "couplet/structure/detail/expect_matrix.hpp"
#include "couplet/structure/modes.hpp"
#include "couplet/structure/spline_transfer.hpp"

namespace couplet {

/// A list is for the modes in their order, and those beyond its end get zero.
struct ModalModelParams {
  COUPLET_PARAMETERS(ModalModelParams,
      (double, damping_ratio, 0.0, rule::non_negative, "", "damping of every mode, as a fraction of critical"),
      (std::vector<double>, initial_modes, {}, rule::any, "", "coordinate of each mode at the start"),
      (std::vector<double>, initial_mode_rates, {}, rule::any, "1/s", "rate of each mode at the start"),
      (SplineTransferParams, spline, {}, rule::any, "", "transfer to the wall"))
};

/// A structure known by its natural modes, which a `SplineTransfer` carries to any wall. Modes in
/// space serve a wall in the plane if they all lie at one `z`.
class ModalModel : public DenseModel {
 public:
  using Params = ModalModelParams;
  static constexpr std::string_view name = "ModalModel";

  explicit ModalModel(Modes modes, const Params& params = {})
      : params_(checked(name, params)), modes_(std::make_shared<const Modes>(std::move(modes))) {
    modes_->require_consistent();
    resize(modes_->count());
    mass_.diagonal() = modes_->masses;
    damping_.diagonal() =
        2.0 * params.damping_ratio * modes_->masses.cwiseProduct(modes_->frequencies());
    if (modes_->damping.size() > 0) damping_ += modes_->damping;
    fill("initial_modes", params.initial_modes, position_);
    fill("initial_mode_rates", params.initial_mode_rates, velocity_);
    shapes_.resize(0, modes_->count());
  }

  void attach(const Wall& wall) {
    const auto transfer = [&](const Vector& points, const Matrix& shapes) {
      SplineTransfer(wall.dimension, points, wall.points, params_.spline).to_wall(shapes, shapes_);
    };
    if (wall.dimension == modes_->dimension) return transfer(modes_->points, modes_->shapes);
    if (wall.dimension == 2 && modes_->dimension == 3) {
      const Matrix cloud = detail::cloud_of("the modes' points", modes_->points, 3);
      if (detail::extent(cloud, 2) == 0.0)
        return transfer(without_z(modes_->points), without_z(modes_->shapes));
    }
    throw InputError(detail::text(name, ": modes in ", modes_->dimension,
                                  "D do not cover a wall in ", wall.dimension,
                                  "D; give them on the wall's axes"));
  }

  const Params& params() const { return params_; }
  const Modes& modes() const { return *modes_; }
  static bool linear() { return true; }

  /// Modes may come from an iteration, so they need not repeat exactly.
  void identify(Archive& archive) const {
    Params physical = params_;
    physical.spline = detail::without_refusals(params_.spline);
    archive.parameters(physical);
    constexpr double tolerance = 1e-6;
    for (Index k = 0; k < modes_->count(); ++k) {
      archive.expect("modal_mass", modes_->masses[k], tolerance * modes_->masses[k]);
      archive.expect("modal_stiffness", modes_->stiffnesses[k], tolerance * modes_->stiffnesses[k]);
      // The whole matrix below has these too, but saved checkpoints hold both entries.
      archive.expect("modal_damping", damping_(k, k), tolerance * abs(damping_(k, k)));
      detail::expect_matrix(archive, "shape", Vector(modes_->shapes.col(k)), tolerance);
    }
    detail::expect_matrix(archive, "damping", damping_, tolerance);
    detail::expect_matrix(archive, "points", modes_->points, tolerance);
  }

  std::vector<StateColumn> columns() const {
    std::vector<StateColumn> all;
    for (const bool rate : {false, true}) {
      for (Index k = 0; k < modes_->count(); ++k)
        all.push_back({detail::text("mode", k + 1, rate ? "_rate" : ""), k, rate});
    }
    return all;
  }

  template <Number T>
  void internal_force(std::span<const T> q, std::span<T> force) const {
    for (Index k = 0; k < modes_->count(); ++k) force[k] = modes_->stiffnesses[k] * q[k];
  }

  template <Number T>
  T strain_energy(std::span<const T> q) const {
    T sum(0.0);
    for (Index k = 0; k < modes_->count(); ++k) sum += modes_->stiffnesses[k] * square(q[k]);
    return 0.5 * sum;
  }

 private:
  static void fill(std::string_view what, const std::vector<double>& list, Vector& values) {
    if (std::ssize(list) > values.size()) {
      throw InputError(detail::text(name, ": ", what, " has ", list.size(), " numbers, but there ",
                                    "are only ", values.size(), " modes; shorten the list"));
    }
    std::ranges::copy(list, values.data());
  }

  static Matrix without_z(const Matrix& columns) {
    Matrix plane(columns.rows() / 3 * 2, columns.cols());
    for (Index i = 0; i < plane.rows(); ++i) plane.row(i) = columns.row(i / 2 * 3 + i % 2);
    return plane;
  }

  Params params_;
  std::shared_ptr<const Modes> modes_;
};

}  // namespace couplet
