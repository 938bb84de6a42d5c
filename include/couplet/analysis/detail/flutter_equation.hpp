#pragma once

#include <algorithm>
#include <utility>
#include <vector>

#include "couplet/analysis/detail/matched_root.hpp"
#include "couplet/analysis/flutter_result.hpp"

namespace couplet::detail {

/// `T(s) q = 0`, with `T = s^2 M + s C + K - U^2 A(k)` and `k = s length / (i U)`.
///
/// The forces `A` are known for real `k`, which is harmonic motion. They are continued to motion
/// that grows or decays along their tangent, as in Chen's g-method. So an eigenvalue is exact where
/// it is neutral, and right to first order in its damping elsewhere.
class FlutterEquation {
 public:
  /// `mass` must be positive definite.
  FlutterEquation(Matrix mass, Matrix damping, Matrix stiffness, double length)
      : mass_(std::move(mass)),
        damping_(std::move(damping)),
        stiffness_(std::move(stiffness)),
        quadratic_(
            mass_,
            sqrt(stiffness_.diagonal().cwiseQuotient(mass_.diagonal()).cwiseAbs().maxCoeff())),
        length_(length) {}

  Index size() const { return mass_.rows(); }
  double length() const { return length_; }
  double reduced_frequency(Complex s, double speed) const {
    return max(0.0, s.imag()) * length_ / speed;
  }

  /// One eigenvalue for each mode with no fluid, the slowest first.
  std::vector<Complex> wind_off() const {
    std::vector<Complex> all = quadratic_(damping_.cast<Complex>(), stiffness_.cast<Complex>());
    for (Complex& s : all) {
      if (abs(s.imag()) < 1e-7 * abs(s)) s.imag(0.0);
    }
    std::ranges::sort(all, std::ranges::greater{},
                      [](Complex s) { return std::pair(s.imag(), s.real()); });
    all.resize(size());
    std::ranges::sort(all, {}, [](Complex s) { return abs(s); });
    return all;
  }

  /// All eigenvalues with `share` of the `forces` that belong to `k`. Only one whose frequency has
  /// that `k` is an eigenvalue of the system.
  std::vector<Complex> roots(double speed, double share, double k,
                             const ReducedForces& forces) const {
    return quadratic_(
        damping_.cast<Complex>() + Complex(0.0, share * speed * length_) * forces.slope,
        stiffness_.cast<Complex>() - (share * square(speed)) * (forces.value - k * forces.slope));
  }

  ComplexMatrix matrix(const FlutterPoint& at) const {
    const Complex s(0.0, at.frequency);
    return (s * s) * mass_.cast<Complex>() + s * damping_.cast<Complex>() +
           stiffness_.cast<Complex>() - square(at.speed) * at.forces.value;
  }

  ComplexMatrix by_eigenvalue(const FlutterPoint& at) const {
    return Complex(0.0, 2.0 * at.frequency) * mass_.cast<Complex>() + damping_.cast<Complex>() +
           Complex(0.0, at.speed * length_) * at.forces.slope;
  }

  ComplexMatrix by_speed(const FlutterPoint& at) const {
    return (at.frequency * length_) * at.forces.slope - (2.0 * at.speed) * at.forces.value;
  }

  /// The null vector of a nearly singular matrix. Its entry with most kinetic energy is 1.
  ComplexVector null_vector(const ComplexMatrix& matrix) const { return quadratic_.shape(matrix); }

 private:
  Matrix mass_;
  Matrix damping_;
  Matrix stiffness_;
  QuadraticRoots quadratic_;
  double length_;
};

}  // namespace couplet::detail
