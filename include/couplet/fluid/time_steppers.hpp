#pragma once

#include <concepts>
#include <string_view>

#include "couplet/core/parameters.hpp"

namespace couplet {

/// The implicit family of Leyland et al. (2000), equation 16:
///
///     (1 + xi) (y[n+1] - y[n]) - xi (y[n] - y[n-1])
///         = step (theta f[n+1] + (1 - theta + phi) f[n] - phi f[n-1]).
///
/// It is of second order if `theta + phi = xi + 1/2`.
struct MultistepParams {
  COUPLET_PARAMETERS(MultistepParams,
    (double, xi, 0.5, rule::between(0.0, 1.0), "", "weight of the step before"),
    (double, theta, 1.0, rule::between(0.5, 1.0), "", "weight of the new fluxes"),
    (double, phi, 0.0, rule::between(-0.5, 0.5), "", "weight of the change in the old fluxes"))
};

namespace detail {

/// A stepper whose step is one implicit solve.
template <class T>
concept MultistepStepper = std::copyable<T> && requires(const T stepper) {
  { T::order } -> std::convertible_to<int>;
  { T::work_conjugate } -> std::convertible_to<bool>;
  { stepper.weights() } -> std::convertible_to<MultistepParams>;
};

}  // namespace detail

/// Any member of the family.
class Multistep {
 public:
  using Params = MultistepParams;
  static constexpr std::string_view name = "Multistep";
  static constexpr int order = 1;
  static constexpr bool work_conjugate = false;

  Multistep() = default;
  explicit Multistep(const Params& params) : params_(checked("Multistep", params)) {}

  MultistepParams weights() const { return params_; }

 private:
  Params params_;
};

/// The second-order backward difference, started by one step of backward Euler. It damps what the
/// step does not resolve.
struct Bdf2 {
  static constexpr std::string_view name = "Bdf2";
  static constexpr int order = 2;
  static constexpr bool work_conjugate = false;
  static constexpr MultistepParams weights() { return {.xi = 0.5, .theta = 1.0}; }
};

struct BackwardEuler {
  static constexpr std::string_view name = "BackwardEuler";
  static constexpr int order = 1;
  static constexpr bool work_conjugate = true;
  static constexpr MultistepParams weights() { return {.xi = 0.0, .theta = 1.0}; }
};

/// It damps nothing, so it does not survive shocks at large steps.
struct Trapezoidal {
  static constexpr std::string_view name = "Trapezoidal";
  static constexpr int order = 2;
  static constexpr bool work_conjugate = true;
  static constexpr MultistepParams weights() { return {.xi = 0.0, .theta = 0.5}; }
};

struct ThetaParams {
  COUPLET_PARAMETERS(ThetaParams,
    (double, theta, 0.55, rule::between(0.5, 1.0), "", "weight of the new fluxes"))
};

/// The one-step scheme between the trapezoidal rule and backward Euler.
class Theta {
 public:
  using Params = ThetaParams;
  static constexpr std::string_view name = "Theta";
  static constexpr int order = 1;
  static constexpr bool work_conjugate = true;

  Theta() = default;
  explicit Theta(const Params& params) : params_(checked("Theta", params)) {}

  MultistepParams weights() const { return {.xi = 0.0, .theta = params_.theta}; }

 private:
  Params params_;
};

/// Leyland's two stages: a trapezoidal predictor to a time inside the step, and a backward
/// difference through that state to the end. This `fraction` of the step gives both one Jacobian.
struct PredictorCorrector {
  static constexpr std::string_view name = "PredictorCorrector";
  static constexpr int order = 2;
  static constexpr bool work_conjugate = false;
  static constexpr double fraction = 0.5857864376269049;  // 2 - sqrt(2)
};

/// Shu and Osher's three stages. They are of third order on a still grid, and of second on a moving
/// one, whose nodes go in straight lines. For compressible flow only.
struct ExplicitRungeKutta {
  static constexpr std::string_view name = "ExplicitRungeKutta";
  static constexpr int order = 2;
  static constexpr bool work_conjugate = true;
  static constexpr double courant_limit = 1.25;
};

template <class T>
concept TimeStepper = detail::MultistepStepper<T> || std::same_as<T, PredictorCorrector> ||
                      std::same_as<T, ExplicitRungeKutta>;

}  // namespace couplet
