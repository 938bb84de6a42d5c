#pragma once

#include <cmath>
#include <string>
#include <string_view>
#include <utility>

#include "couplet/analysis/verdict.hpp"
#include "couplet/core/parameters.hpp"

namespace couplet {

/// How a second computation of a figure differs from the first.
struct Refinement {
  COUPLET_PARAMETERS(Refinement,
      (double, ratio, 2.0, rule::above(1.0), "", "factor by which the step or the cells are smaller"),
      (double, order, 1.0, rule::positive, "", "order of convergence that is assumed"),
      (double, safety, 1.25, rule::at_least(1.0), "", "factor on the estimate, for a convergence that is less regular"))
};

/// Half the step. The schemes are of second order, and a little less is assumed.
inline constexpr Refinement finer_step{.ratio = 2.0, .order = 1.5};

/// Twice the cells in each direction. First order is assumed, as at a shock or a sharp edge. A
/// smaller ratio costs less, but two such grids more often share a fault, such as a false stall.
inline constexpr Refinement finer_grid{.ratio = 2.0, .order = 1.0};

/// The estimated distance of `value` from the converged one, given the same figure `refined`.
///
/// It is Richardson's: if the error is `C h^p`, the two differ by the share `1 - ratio^-p` of the
/// first one's error. An order below the true one makes the estimate cautious, and so does the
/// factor of `safety`, as in Roache's grid convergence index.
inline double discretisation_error(double value, double refined, const Refinement& refinement) {
  checked("discretisation_error", refinement);
  detail::check_parameter("discretisation_error", {"value", rule::any, "", "first figure"}, value);
  detail::check_parameter("discretisation_error", {"refined", rule::any, "", "second figure"},
                          refined);
  return refinement.safety * std::abs(refined - value) /
         (1.0 - std::pow(refinement.ratio, -refinement.order));
}

/// Adds that error to those which `estimate` already has. Errors of step and grid may cancel, but
/// nothing says that they do.
inline void add_discretisation_error(Estimate& estimate, double refined,
                                     const Refinement& refinement) {
  estimate.error =
      estimate.error.value_or(0.0) + discretisation_error(estimate.value, refined, refinement);
}

/// Whether zero lies outside the error bar. A figure without one has only its own sign to go by.
inline bool sign_is_settled(const Estimate& estimate) {
  return std::abs(estimate.value) > estimate.error.value_or(0.0);
}

/// Holds `verdict` against the same computation with a shorter step or on a finer grid, which
/// `remedy` names. Its growth rate and frequency gain that error. It turns undecided if the two
/// contradict each other, or if the error bar leaves the sign of the growth rate open. A limit
/// cycle has no such sign, and needs the other to be unstable too.
inline void confirm(Verdict& verdict, const Verdict& refined, const Refinement& refinement,
                    Remedy remedy) {
  if (verdict.growth_rate && refined.growth_rate) {
    double change = refined.growth_rate->value - verdict.growth_rate->value;
    // A grid's error in the load moves both parts of the exponent. Two grids may agree on the
    // growth rate by chance, but seldom on the frequency too, so a share of that change counts.
    if (remedy == Remedy::finer_grid && verdict.frequency && refined.frequency) {
      const double detuning = refined.frequency->value - verdict.frequency->value;
      const bool same_mode = std::abs(detuning) < 0.1 * verdict.frequency->value;
      if (same_mode) change = std::hypot(change, 0.3 * detuning);
    }
    add_discretisation_error(*verdict.growth_rate, verdict.growth_rate->value + change, refinement);
  }
  if (verdict.frequency && refined.frequency)
    add_discretisation_error(*verdict.frequency, refined.frequency->value, refinement);
  if (verdict.outcome == Outcome::limit_cycle && verdict.amplitude && refined.amplitude)
    add_discretisation_error(*verdict.amplitude, refined.amplitude->value, refinement);
  if (!verdict.decided()) return;
  const auto withdraw = [&](std::string reason, Remedy next) {
    verdict.outcome = Outcome::undecided;
    verdict.doubts.insert(verdict.doubts.begin(), {std::move(reason), next});
  };
  const std::string_view other =
      remedy == Remedy::finer_grid ? "on a finer grid" : "with a shorter step";
  const std::string first = detail::text("the outcome is ", in_words(verdict.outcome), ", but ");
  if (refined.decided() && refined.unstable() != verdict.unstable()) {
    withdraw(detail::text(first, other, " it is ", in_words(refined.outcome)), remedy);
  } else if (verdict.outcome != Outcome::limit_cycle && verdict.growth_rate &&
             !sign_is_settled(*verdict.growth_rate)) {
    withdraw(
        detail::text(first, "the growth rate changes ", other, " by so much that its sign is open"),
        remedy);
  } else if (!refined.decided()) {
    const Doubt& doubt = refined.doubts.front();
    withdraw(detail::text(first, other, ' ', doubt.reason), doubt.remedy);
  }
}

}  // namespace couplet
