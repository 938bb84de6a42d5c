#pragma once

#include <span>
#include <vector>

#include "couplet/concepts/aerodynamics.hpp"
#include "couplet/structure/detail/model_defaults.hpp"

namespace couplet::detail {

/// A model's springs and wall map at one position, with their derivatives.
struct LinearisedModel {
  Vector position;
  Vector internal_force;
  Matrix stiffness;
  Vector coefficients;            ///< of the wall shapes
  Matrix jacobian;                ///< of the coefficients
  std::vector<Matrix> curvature;  ///< the Hessian of each coefficient

  /// The change of the generalised load with the position, under fixed loads on the wall shapes.
  Matrix follower_stiffness(const Vector& shape_loads) const {
    Matrix sum = Matrix::Zero(position.size(), position.size());
    for (Index k = 0; k < shape_loads.size(); ++k) sum += shape_loads[k] * curvature[k];
    return sum;
  }
};

template <StructuralModel Model>
LinearisedModel linearise(const Model& model, const Vector& position) {
  using Second = Dual<Dual<>>;
  const Index size = position.size();
  const Index shapes = model.wall_shapes().cols();
  LinearisedModel at{position,       Vector(size),         Matrix(size, size),
                     Vector(shapes), Matrix(shapes, size), std::vector(shapes, Matrix(size, size))};
  std::vector<Dual<>> q(size);
  std::vector<Dual<>> force(size);
  std::vector<Second> q2(size);
  std::vector<Second> c(shapes);
  for (Index j = 0; j < size; ++j) {
    for (Index m = 0; m < size; ++m) q[m] = {position[m], {m == j ? 1.0 : 0.0}};
    model.internal_force(std::span<const Dual<>>(q), std::span(force));
    for (Index i = 0; i < size; ++i) {
      at.internal_force[i] = force[i].value;
      at.stiffness(i, j) = force[i].slope[0];
      for (Index m = 0; m < size; ++m) q2[m] = {q[m], {Dual<>(m == i ? 1.0 : 0.0)}};
      wall_coefficients(model, std::span<const Second>(q2), std::span(c));
      for (Index k = 0; k < shapes; ++k) {
        at.coefficients[k] = c[k].value.value;
        at.jacobian(k, j) = c[k].value.slope[0];
        at.curvature[k](i, j) = c[k].slope[0].slope[0];
      }
    }
  }
  return at;
}

/// The work of each column of `loads` on each column of `shapes`.
inline ComplexMatrix project(const Matrix& shapes, const ComplexMatrix& loads) {
  ComplexMatrix work = ComplexMatrix::Zero(shapes.cols(), loads.cols());
  for (Index j = 0; j < work.cols(); ++j) {
    for (Index i = 0; i < work.rows(); ++i) {
      for (Index m = 0; m < shapes.rows(); ++m) work(i, j) += shapes(m, i) * loads(m, j);
    }
  }
  return work;
}

}  // namespace couplet::detail
