#pragma once

#include <cmath>
#include <concepts>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/numerics/detail/dense_factors.hpp"
#include "couplet/numerics/detail/eigenvalues.hpp"

// The p-k method, by which a wing, a section and a blade row all find their modes. The fluid's
// forces are known for harmonic motion. About one trial frequency they act as a spring and a
// damper, so the modes are the roots of a quadratic. A root counts once it has that frequency.

namespace couplet::detail {

/// The values of `s` at which `s^2 mass + s damping + stiffness` is singular, for one mass matrix.
class QuadraticRoots {
 public:
  /// `mass` must be positive definite. `rate` is about the size of the largest root.
  QuadraticRoots(const Matrix& mass, double rate)
      : root_mass_(mass.diagonal().cwiseSqrt()),
        inverse_mass_(left_divide(mass, Matrix::Identity(mass.rows(), mass.rows())).value()),
        rate_(rate) {}

  /// The companion matrix is balanced by the masses and by the rate.
  std::vector<Complex> operator()(const ComplexMatrix& damping,
                                  const ComplexMatrix& stiffness) const {
    const Index n = root_mass_.size();
    ComplexMatrix companion = ComplexMatrix::Zero(2 * n, 2 * n);
    for (Index i = 0; i < n; ++i) {
      companion(i, n + i) = rate_;
      for (Index j = 0; j < n; ++j) {
        const double balance = root_mass_[i] / root_mass_[j];
        for (Index m = 0; m < n; ++m) {
          companion(n + i, j) -= balance / rate_ * inverse_mass_(i, m) * stiffness(m, j);
          companion(n + i, n + j) -= balance * inverse_mass_(i, m) * damping(m, j);
        }
      }
    }
    return eigenvalues(companion);
  }

  /// The null vector of the quadratic's value at a root, by inverse iteration. Its entry with most
  /// kinetic energy is 1.
  ComplexVector shape(ComplexMatrix singular) const {
    const Index n = root_mass_.size();
    for (Index i = 0; i < n; ++i) singular(i, i) += 1e-13 * square(rate_ * root_mass_[i]);
    DenseFactors<Complex> factors;
    if (!factors.compute(singular)) throw SolverError("the shape of a mode is not finite");
    ComplexVector x(n);
    for (Index i = 0; i < n; ++i) x[i] = std::polar(1.0 / root_mass_[i], 1.0 * i);
    for (int pass = 0; pass < 3; ++pass) {
      for (Index i = 0; i < n; ++i) x[i] *= square(root_mass_[i]);
      factors.solve(x);
      Index largest = 0;
      for (Index i = 1; i < n; ++i) {
        if (abs(x[i]) * root_mass_[i] > abs(x[largest]) * root_mass_[largest]) largest = i;
      }
      x *= 1.0 / Complex(x[largest]);
      x[largest] = 1.0;
    }
    return x;
  }

 private:
  Vector root_mass_;
  Matrix inverse_mass_;
  double rate_;
};

/// The root that a mode has with the forces of a trial frequency.
struct TrialRoot {
  Complex value;
  double tolerance = 0.0;  ///< on its frequency; zero if this trial is not to be the last
};

struct MatchedRoot {
  Complex value;
  bool settled = false;    ///< whether the iteration came to an end
  bool converged = false;  ///< and not at a jump of the forces, where no frequency matches
};

/// Iterates from the frequency `trial` until `root_at(trial, iteration)` has that frequency. Where
/// it swings to and fro, as beside an acoustic resonance, bisection takes over.
template <std::invocable<double, int> RootAt>
MatchedRoot match_frequency(double trial, const RootAt& root_at) {
  double low = -Rule::unbounded;
  double high = Rule::unbounded;
  TrialRoot root;
  for (int iteration = 0; iteration < 60; ++iteration) {
    root = root_at(trial, iteration);
    const double mismatch = abs(root.value.imag() - trial);
    if (min(mismatch, high - low) < root.tolerance)
      return {root.value, true, mismatch < 1e3 * root.tolerance};
    if (iteration >= 4) (root.value.imag() > trial ? low : high) = trial;
    trial = std::isfinite(high - low) ? 0.5 * (low + high) : root.value.imag();
  }
  return {root.value};
}

}  // namespace couplet::detail
