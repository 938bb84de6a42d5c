#pragma once

#include <algorithm>
#include <concepts>
#include <numeric>
#include <utility>
#include <vector>

#include "couplet/analysis/detail/wave_family.hpp"
#include "couplet/analysis/travelling_waves.hpp"
#include "couplet/structure/blade_row.hpp"

namespace couplet {

/// `moment(frequency, phase)` is the complex moment per unit span and per radian on a blade of a
/// travelling wave, as `PassageLoads` gives it.
template <class L>
concept WaveLoads = requires(L loads, double value) {
  { loads.moment(value, value) } -> std::convertible_to<Complex>;
};

/// The aeroelastic modes of a row of `blades`, with the loads of each taken at its own frequency.
/// The least damped comes first. Each has the phase angle of its largest wave.
template <WaveLoads Loads>
std::vector<Wave> row_modes(Loads& loads, int blades, const BladeRowParams& params) {
  BladeRow row(params);
  if constexpr (requires { loads.pitch_axis(); }) {
    if (abs(loads.pitch_axis() - params.pitch_axis) > 1e-9) {
      throw InputError(detail::text("row_modes: pitch_axis must be that of the loads, ",
                                    loads.pitch_axis(), ", but is ", params.pitch_axis,
                                    "; give both the same"));
    }
  }
  row.size_for(blades);
  // Mistuning couples two waves only if it has a component at the difference of their angles.
  const ComplexVector pattern = detail::wave_components(row.stiffness());
  Index families = blades;
  for (Index k = 1; k < blades; ++k) {
    if (abs(pattern[k]) > 1e-12 * abs(pattern[0])) families = std::gcd(families, k);
  }
  const auto moment = [&](double frequency, double phase) -> Complex {
    return loads.moment(frequency, phase);
  };
  std::vector<Wave> modes;
  for (Index first = 0; first < families; ++first) {
    std::vector<Index> waves;
    for (Index k = first; k < blades; k += families) waves.push_back(k);
    const Index count = std::ssize(waves);
    detail::WaveFamily family(row, moment, std::move(waves));
    for (Index rank = 0; rank < count; ++rank) {
      // The same mode of the family before is near, or else the one below it in this family.
      const double guess = first > 0  ? modes[(first - 1) * count + rank].frequency
                           : rank > 0 ? modes.back().frequency
                                      : params.frequency;
      modes.push_back(family.mode(rank, guess));
    }
  }
  detail::mirror_negative_frequencies(modes);
  std::ranges::stable_sort(modes, std::ranges::greater{}, &Wave::growth_rate);
  return modes;
}

}  // namespace couplet
