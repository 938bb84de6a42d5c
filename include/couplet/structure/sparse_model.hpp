#pragma once

#include <algorithm>
#include <memory>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/concepts/archive.hpp"
#include "couplet/numerics/sparse_cholesky.hpp"
#include "couplet/structure/linear_model.hpp"
#include "couplet/structure/spline_transfer.hpp"

namespace couplet {

struct SparseModelParams {
  COUPLET_PARAMETERS(SparseModelParams,
      (SplineTransferParams, spline, {}, rule::any, "", "transfer between the nodes and the wall"))
};

/// A finite-element model, with its supports taken out. What is left empty is zero.
struct SparseModelData {
  static constexpr Index held = -1;

  SparseMatrix mass{};
  SparseMatrix damping{};
  SparseMatrix stiffness{};
  int dimension = 3;
  Vector points{};  ///< the nodes that carry the wall, one after another
  /// For each number of `points`, the row that is its displacement, counted from 0, or `held`.
  /// Other rows, such as rotations, take no load. If empty, the rows are those numbers in order.
  std::vector<Index> rows{};
  Vector initial_position{};
  Vector initial_velocity{};
};

/// `M q'' + C q' + K q = Q` in sparse matrices, with `M` positive definite and `K` symmetric. A
/// `SplineTransfer` joins its nodes to the wall.
class SparseModel {
 public:
  using Params = SparseModelParams;
  using Factors = detail::SparseCholesky;
  static constexpr std::string_view name = "SparseModel";

  explicit SparseModel(SparseModelData data, const Params& params = {})
      : params_(checked(name, params)) {
    const Index size = data.mass.rows();
    if (size == 0) throw InputError("SparseModel: the mass matrix is empty; give at least one row");
    complete("mass", data.mass, size, size);
    complete("damping", data.damping, size, size);
    complete("stiffness", data.stiffness, size, size);
    complete("initial_position", data.initial_position, size, 1);
    complete("initial_velocity", data.initial_velocity, size, 1);
    symmetrise("mass", data.mass);
    symmetrise("stiffness", data.stiffness);
    require_positive(data.mass);
    complete_rows(data);
    const SparseMatrix skew = data.damping - SparseMatrix(data.damping.transpose());
    symmetric_damping_ = skew.squaredNorm() <= 1e-28 * data.damping.squaredNorm();
    data_ = std::make_shared<const SparseModelData>(std::move(data));
  }

  void attach(const Wall& wall) {
    if (data_->points.size() == 0 || wall.dimension != data_->dimension) {
      throw InputError(detail::text(name, ": a wall in ", wall.dimension,
                                    "D needs the nodes' points in ", wall.dimension,
                                    "D, but there are ", data_->points.size(), " coordinates in ",
                                    data_->dimension, "D; give points and dimension"));
    }
    transfer_ = SplineTransfer(wall.dimension, data_->points, wall.points, params_.spline);
    no_shapes_.resize(wall.points.size(), 0);
  }

  const Params& params() const { return params_; }
  const SparseModelData& data() const { return *data_; }
  const SparseMatrix& mass() const { return data_->mass; }
  const SparseMatrix& damping() const { return data_->damping; }
  const SparseMatrix& stiffness() const { return data_->stiffness; }
  const Vector& initial_position() const { return data_->initial_position; }
  const Vector& initial_velocity() const { return data_->initial_velocity; }
  const Matrix& wall_shapes() const { return no_shapes_; }
  /// The factors are symmetric, so any other damping takes an iteration.
  bool linear() const { return symmetric_damping_; }
  /// Thousands of columns would bury a history: record the rows of interest instead.
  static std::vector<StateColumn> columns() { return {}; }

  /// The displacements of the nodes' points.
  void to_points(const Vector& q, Vector& displacement) const {
    displacement.resize(data_->points.size());
    for (Index k = 0; k < displacement.size(); ++k)
      displacement[k] = data_->rows[k] == SparseModelData::held ? 0.0 : q[data_->rows[k]];
  }

