#pragma once

#include <optional>
#include <string>
#include <vector>

#include "couplet/concepts/aerodynamics.hpp"

namespace couplet {

/// What a search met first as the speed rose.
enum class Onset {
  flutter,
  divergence,
  none,              ///< stable at every speed that was searched
  already_unstable,  ///< at the lowest speed
  modes_cross,       ///< a mode was lost where it met another
  not_converged      ///< a steady flow, an equilibrium or a run failed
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

struct FlutterResult {
  Onset onset = Onset::none;
  std::string reason{};  ///< for `modes_cross` and `not_converged`
  /// The lowest speed at which an oscillation grows. It may be above the divergence speed.
  std::optional<FlutterPoint> flutter{};
  std::optional<double> divergence_speed{};  ///< it may be outside the range searched
  double lowest_speed = 0.0;
  double highest_speed = 0.0;
  Vector equilibrium{};  ///< the coordinates about which all this holds
  std::vector<SweepPoint> sweep{};
  std::vector<ModeCrossing> crossings{};
};

}  // namespace couplet
