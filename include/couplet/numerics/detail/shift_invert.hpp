#pragma once

#include "couplet/core/vector.hpp"  // first: it tames g++'s AVX-512 header

#include <algorithm>
#include <concepts>
#include <functional>
#include <random>
#include <vector>

#include "couplet/core/error.hpp"

#if defined(COUPLET_HAS_SPECTRA) && (!defined(COUPLET_COMPILED) || defined(COUPLET_COMPILING))
#include <Spectra/GenEigsSolver.h>
#endif

namespace couplet::detail {

#ifdef COUPLET_HAS_SPECTRA
inline constexpr bool has_spectra = true;
#else
inline constexpr bool has_spectra = false;
#endif

/// `(shift E + A)^-1 E` of a real system `E dz/dt + A z = 0`. It multiplies a mode that goes as
/// `exp(exponent t)` by `1 / (shift - exponent)`.
using Resolvent = std::function<ComplexVector(const ComplexVector&)>;

struct Eigenpair {
  Complex exponent;
  ComplexVector vector;
};

struct ShiftControl {
  Complex shift;
  int pairs = 1;
  double tolerance = 1e-4;
  int dimension = 24;  ///< of the Krylov space
  int restarts = 10;
};

/// The modes nearest to the shift that have converged, with positive frequencies. There may be
/// none. It is a template so that only a program which calls it compiles Spectra.
template <std::same_as<Resolvent> Operator>
std::vector<Eigenpair> eigenpairs_near(const Operator& resolvent, Index size,
                                       const ShiftControl& control);

#if !defined(COUPLET_COMPILED) || defined(COUPLET_COMPILING)

/// Spectra's Arnoldi method is real. The real part of the resolvent has the same eigenvectors, and
/// also magnifies those near the shift.
struct RealResolvent {
  using Scalar = double;

  const Resolvent& resolvent;
  Index size;

  Index rows() const { return size; }
  Index cols() const { return size; }
  void perform_op(const double* in, double* out) const {
    Eigen::Map<Vector>(out, size) =
        resolvent(Eigen::Map<const Vector>(in, size).cast<Complex>()).real();
  }
};

/// One more product gives an eigenvector's exponent, and improves the vector.
inline Eigenpair with_exponent(const Resolvent& resolvent, Complex shift,
                               const ComplexVector& vector) {
  const ComplexVector image = resolvent(vector);
  return {shift - vector.squaredNorm() / vector.dot(image), image.normalized()};
}

template <std::same_as<Resolvent> Operator>
std::vector<Eigenpair> eigenpairs_near([[maybe_unused]] const Operator& resolvent,
                                       [[maybe_unused]] Index size,
                                       [[maybe_unused]] const ShiftControl& control) {
#ifdef COUPLET_HAS_SPECTRA
  using Real = std::conditional_t<std::same_as<Operator, Resolvent>, RealResolvent, void>;
  Real real{resolvent, size};
  const Index wanted = std::min<Index>(Index{2} * control.pairs, size - 2);
  Spectra::GenEigsSolver<Real> arnoldi(
      real, wanted, std::min(std::max<Index>(control.dimension, 2 * wanted + 2), size));

  // One product takes out of the start what breaks a constraint, as a liquid's divergence does.
  std::mt19937 random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): a run must repeat
  Vector noise(size);
  for (double& entry : noise) entry = std::ldexp(static_cast<double>(random()), -32) - 0.5;
  Vector start(size);
  real.perform_op(noise.data(), start.data());
  arnoldi.init(start.data());
  arnoldi.compute(Spectra::SortRule::LargestMagn, control.restarts, control.tolerance);

  const ComplexVector values = arnoldi.eigenvalues();
  const ComplexMatrix vectors = arnoldi.eigenvectors();
  std::vector<Eigenpair> found;
  for (Index k = 0; k < values.size(); ++k) {
    const auto is_partner = [&](Complex earlier) { return earlier == std::conj(values[k]); };
    if (std::any_of(values.data(), values.data() + k, is_partner)) continue;
    Eigenpair pair = with_exponent(resolvent, control.shift, vectors.col(k));
    if (pair.exponent.imag() < 0.0)
      pair = with_exponent(resolvent, control.shift, vectors.col(k).conjugate());
    found.push_back(std::move(pair));
  }
  return found;
#else
  throw InputError(
      "eigenvalues of a flow need Spectra: install it (Debian: libspectra-dev), and configure "
      "again with COUPLET_USE_SPECTRA on");
#endif
}

#endif

}  // namespace couplet::detail
