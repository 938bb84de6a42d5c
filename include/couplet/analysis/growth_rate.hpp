#pragma once

#include <cmath>
#include <complex>
#include <optional>
#include <span>
#include <vector>

#include "couplet/core/detail/compiled.hpp"
#include "couplet/core/parameters.hpp"
#include "couplet/core/vector.hpp"

namespace couplet {

struct ModeFitParams {
  COUPLET_PARAMETERS(ModeFitParams,
      (double, skip, 0.2, rule::between(0.0, 0.95), "", "fraction of the duration left out at the start"),
      (double, least_share, 1e-3, rule::between(0.0, 1.0), "", "size, beside the largest, of the smallest mode that counts"))
};

/// `amplitude * exp(growth_rate * t) * cos(frequency * t + phase)`, with `t` counted from the end
/// of the history.
struct Mode {
  double growth_rate = 0.0;  ///< 1/s; negative if it decays
  double frequency = 0.0;    ///< rad/s; zero if it does not oscillate
  double amplitude = 0.0;
  double phase = 0.0;
  double size = 0.0;  ///< its root mean square over the samples that were fitted

  std::complex<double> exponent() const { return {growth_rate, frequency}; }
};

struct ModeFit {
  std::vector<Mode> modes{};  ///< the largest at the end of the history first
  double offset = 0.0;
  double residual = 0.0;  ///< the root mean square of what the fit leaves
  double duration = 0.0;  ///< of the samples that were fitted
};

/// Fits an offset and up to 11 oscillations to a history, whose steps need not be equal. The fit is
/// empty if fewer than 16 samples follow those skipped.
ModeFit fit_modes(std::span<const double> times, std::span<const double> values,
                  const ModeFitParams& params = {});

/// The oscillation that grows fastest or decays most slowly, leaving out noise and the harmonics
/// that nonlinearity makes. Where the growth rate changes, as on the way to a limit cycle, it is
/// that of the end of the history. A motion that runs away without oscillating has frequency zero.
/// There is none if the history is too short to fit, constant, or all noise.
std::optional<Mode> least_damped_mode(std::span<const double> times, std::span<const double> values,
                                      const ModeFitParams& params = {});

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/analysis/detail/mode_fit.hpp"
#endif
