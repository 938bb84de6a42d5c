#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "couplet/concepts/model.hpp"
#include "couplet/numerics/detail/eigenvalues.hpp"
#include "couplet/numerics/detail/least_squares.hpp"

namespace couplet {

/// The natural frequencies of a small model about its initial position, in rad/s and rising. A mode
/// without stiffness, or one that has buckled, has zero.
template <StructuralModel Model>
std::vector<double> wind_off_frequencies(const Model& model) {
  const Index size = model.initial_position().size();
  const detail::PivotedQr mass(Matrix(model.mass()), size, 0.0);
  std::vector<Dual<>> position(size);
  std::vector<Dual<>> force(size);
  Eigen::MatrixXcd dynamics(size, size);
  for (Index j = 0; j < size; ++j) {
    for (Index i = 0; i < size; ++i) position[i] = model.initial_position()[i];
    position[j] = Dual<>::variable(model.initial_position()[j]);
    model.internal_force(std::span<const Dual<>>{position}, std::span<Dual<>>{force});
    Vector stiffness(size);
    for (Index i = 0; i < size; ++i) stiffness[i] = force[i].slope[0];
    const Vector column = mass.solve(stiffness);
    for (Index i = 0; i < size; ++i) dynamics(i, j) = column[i];
  }
  std::vector<double> frequencies;
  for (const auto& value : detail::eigenvalues(std::move(dynamics)))
    frequencies.push_back(sqrt(max(0.0, value.real())));
  std::ranges::sort(frequencies);
  for (double& frequency : frequencies) {
    if (frequency < 1e-7 * frequencies.back()) frequency = 0.0;
  }
  return frequencies;
}

}  // namespace couplet
