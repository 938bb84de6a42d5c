#pragma once

#include <optional>

#include "couplet/concepts/parts.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/coupling/accelerator.hpp"
#include "couplet/coupling/detail/load_history.hpp"

namespace couplet {

/// The iteration ends when the load's residual meets any one of the three tolerances, or is down
/// to the noise of the solvers themselves.
struct IterationParams {
  COUPLET_PARAMETERS(IterationParams,
    (std::optional<double>, tolerance, std::nullopt, rule::between(0.0, 1.0), "",
     "coupling residual allowed, over the load's recent range; each scheme has a default"),
    (double, load_tolerance, 0.0, rule::between(0.0, 1.0), "",
     "coupling residual allowed, over the load itself"),
    (double, absolute_tolerance, 0.0, rule::non_negative, "N", "coupling residual allowed"),
    (int, most_iterations, 100, rule::positive, "", "largest number of coupling iterations in a step or stage"),
    (bool, accept_unconverged, false, rule::any, "", "choice to go on when the iterations run out"),
    (int, guess_degree, 5, rule::between(0, detail::LoadHistory::highest_degree), "",
     "highest degree of the polynomial that gives the first load"))
};

}  // namespace couplet