  void to_wall(const Vector& q, Vector& displacement) const {
    if (no_shapes_.rows() == 0) return displacement.resize(0);
    to_points(q, nodal_);
    transfer_.to_wall(nodal_, displacement);
  }

  void from_wall(const Vector& force, Vector& load) const {
    transfer_.from_wall(force, nodal_);
    load.setZero(mass().rows());
    for (Index k = 0; k < nodal_.size(); ++k) {
      if (data_->rows[k] != SparseModelData::held) load[data_->rows[k]] += nodal_[k];
    }
  }

  void identify(Archive& archive) const {
    detail::expect_matrix(archive, "mass", mass());
    detail::expect_matrix(archive, "damping", damping());
    detail::expect_matrix(archive, "stiffness", stiffness());
    detail::expect_matrix(archive, "points", data_->points);
    Vector rows(data_->rows.size());
    std::ranges::copy(data_->rows, rows.data());
    detail::expect_matrix(archive, "rows", rows);
    Params physical = params_;
    physical.spline = detail::without_refusals(params_.spline);
    archive.parameters(physical);
  }

  template <Number T>
  void internal_force(std::span<const T> q, std::span<T> force) const {
    for (Index i = 0; i < stiffness().cols(); ++i) force[i] = spring_force(q, i);
  }

  template <Number T>
  T strain_energy(std::span<const T> q) const {
    T sum(0.0);
    for (Index i = 0; i < stiffness().cols(); ++i) sum += q[i] * spring_force(q, i);
    return 0.5 * sum;
  }

 private:
  template <Number T>
  T spring_force(std::span<const T> q, Index i) const {
    T sum(0.0);
    for (SparseMatrix::InnerIterator entry(stiffness(), i); entry; ++entry)
      sum += entry.value() * q[entry.row()];
    return sum;
  }

  template <detail::ModelMatrix Table>
  static void complete(std::string_view what, Table& given, Index rows, Index columns) {
    if (given.rows() == 0) {
      given.resize(rows, columns);
      given.setZero();
    }
    detail::require_shape(name, what, given, rows, columns, std::isfinite(given.sum()));
  }

  static void symmetrise(std::string_view what, SparseMatrix& matrix) {
    for (Index j = 0; j < matrix.cols(); ++j) {
      for (SparseMatrix::InnerIterator entry(matrix, j); entry; ++entry)
        detail::require_symmetric(name, what, matrix, entry.row(), j);
    }
    matrix = 0.5 * (matrix + SparseMatrix(matrix.transpose()));
  }

  static void require_positive(const SparseMatrix& mass) {
    if (Factors().compute(mass)) return;
    Index row = 0;
    const double least = Vector(mass.diagonal()).minCoeff(&row);
    throw InputError(detail::text(
        name, ": the mass matrix must be positive definite, but ",
        least > 0.0
            ? "a combination of its rows has no mass"
            : detail::text("row ", row, ", counted from 0, has ", least, " on the diagonal"),
        "; give every coordinate mass, or condense the massless ones out"));
  }

  static void complete_rows(SparseModelData& data) {
    const Index size = data.mass.rows();
    if (data.rows.empty() && data.points.size() == size) {
      for (Index k = 0; k < size; ++k) data.rows.push_back(k);
    }
    if (std::ssize(data.rows) != data.points.size()) {
      throw InputError(detail::text(name, ": the points have ", data.points.size(),
                                    " coordinates and the matrices ", size,
                                    " rows, so rows must list one for each coordinate, but lists ",
                                    data.rows.size(), "; give held for a support"));
    }
    for (const Index row : data.rows) {
      if (row >= SparseModelData::held && row < size) continue;
      throw InputError(detail::text(name, ": rows must be from 0 to ", size - 1,
                                    ", or held, but one is ", row, "; count them from 0"));
    }
  }

  std::shared_ptr<const SparseModelData> data_;
  Params params_;
  bool symmetric_damping_ = true;
  Matrix no_shapes_;
  // These hold only work space that changes.
  mutable SplineTransfer transfer_;
  mutable Vector nodal_;
};

}  // namespace couplet
