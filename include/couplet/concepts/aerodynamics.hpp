#pragma once

#include <concepts>
#include <span>
#include <utility>

#include "couplet/concepts/exchange.hpp"

namespace couplet {

/// A flow that is known in the frequency domain, about a steady state. It may be a `Fluid` too.
///
/// - `start(motion)` finds the steady flow round the wall at `motion`, any number of times, and
///   throws a `SolverError` if it cannot. `load()` is then the force on each wall point.
/// - `harmonic_loads(frequency, shapes)` has a column for each shape: the complex amplitude of
///   `load()` when wall and grid move from that state by the shape's displacements times
///   `exp(i frequency t)`, to first order. The frequency may be zero. The shapes have no
///   velocities.
/// - `tolerance()` is their relative error. A flow that is exact leaves it out.
/// - `estimate_loads(frequency, shapes, tolerance)` is optional too: the same loads, more cheaply,
///   to a looser tolerance.
///
/// Loads are for the density and speed of `wall().reference`. The flow must have no time scale of
/// its own, as an inviscid one at a fixed Mach number has none. Then loads grow as density times
/// speed squared at a fixed ratio of frequency to speed, and one solution serves every speed and
/// density.
template <class A>
concept Aerodynamics = std::movable<A> && requires(A flow, const Motion& motion, double frequency,
                                                   std::span<const Motion> shapes) {
  { std::as_const(flow).wall() } -> std::convertible_to<const Wall&>;
  flow.start(motion);
  { flow.load() } -> std::convertible_to<const Vector&>;
  { flow.harmonic_loads(frequency, shapes) } -> std::convertible_to<ComplexMatrix>;
};

/// The flow in one passage of an endless row. In `harmonic_loads(frequency, shapes, phase)` each
/// blade leads the one before by `phase`.
template <class A>
concept PeriodicAerodynamics =
    Aerodynamics<A> && requires(A flow, double value, std::span<const Motion> shapes) {
      { flow.harmonic_loads(value, shapes, value) } -> std::convertible_to<ComplexMatrix>;
    };

}  // namespace couplet
