#pragma once

#include "couplet/core/detail/compiled.hpp"
#include "couplet/numerics/detail/symmetric_eigen.hpp"
#include "couplet/structure/cantilever_plate.hpp"

namespace couplet {
namespace detail {

/// Kirchhoff's plate in the basis `s^2 T_i(2 c - 1) T_j(2 s - 1)`, where `c` and `s` are fractions
/// of the chord and the span, and `T` are Chebyshev's polynomials.
class RitzPlate {
 public:
  explicit RitzPlate(const CantileverPlateParams& params) : p_(params) {
    const double along = p_.youngs_modulus;
    const double across = p_.cross_modulus.value_or(along);
    const double share = 1.0 - square(p_.poisson_ratio) * across / along;
    if (share <= 0.0) {
      throw InputError(text("cantilever_plate_modes: cross_modulus must be below ",
                            along / square(p_.poisson_ratio), " Pa, but is ", across,
                            "; turn the grain to the stiffer direction"));
    }
    moduli_ << along / share, p_.poisson_ratio * across / share, 0.0,
        p_.poisson_ratio * across / share, across / share, 0.0, 0.0, 0.0,
        4.0 * p_.shear_modulus.value_or(0.5 * along / (1.0 + p_.poisson_ratio));
  }

  Eigenpairs solve() const {
    const Index size = p_.terms * p_.terms;
    Matrix mass = Matrix::Zero(size, size);
    Matrix stiffness = mass;
    Matrix table(size, 4);
    const Eigenpairs gauss = gauss_rule(p_.terms + 6);
    for (Index i = 0; i < gauss.values.size(); ++i) {
      for (Index j = 0; j < gauss.values.size(); ++j) {
        const double c = gauss.values[i];
        const double s = gauss.values[j];
        const double area =
            square(gauss.vectors(0, i) * gauss.vectors(0, j)) * chord(s) * p_.semispan;
        const double h = thickness(c, s);
        tabulate(c, s, table);
        const Matrix moments = (area * h * h * h / 12.0) * table.rightCols(3).lazyProduct(moduli_);
        for (Index k = 0; k < size; ++k) {
          mass.col(k) += (area * h * p_.density * table(k, 0)) * table.col(0);
          for (Index m = 0; m < 3; ++m) stiffness.col(k) += table(k, m + 1) * moments.col(m);
        }
      }
    }
    return ritz_pairs(stiffness, mass, Matrix::Identity(size, size));
  }

  template <Number T>
  T chord(const T& s) const {
    return p_.root_chord + (p_.tip_chord - p_.root_chord) * s;
  }

  template <Number T>
  T leading_edge(const T& s) const {
    return 0.25 * (p_.root_chord - chord(s)) + (p_.semispan * std::tan(p_.sweep)) * s;
  }

  /// A row for each basis function: its value, and its curvatures along and across the grain and
  /// its twist.
  void tabulate(double c, double s, Matrix& table) const {
    const double along_x = sin(p_.grain_sweep);
    const double along_y = cos(p_.grain_sweep);
    const auto moved = [](double at, double along, double across) {
      using First = Dual<double, 2>;
      return Second{First{at, {along, across}}, {First(along), First(across)}};
    };
    const Second span = moved(s * p_.semispan, along_y, -along_x) * (1.0 / p_.semispan);
    const Second x = moved(leading_edge(s) + c * chord(s), along_x, along_y);
    const auto chordwise = chebyshev((x - leading_edge(span)) / chord(span));
    const auto spanwise = chebyshev(span);
    for (Index k = 0; k < table.rows(); ++k) {
      const Second w = square(span) * chordwise[k % p_.terms] * spanwise[k / p_.terms];
      table.row(k) << w.value.value, w.slope[0].slope[0], w.slope[1].slope[1], w.slope[0].slope[1];
    }
  }

 private:
  using Second = Dual<Dual<double, 2>, 2>;

  /// On [0, 1], after Golub and Welsch: the weights are the squares of the vectors' first entries.
  static Eigenpairs gauss_rule(Index count) {
    Matrix recurrence = 0.5 * Matrix::Identity(count, count);
    for (Index k = 1; k < count; ++k)
      recurrence(k, k - 1) = recurrence(k - 1, k) = 0.5 * k / sqrt(4.0 * k * k - 1.0);
    return symmetric_eigenpairs(recurrence);
  }

  std::vector<Second> chebyshev(const Second& fraction) const {
    std::vector<Second> t{Second(1.0), 2.0 * fraction - 1.0};
    for (int k = 2; k < p_.terms; ++k) t.push_back(2.0 * t[1] * t[k - 1] - t[k - 2]);
    return t;
  }

  double thickness(double c, double s) const {
    const double most =
        std::lerp(p_.root_thickness, p_.tip_thickness.value_or(p_.root_thickness), s);
    return p_.biconvex ? 4.0 * c * (1.0 - c) * most : most;
  }

  CantileverPlateParams p_;
  Eigen::Matrix3d moduli_;
};

}  // namespace detail

COUPLET_INLINE Modes cantilever_plate_modes(const CantileverPlateParams& params) {
  const detail::RitzPlate plate(checked("cantilever_plate_modes", params));
  const detail::Eigenpairs pairs = plate.solve();
  constexpr Index chordwise = 21;
  constexpr Index spanwise = 31;
  constexpr Index rows = 3 * chordwise * spanwise;
  Modes modes{3, Vector::Zero(rows), Matrix::Zero(rows, params.modes), Vector::Ones(params.modes),
              pairs.values.head(params.modes)};
  Matrix table(pairs.values.size(), 4);
  for (Index j = 0, row = 0; j < spanwise; ++j) {
    for (Index i = 0; i < chordwise; ++i, row += 3) {
      const double c = i / (chordwise - 1.0);
      const double s = j / (spanwise - 1.0);
      modes.points[row] = plate.leading_edge(s) + c * plate.chord(s);
      modes.points[row + 1] = s * params.semispan;
      plate.tabulate(c, s, table);
      for (Index k = 0; k < params.modes; ++k)
        modes.shapes(row + 2, k) = table.col(0).dot(pairs.vectors.col(k));
    }
  }
  return modes;
}

}  // namespace couplet
