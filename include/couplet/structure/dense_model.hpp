#pragma once

#include <string_view>
#include <vector>

#include "couplet/concepts/model.hpp"
#include "couplet/core/error.hpp"
#include "couplet/numerics/detail/dense_factors.hpp"

namespace couplet {

/// The constant data of a model with dense matrices. A model derives from it, fills it in, and adds
/// `internal_force` and `strain_energy`.
class DenseModel {
 public:
  const Matrix& mass() const { return mass_; }
  const Matrix& damping() const { return damping_; }
  const Matrix& wall_shapes() const { return shapes_; }
  const Vector& initial_position() const { return position_; }
  const Vector& initial_velocity() const { return velocity_; }

 protected:
  /// Gives the model `size` coordinates, all at rest and with no mass or damping yet.
  void resize(Index size) {
    mass_.setZero(size, size);
    damping_.setZero(size, size);
    position_.setZero(size);
    velocity_.setZero(size);
  }

  void require_positive_mass(std::string_view owner, std::string_view fix) const {
    const Index row = detail::first_indefinite_row(mass_);
    if (row < 0) return;
    throw InputError(detail::text(owner, ": the mass matrix must be positive definite, but its ",
                                  "leading block of ", row + 1, " rows is not; ", fix));
  }

  // NOLINTBEGIN(*-non-private-member-variables-in-classes): derived models fill them in
  Matrix mass_;
  Matrix damping_;
  Matrix shapes_;
  Vector position_;
  Vector velocity_;
  // NOLINTEND(*-non-private-member-variables-in-classes)
};

}  // namespace couplet
