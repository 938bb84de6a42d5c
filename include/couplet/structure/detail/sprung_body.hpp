#pragma once

#include <concepts>
#include <vector>

#include "couplet/concepts/model.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/structure/detail/spring.hpp"

// A section builds its data once, for any number type. With dual numbers, the same code gives
// their derivatives with respect to its parameters.

namespace couplet::detail {

/// Reads parameters as `Real` numbers. A dual number takes its slope from the field of `rates`.
template <Number Real, Parameters Params>
struct Varied {
  const Params& values;
  const Params& rates;

  Real operator()(double Params::*field) const {
    if constexpr (std::same_as<Real, double>) {
      return values.*field;
    } else {
      return {values.*field, {rates.*field}};
    }
  }
};

/// The data of a model with one spring on each coordinate.
template <Number Real>
struct SprungBody {
  using Table = Eigen::Matrix<Real, Eigen::Dynamic, Eigen::Dynamic>;

  Table mass;
  Table damping;
  Table shapes;
  std::vector<SpringOf<Real>> springs;

  /// Keeps what is there, and fills the rest with zeros.
  void grow(Index coordinates, Index shape_rows, Index shape_count) {
    const auto enlarge = [](Table& table, Index rows, Index columns) {
      Table larger = Table::Zero(rows, columns);
      for (Index j = 0; j < table.cols(); ++j) {
        for (Index i = 0; i < table.rows(); ++i) larger(i, j) = table(i, j);
      }
      table.swap(larger);
    };
    enlarge(mass, coordinates, coordinates);
    enlarge(damping, coordinates, coordinates);
    enlarge(shapes, shape_rows, shape_count);
    springs.resize(coordinates);
  }
};

inline ModelChange change_of(const SprungBody<Dual<>>& body, const Vector& position) {
  const auto slopes = [](const SprungBody<Dual<>>::Table& table) {
    Matrix out(table.rows(), table.cols());
    for (Index i = 0; i < table.size(); ++i) out(i) = table(i).slope[0];
    return out;
  };
  const Index size = body.mass.rows();
  ModelChange change{slopes(body.mass), slopes(body.damping), Matrix::Zero(size, size),
                     slopes(body.shapes), Vector(size)};
  for (Index i = 0; i < size; ++i) {
    const auto force = body.springs[i].force(Dual<Dual<>>::variable(position[i]));
    change.force[i] = force.value.slope[0];
    change.stiffness(i, i) = force.slope[0].slope[0];
  }
  return change;
}

}  // namespace couplet::detail
