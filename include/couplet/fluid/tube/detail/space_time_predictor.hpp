#pragma once

#include <array>

#include "couplet/fluid/ideal_gas.hpp"
#include "couplet/fluid/tube/detail/legendre.hpp"

namespace couplet::detail {

/// One step of a cell whose faces move at constant speeds.
template <Number T>
struct MovingCell {
  double step;
  double width;     ///< at the start
  double widening;  ///< the right face's speed less the left one's
  T left_speed;
};

/// The local space-time Galerkin predictor of ADER schemes: it evolves one cell's polynomial
/// through a step, without its neighbours.
///
/// In the cell's own coordinates, `(h U)_tau + dt (F - w U)_xi = 0`. The solution is held at `N` by
/// `N` Gauss points. Testing with the same basis, upwind in time, gives a fixed-point problem whose
/// every sweep gains one order, so `N - 1` sweeps from a constant guess suffice for order `N`.
template <int N>
class SpaceTimePredictor {
 public:
  /// Primitive states on a face, at the Gauss points in time.
  template <Number T>
  using Trace = std::array<Vec<T, 3>, N>;

  /// Returns the traces on the left and right faces, from the Legendre coefficients of each
  /// conserved variable.
  template <Number T>
  [[gnu::flatten]] static std::array<Trace<T>, 2> evolve(const IdealGas<1>& gas,
                                                         const Polynomials<T, N>& initial,
                                                         const MovingCell<T>& cell) {
    Polynomials<T, N> start;
    for (int k = 0; k < 3; ++k) start[k] = at_points * initial[k];

    std::array<Polynomials<T, N>, N> solution;
    std::array<Polynomials<T, N>, N> outflow;
    outflow.fill(divergence(gas, start, cell));
    for (int sweep = 1; sweep < N; ++sweep) {
      for (int j = 0; j < N && sweep > 1; ++j) outflow[j] = divergence(gas, solution[j], cell);
      for (int j = 0; j < N; ++j) {
        const double per_width = 1.0 / (cell.width + cell.step * cell.widening * points[j]);
        for (int k = 0; k < 3; ++k) {
          auto sum = (cell.width * per_width) * start[k];
          for (int m = 0; m < N; ++m)
            sum -= (cell.step * per_width * integral(j, m)) * outflow[m][k];
          solution[j][k] = sum;
        }
      }
    }

    std::array<Trace<T>, 2> traces;
    for (int side = 0; side < 2; ++side) {
      for (int j = 0; j < N; ++j) {
        const auto& [mass, momentum, energy] = solution[j];
        const auto end = at_ends.rows[side].template cast<T>();
        traces[side][j] =
            gas.primitive(Vec<T, 3>{dot(end, mass), dot(end, momentum), dot(end, energy)});
      }
    }
    return traces;
  }

 private:
  static constexpr Vec<double, N> points = Gauss<N>::points;
  static constexpr Vec<double, N> weights = Gauss<N>::weights;
  static constexpr Table<N> at_points = legendre_at<N>(points);
  static constexpr Table<N> derivative = legendre_at<N>(points, 1) * Gauss<N>::to_legendre;
  static constexpr Table<2, N> at_ends =
      legendre_at<N>(Vec<double, 2>{0.0, 1.0}) * Gauss<N>::to_legendre;

  /// Takes a rate at the Gauss points to its Galerkin integral from the start of the step.
  static constexpr Table<N> integral =
      Table<N>::generate([](int j, int m) {
        return (at_ends(1, j) * at_ends(1, m) - weights[m] * derivative(m, j)) / weights[j];
      }).inverse();

  template <Number T>
  static Polynomials<T, N> divergence(const IdealGas<1>& gas, const Polynomials<T, N>& values,
                                      const MovingCell<T>& cell) {
    Polynomials<T, N> fluxes;
    for (int i = 0; i < N; ++i) {
      const auto flow = gas.primitive(Vec<T, 3>{values[0][i], values[1][i], values[2][i]});
      const auto flux = gas.flux(flow, {{T(1.0)}, cell.left_speed + cell.widening * points[i]});
      for (int k = 0; k < 3; ++k) fluxes[k][i] = flux[k];
    }
    for (auto& variable : fluxes) variable = derivative * variable;
    return fluxes;
  }
};

}  // namespace couplet::detail
