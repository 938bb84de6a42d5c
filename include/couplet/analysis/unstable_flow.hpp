#pragma once

#include <cmath>
#include <optional>

#include "couplet/analysis/detail/node_spacing.hpp"
#include "couplet/analysis/eigenvalues.hpp"
#include "couplet/analysis/verdict.hpp"

namespace couplet {

/// The exponent of a mode that grows, or is damped by under 5%, in a started flow round a still
/// wall. A grid's own damping may be that much.
///
/// It looks from the frequency at which a bluff body of the wall's size sheds vortices to that at
/// which its boundary layers would. Finding none is good evidence, but no proof. Collective.
template <ViscousAerodynamics A>
std::optional<Complex> shedding_mode(A& flow) {
  const auto damping = [](Complex exponent) { return -exponent.real() / abs(exponent); };
  const double size = detail::wall_extent(flow.wall());
  const double speed = flow.wall().reference.speed;
  const double highest = max(1.5, 0.3 * std::sqrt(speed * size / flow.kinematic_viscosity()));
  constexpr double lowest = 0.8;
  for (int octave = 0; std::ldexp(lowest, octave) < 1.5 * highest; ++octave) {
    const double frequency = std::ldexp(lowest, octave) * speed / size;
    // One rough pass of Arnoldi's method, whose best guess is taken as it is.
    const Complex shift{0.3 * frequency, frequency};
    const detail::Resolvent rough = detail::flow_resolvent(flow, shift, 1e-2);
    for (const detail::Eigenpair& guess : detail::eigenpairs_near(
             rough, rough({}).size(), {.shift = shift, .tolerance = 10.0, .dimension = 14})) {
      if (damping(guess.exponent) > 0.1) continue;
      // A wake magnifies what passes through it, so a guess may grow where no mode does.
      const auto modes =
          flow_eigenvalues(flow, {.frequency = max(guess.exponent.imag(), 0.01 * frequency),
                                  .growth_rate = max(guess.exponent.real(), 0.0) + 0.08 * frequency,
                                  .tolerance = 1e-2,
                                  .most_restarts = 4});
      if (!modes.empty() && damping(modes[0].exponent) < 0.05) return modes[0].exponent;
    }
  }
  return std::nullopt;
}

/// A doubt if a started flow is viscous, and either is itself unstable or cannot be shown not to
/// be. Loads that are linearised about such a flow say little, and a long step would damp its
/// shedding. Collective.
template <Aerodynamics A>
std::optional<Doubt> unstable_flow_doubt([[maybe_unused]] A& flow) {
  if constexpr (ViscousAerodynamics<A>) {
    if (flow.kinematic_viscosity() == 0.0) return std::nullopt;
    try {
      const std::optional<Complex> mode = shedding_mode(flow);
      if (!mode) return std::nullopt;
      const double unit = 0.5 * detail::wall_extent(flow.wall()) / flow.wall().reference.speed;
      return Doubt{
          text("the steady flow is itself ", mode->real() > 0.0 ? "unstable" : "barely stable",
               ", at the reduced frequency ", std::round(100.0 * unit * mode->imag()) / 100.0),
          Remedy::marching};
    } catch (const Error& error) {
      return Doubt{text("the steady flow may itself be unstable, since ", error.what()),
                   Remedy::marching};
    }
  }
  return std::nullopt;
}

}  // namespace couplet
