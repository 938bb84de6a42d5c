#pragma once

#include <concepts>
#include <string>
#include <utility>

#include "couplet/analysis/march_to_verdict.hpp"
#include "couplet/runtime/make_coupler.hpp"
#include "support/march.hpp"
#include "support/verdict.hpp"

// What the drivers that march to a verdict share.

namespace examples {

/// The runs of a `march_to_verdict`, made as the driver's options say. It tells the user why a run
/// follows the first. The `observers` must outlive it.
template <std::copy_constructible Columns, std::destructible... Observers>
auto recorded_runs(const Driver& driver, Columns columns, Observers&... observers) {
  return [&, columns, is_first = true](auto& system, auto& watching) mutable {
    const auto& doubts = watching.watch.judgement().verdict.doubts;
    const std::string why = doubts.empty() ? "the growth may level off" : doubts.front().reason;
    if (std::exchange(is_first, false)) {
      resume(driver, system, watching, observers...);
    } else if (system.steps() == 0) {
      driver.verdict(couplet::text(why, "; starting again with the step ", *watching.run().step));
      driver.restart_output();
    } else {
      driver.verdict(couplet::text(why, "; going on to t = ", watching.run().end));
    }
    march_on(driver, system, watching.run(), columns, watching, observers...);
  };
}

/// The runs of `--verify`, which show their progress and write nothing.
inline auto verifying_runs(const Driver& driver) {
  return [&](auto& system, auto& watching) {
    const couplet::RunParams run = watching.run();
    driver.verdict(couplet::text("verifying, with the step ", *run.step, " to t = ", run.end));
    system.run(run, watching, couplet::Progress{});
  };
}

struct AcceleratorParams {
  COUPLET_PARAMETERS(AcceleratorParams,
    (std::string, accelerator, "auto", couplet::rule::any, "",
     "accelerator of the coupling iteration; auto takes iqn-ils for a light body, else aitken"))

  void offer_to(Driver& driver, std::string group) {
    driver.offer(*this, {.group = std::move(group)});
    driver.restrict("accelerator", {"auto", "aitken", "iqn-ils"});
  }

  /// `added_mass` is the fluid's share of the inertia, over the structure's own. One factor of
  /// relaxation cannot suit several modes once that is large.
  std::string for_body(double added_mass) const {
    if (accelerator != "auto") return accelerator;
    return added_mass > 1.0 ? "iqn-ils" : "aitken";
  }
};

}  // namespace examples
