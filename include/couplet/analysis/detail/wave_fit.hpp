#pragma once

#include <numbers>
#include <span>
#include <vector>

#include "couplet/analysis/detail/mode_fit.hpp"
#include "couplet/analysis/travelling_waves.hpp"
#include "couplet/core/detail/compiled.hpp"

namespace couplet {

COUPLET_INLINE std::vector<Wave> travelling_waves(std::span<const double> times,
                                                  const Matrix& history,
                                                  const ModeFitParams& params) {
  const Index blades = history.rows();
  ComplexMatrix components(blades, history.cols());
  for (Index i = 0; i < history.cols(); ++i)
    components.col(i) = detail::wave_components(history.col(i));
  std::vector<Wave> waves;
  for (Index k = 0; k < blades; ++k) {
    const auto samples = [&](const Vector& values) {
      return detail::samples_to_fit("travelling_waves", times,
                                    {values.data(), values.data() + values.size()}, params);
    };
    const auto real = samples(components.row(k).real().transpose());
    const auto imaginary = samples(components.row(k).imag().transpose());
    if (!real || !imaginary) break;
    // A standing wave may be missing from either part, but not from this mixture of the two.
    const Vector mixture = real->values + (1.0 / std::numbers::e) * imaginary->values;
    if (mixture.norm() <= 1e-12 * history.norm()) continue;
    const auto exponents = detail::pencil_exponents(mixture / mixture.cwiseAbs().maxCoeff());
    const std::array fits{detail::fit_exponents(*real, exponents),
                          detail::fit_exponents(*imaginary, exponents)};
    Wave wave{detail::wave_phase(k, blades)};
    for (std::size_t m = 0; m < exponents.size(); ++m) {
      const auto size = [&](int part) {
        return std::polar(fits[part].modes[m].amplitude, fits[part].modes[m].phase);
      };
      const double amplitude = abs(size(0) + Complex(0.0, 1.0) * size(1));
      const Mode& mode = fits[0].modes[m];
      if (amplitude > wave.amplitude)
        wave = {wave.phase, mode.growth_rate, mode.frequency, amplitude};
    }
    if (wave.amplitude > 0.0) waves.push_back(wave);
  }
  return waves;
}

}  // namespace couplet
