#pragma once

#include <span>
#include <string_view>
#include <utility>

#include "couplet/concepts/archive.hpp"
#include "couplet/structure/dense_model.hpp"
#include "couplet/structure/detail/expect_matrix.hpp"

namespace couplet {
namespace detail {

template <ModelMatrix Table>
void require_shape(std::string_view owner, std::string_view what, const Table& given, Index rows,
                   Index columns, bool finite) {
  if (given.rows() != rows || given.cols() != columns) {
    throw InputError(text(owner, ": ", what, " must be ", rows, " by ", columns, ", but is ",
                          given.rows(), " by ", given.cols(),
                          "; the rows of the mass matrix count the coordinates"));
  }
  if (finite) return;
  throw InputError(text(owner, ": every entry of ", what,
                        " must be finite, but one is not; check how it was computed"));
}

/// Allows an entry and its mirror the difference that printing to a few digits leaves.
template <ModelMatrix Square>
void require_symmetric(std::string_view owner, std::string_view what, const Square& matrix, Index i,
                       Index j) {
  const double entry = matrix.coeff(i, j);
  const double mirror = matrix.coeff(j, i);
  const double scale =
      sqrt(abs(matrix.coeff(i, i) * matrix.coeff(j, j))) + 0.5 * abs(entry + mirror);
  if (abs(entry - mirror) <= 2e-6 * scale) return;
  throw InputError(text(owner, ": ", what, " must be symmetric, but entry (", i, ", ", j, ") is ",
                        entry, " and its mirror is ", mirror,
                        "; fill in both triangles, and give a ",
                        "force that has no energy through Forced"));
}

}  // namespace detail

/// What is left empty is zero, except that empty `wall_shapes` are the identity.
struct LinearModelData {
  Matrix mass{};
  Matrix damping{};
  Matrix stiffness{};
  /// Column `j` is the wall's displacement for a unit of coordinate `j`.
  Matrix wall_shapes{};
  Vector initial_position{};
  Vector initial_velocity{};
};

/// `M q'' + C q' + K q = Q`, with `M` positive definite and `K` symmetric.
class LinearModel : public DenseModel {
 public:
  static constexpr std::string_view name = "LinearModel";

  explicit LinearModel(const LinearModelData& data) {
    const Index size = data.mass.rows();
    if (size == 0) throw InputError("LinearModel: the mass matrix is empty; give at least one row");
    mass_ = sized("mass", data.mass, size, size);
    damping_ = sized("damping", data.damping, size, size);
    stiffness_ = sized("stiffness", data.stiffness, size, size);
    position_ = sized("initial_position", data.initial_position, size, 1);
    velocity_ = sized("initial_velocity", data.initial_velocity, size, 1);
    if (data.wall_shapes.size() == 0) {
      shapes_.setIdentity(size, size);
    } else {
      shapes_ = sized("wall_shapes", data.wall_shapes, data.wall_shapes.rows(), size);
    }
    symmetrise("mass", mass_);
    symmetrise("stiffness", stiffness_);
    require_positive_mass(name, "give every coordinate mass, or condense the massless ones out");
  }

  const Matrix& stiffness() const { return stiffness_; }
  static bool linear() { return true; }

  void identify(Archive& archive) const {
    detail::expect_matrix(archive, "mass", mass_);
    detail::expect_matrix(archive, "damping", damping_);
    detail::expect_matrix(archive, "stiffness", stiffness_);
    detail::expect_matrix(archive, "wall_shapes", shapes_, 1e-9);
  }

  template <Number T>
  void internal_force(std::span<const T> q, std::span<T> force) const {
    for (Index i = 0; i < stiffness_.cols(); ++i) force[i] = spring_force(q, i);
  }

  template <Number T>
  T strain_energy(std::span<const T> q) const {
    T sum(0.0);
    for (Index i = 0; i < stiffness_.cols(); ++i) sum += q[i] * spring_force(q, i);
    return 0.5 * sum;
  }

 private:
  template <Number T>
  T spring_force(std::span<const T> q, Index i) const {
    T sum(0.0);
    for (Index j = 0; j < stiffness_.rows(); ++j) sum += stiffness_(j, i) * q[j];
    return sum;
  }

  static Matrix sized(std::string_view what, const Matrix& given, Index rows, Index columns) {
    if (given.size() == 0) return Matrix::Zero(rows, columns);
    detail::require_shape(name, what, given, rows, columns, given.allFinite());
    return given;
  }

  static void symmetrise(std::string_view what, Matrix& matrix) {
    for (Index j = 0; j < matrix.cols(); ++j) {
      for (Index i = 0; i < j; ++i) {
        detail::require_symmetric(name, what, matrix, i, j);
        matrix(i, j) = matrix(j, i) = 0.5 * (matrix(i, j) + matrix(j, i));
      }
    }
  }

  Matrix stiffness_;
};

}  // namespace couplet
