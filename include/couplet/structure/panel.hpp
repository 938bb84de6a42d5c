#pragma once

#include <algorithm>
#include <array>
#include <numbers>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/structure/dense_model.hpp"

namespace couplet {

/// The defaults are a sheet of aluminium.
struct PanelParams {
  COUPLET_PARAMETERS(PanelParams,
      (double, length, 1.0, rule::positive, "m", "distance between the edges"),
      (double, thickness, 0.002, rule::positive, "m", "thickness of the panel"),
      (double, density, 2700.0, rule::positive, "kg/m^3", "density of the material"),
      (double, youngs_modulus, 70e9, rule::positive, "Pa", "Young's modulus"),
      (double, poisson_ratio, 0.3, rule::inside(-1.0, 0.5), "", "Poisson's ratio; 0 makes it a beam"),
      (std::string, edges, "simple", rule::any, "", "support of both edges, simple or clamped"),
      (bool, stretching, true, rule::any, "", "tension that deflection causes between immovable edges"),
      (double, tension, 0.0, rule::any, "N/m", "tension when flat"),
      (int, elements, 16, rule::between(2, 200), "", "number of elements"),
      (double, initial_deflection, 0.0, rule::any, "m", "height at the start of a single arch"))
};

/// A unit width of plate in plane strain, with von Karman's stretching:
///
///     m w'' + D w_xxxx - (tension + E h / (1 - nu^2) mean(w_x^2) / 2) w_xx = load,
///
/// in cubic Hermite elements. Inertia along the panel is neglected, so its tension is uniform. The
/// coordinates are each node's free deflection, and its free slope times the element's length. The
/// wall lies along the first axis, and moves along the second.
class Panel : public DenseModel {
 public:
  using Params = PanelParams;
  static constexpr std::string_view name = "Panel";

  explicit Panel(const Params& params = {})
      : params_(checked(name, params)), spacing_(params.length / params.elements) {
    if (params.edges != "simple" && params.edges != "clamped") {
      throw InputError(detail::text(name, ": edges must be \"simple\" or \"clamped\", but is \"",
                                    params.edges, "\"; choose one of those"));
    }
    const bool clamped = params.edges == "clamped";
    Index count = 0;
    for (int node = 0; node <= params.elements; ++node) {
      const bool edge = node == 0 || node == params.elements;
      coordinates_.push_back(edge ? held : count++);
      coordinates_.push_back(edge && clamped ? held : count++);
    }
    resize(count);
    shapes_.resize(0, count);
    assemble_mass();
    const double wave = std::numbers::pi / params.elements;
    for (int node = 0; node <= params.elements; ++node) {
      Dual<> arch = sin(wave * Dual<>::variable(node));
      arch = params.initial_deflection * (clamped ? square(arch) : arch);
      if (const Index k = coordinates_[2 * node]; k != held) position_[k] = arch.value;
      if (const Index k = coordinates_[2 * node + 1]; k != held) position_[k] = arch.slope[0];
    }
  }

  void attach(const Wall& wall) {
    double low = HUGE_VAL;
    double high = -HUGE_VAL;
    for (Index p = 0; p < wall.point_count(); ++p) {
      low = min(low, wall.points[wall.dimension * p]);
      high = max(high, wall.points[wall.dimension * p]);
    }
    if (wall.dimension != 2 || !(abs(high - low - params_.length) <= 1e-4 * params_.length)) {
      throw InputError(detail::text(name, ": the wall must be in 2D and ", params_.length,
                                    " m long in x, but is in ", wall.dimension, "D and ",
                                    high - low,
                                    " m long; set length, and fix the markers beside the panel"));
    }
    shapes_.setZero(wall.points.size(), position_.size());
    for (Index p = 0; p < wall.point_count(); ++p) {
      for_each_weight((wall.points[2 * p] - low) / (high - low),
                      [&](Index k, double weight) { shapes_(2 * p + 1, k) = weight; });
    }
  }

  const Params& params() const { return params_; }
  bool linear() const { return !params_.stretching; }
  /// `D`, in N m.
  double bending_stiffness() const {
    return membrane_stiffness() * square(params_.thickness) / 12.0;
  }

  /// At `fraction` of the length. Of the coordinates' rates, it is the velocity there.
  double deflection(const Vector& q, double fraction) const {
    detail::check_parameter(
        name, {"fraction", rule::between(0.0, 1.0), "", "place along the panel"}, fraction);
    if (q.size() != mass().rows()) {
      throw InputError(detail::text(name, ": a deflection needs ", mass().rows(),
                                    " coordinates, but there are ", q.size(),
                                    "; give the position or velocity of this panel"));
    }
    double sum = 0.0;
    for_each_weight(fraction, [&](Index k, double weight) { sum += weight * q[k]; });
    return sum;
  }

