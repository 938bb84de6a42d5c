#pragma once

#include <optional>
#include <string>
#include <vector>

#include "couplet/analysis/verdict.hpp"
#include "couplet/concepts/aerodynamics.hpp"

namespace couplet {

/// What a search met first as the speed rose.
enum class Onset {
  flutter,
  divergence,
  none,              ///< stable at every speed that was searched
  already_unstable,  ///< at the lowest speed
  modes_cross,       ///< a mode was lost where it met another
  not_converged      ///< a steady flow or a run failed, or the equilibrium was not followed further
};

namespace detail {

/// The aerodynamic forces on a model's coordinates over the speed squared, and their derivative by
/// the reduced frequency.
struct ReducedForces {
  ComplexMatrix value{};
  ComplexMatrix slope{};
};

}  // namespace detail

struct FlutterPoint {
  double speed = 0.0;      ///< m/s
  double frequency = 0.0;  ///< rad/s
  Index mode = 0;          ///< counted from 0, in the order of the wind-off frequencies
  /// The coordinates move as `Re(shape exp(i frequency t))`. The one with most kinetic energy is 1.
  ComplexVector shape{};
  bool repeated = false;  ///< whether another mode has the same eigenvalue
  detail::ReducedForces forces{};
  std::optional<double> speed_error{};  ///< m/s, once `verify_flutter` has estimated it
};

/// Each mode's growth rate (1/s) plus `i` times its frequency (rad/s).
struct SweepPoint {
  double speed = 0.0;
  std::vector<Complex> eigenvalues{};
};

/// Two modes changed places in frequency just below `speed`.
struct ModeCrossing {
  double speed = 0.0;
  Index first = 0;
  Index second = 0;
};

/// A root crosses the imaginary axis. The frequency of a divergence is zero.
struct NeutralPoint {
  double speed = 0.0;      ///< m/s
  double frequency = 0.0;  ///< rad/s
  Index mode = 0;
  int direction = 1;  ///< 1 if the mode grows above this speed, and -1 if below
};

struct FlutterResult {
  Onset onset = Onset::none;
  std::string reason{};  ///< why the search ended early, as for `modes_cross` and `not_converged`
  /// The lowest speed at which an oscillation grows. It may be above the divergence speed.
  std::optional<FlutterPoint> flutter{};
  /// Outside the range searched it is an estimate, from the loads about the last equilibrium.
  std::optional<double> divergence_speed{};
  double lowest_speed = 0.0;
  double highest_speed = 0.0;
  Vector equilibrium{};  ///< the coordinates at the flutter speed, or else at the last one searched
  std::vector<SweepPoint> sweep{};  ///< each about the equilibrium at its own speed
  std::vector<ModeCrossing> crossings{};
  /// It is stable from `lowest_speed` to here, whatever the onset. Zero if no speed was found
  /// stable.
  double stable_up_to = 0.0;
  /// By rising speed: up to the first flutter, or with `all_crossings` to the last of `sweep`.
  std::vector<NeutralPoint> neutral_points{};
  Verdict verdict{};
};

}  // namespace couplet
