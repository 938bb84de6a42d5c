#pragma once

#include <cmath>
#include <complex>
#include <limits>
#include <vector>

#include "couplet/core/error.hpp"
#include "couplet/numerics/detail/scalar.hpp"

// Eigen's solvers would add many seconds to the build of every program that reads a history.

namespace couplet::detail {

/// The unitary change of two coordinates that takes `(a, b)` to `(r, 0)`.
class PlaneRotation {
 public:
  PlaneRotation(Index first, Complex a, Complex b) : first_(first) {
    const double size = std::hypot(abs(a), abs(b));
    if (size == 0.0) return;
    c_ = a / size;
    s_ = b / size;
  }

  /// A similarity transform of the diagonal block from `low` to `high`.
  [[gnu::noinline]] void transform(Eigen::MatrixXcd& m, Index low, Index high) const {
    for (Index j = low; j <= high; ++j) mix(conj(c_), conj(s_), m(first_, j), m(first_ + 1, j));
    for (Index i = low; i <= high; ++i) mix(c_, s_, m(i, first_), m(i, first_ + 1));
  }

 private:
  static void mix(Complex c, Complex s, Complex& x, Complex& y) {
    const Complex mixed = c * x + s * y;
    y = conj(c) * y - conj(s) * x;
    x = mixed;
  }

  Index first_;
  Complex c_ = 1.0;
  Complex s_ = 0.0;
};

/// The eigenvalue of the 2 by 2 block that ends at `last` which is nearer its last entry.
inline std::complex<double> wilkinson_shift(const Eigen::MatrixXcd& m, Index last) {
  const auto half = 0.5 * (m(last - 1, last - 1) - m(last, last));
  const auto root = sqrt(half * half + m(last, last - 1) * m(last - 1, last));
  return m(last, last) + (abs(half + root) < abs(half - root) ? half + root : half - root);
}

/// The eigenvalues of a small matrix whose entries are of like size, by the shifted QR algorithm.
inline std::vector<std::complex<double>> eigenvalues(Eigen::MatrixXcd m) {
  const Index size = m.rows();
  const auto annul = [&](Index row, Index column, Index low, Index high) {
    PlaneRotation(row - 1, m(row - 1, column), m(row, column)).transform(m, low, high);
    m(row, column) = 0.0;
  };
  for (Index j = 0; j < size; ++j) {
    for (Index i = size - 1; i > j + 1; --i) annul(i, j, 0, size - 1);
  }
  const double negligible =
      std::numeric_limits<double>::epsilon() * sqrt(squared_length(m.data(), m.size()));
  std::vector<std::complex<double>> values(size);
  int sweeps = 0;
  for (Index high = size - 1; high >= 0;) {
    Index low = high;
    while (low > 0 && !(abs(m(low, low - 1)) <= negligible)) --low;
    if (low == high) {
      values[high] = m(high, high);
      --high;
      sweeps = 0;
      continue;
    }
    if (++sweeps > 300) {
      throw SolverError("an eigenvalue problem did not converge; check that its data are finite");
    }
    auto shift = wilkinson_shift(m, high);
    // An odd shift now and then breaks the cycles that a symmetric spectrum allows.
    if (sweeps % 10 == 0) shift += std::polar(abs(m(high, high - 1)), 1.0 * sweeps);
    PlaneRotation(low, m(low, low) - shift, m(low + 1, low)).transform(m, low, high);
    for (Index i = low + 2; i <= high; ++i) annul(i, i - 2, low, high);
  }
  return values;
}

}  // namespace couplet::detail