  template <Number T>
  void internal_force(std::span<const T> q, std::span<T> force) const {
    const T pull = (params_.tension + membrane_stiffness() * strain(q)) * (1.0 / (30.0 * spacing_));
    const double bend = bending_stiffness() / (spacing_ * square(spacing_));
    std::ranges::fill(force, T(0.0));
    for (int e = 0; e < params_.elements; ++e) {
      const Vec<T, 4> local = gather(q, e);
      const Vec<T, 4> sum = bend * times(curvatures, local) + pull * times(slopes, local);
      for (int i = 0; i < 4; ++i) {
        if (const Index k = coordinates_[2 * e + i]; k != held) force[k] += sum[i];
      }
    }
  }

  template <Number T>
  T strain_energy(std::span<const T> q) const {
    const T stretch = strain(q);
    return (0.5 * bending_stiffness() / (spacing_ * square(spacing_))) * quadratic(curvatures, q) +
           params_.length *
               (params_.tension * lengthening(q) + 0.5 * membrane_stiffness() * square(stretch));
  }

 private:
  using Table = std::array<std::array<double, 4>, 4>;
  static constexpr Index held = -1;
  // Integrals over a unit element of the products of its four cubics: 420 times those of their
  // values, 30 times those of their slopes, and those of their curvatures.
  static constexpr Table values{
      {{156, 22, 54, -13}, {22, 4, 13, -3}, {54, 13, 156, -22}, {-13, -3, -22, 4}}};
  static constexpr Table slopes{
      {{36, 3, -36, 3}, {3, 4, -3, -1}, {-36, -3, 36, -3}, {3, -1, -3, 4}}};
  static constexpr Table curvatures{
      {{12, 6, -12, 6}, {6, 4, -6, 2}, {-12, -6, 12, -6}, {6, 2, -6, 4}}};

  double membrane_stiffness() const {
    return params_.youngs_modulus * params_.thickness / (1.0 - square(params_.poisson_ratio));
  }

  void assemble_mass() {
    const double scale = params_.density * params_.thickness * spacing_ / 420.0;
    for (int e = 0; e < params_.elements; ++e) {
      for (int i = 0; i < 4; ++i) {
        for (int j = 0; j < 4; ++j) {
          const Index row = coordinates_[2 * e + i];
          const Index column = coordinates_[2 * e + j];
          if (row != held && column != held) mass_(row, column) += scale * values[i][j];
        }
      }
    }
  }

  template <std::invocable<Index, double> Visitor>
  void for_each_weight(double fraction, const Visitor& visit) const {
    const double along = std::clamp(fraction, 0.0, 1.0) * params_.elements;
    const int e = std::min(static_cast<int>(along), params_.elements - 1);
    const double s = along - e;
    const double r = 1.0 - s;
    const std::array weights{r * r * (1.0 + 2.0 * s), s * r * r, s * s * (1.0 + 2.0 * r),
                             -s * s * r};
    for (int i = 0; i < 4; ++i) {
      if (const Index k = coordinates_[2 * e + i]; k != held) visit(k, weights[i]);
    }
  }

  template <Number T>
  Vec<T, 4> gather(std::span<const T> q, int element) const {
    return Vec<T, 4>::generate([&](int i) {
      const Index k = coordinates_[2 * element + i];
      return k == held ? T(0.0) : q[k];
    });
  }

  template <Number T>
  static Vec<T, 4> times(const Table& table, const Vec<T, 4>& x) {
    return Vec<T, 4>::generate([&](int i) {
      return table[i][0] * x[0] + table[i][1] * x[1] + table[i][2] * x[2] + table[i][3] * x[3];
    });
  }

  template <Number T>
  T quadratic(const Table& table, std::span<const T> q) const {
    T sum(0.0);
    for (int e = 0; e < params_.elements; ++e) {
      const Vec<T, 4> local = gather(q, e);
      sum += dot(local, times(table, local));
    }
    return sum;
  }

  /// The arc's length over the chord's, less one.
  template <Number T>
  T lengthening(std::span<const T> q) const {
    return quadratic(slopes, q) * (0.5 / (30.0 * spacing_ * params_.length));
  }

  template <Number T>
  T strain(std::span<const T> q) const {
    return params_.stretching ? lengthening(q) : T(0.0);
  }

  Params params_;
  double spacing_;
  std::vector<Index> coordinates_;  ///< of each node's deflection and slope, or `held`
};

}  // namespace couplet
