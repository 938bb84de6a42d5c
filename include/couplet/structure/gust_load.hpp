#pragma once

#include <numbers>
#include <string_view>

#include "couplet/core/parameters.hpp"
#include "couplet/structure/typical_section.hpp"

namespace couplet {

struct GustLoadParams {
  COUPLET_PARAMETERS(GustLoadParams,
      (double, amplitude, 0.01, rule::any, "", "largest upward speed of the gust over the free stream's"),
      (double, length, 12.5, rule::positive, "chords", "whole length of the gust"),
      (double, start, 0.0, rule::any, "s", "time at which the gust reaches the leading edge"),
      (double, lift_slope, 2.0 * std::numbers::pi, rule::any, "1/rad", "steady lift coefficient per angle of attack"))
};

/// A `Forcing` for a section: the lift of a 1 - cos gust that the free stream carries past it.
///
/// The gust is a load on the structure, and does not enter the fluid. Its lift acts at the quarter
/// chord and builds up by Küssner's function, in the two-exponential form of Sears and Sparks,
/// `1 - exp(-0.13 s) / 2 - exp(-s) / 2` after `s` semichords. It puts no moment on a flap.
class GustLoad {
 public:
  using Params = GustLoadParams;
  static constexpr std::string_view name = "GustLoad";

  GustLoad(TypicalSection section, const Wall& wall, const Params& params = {})
      : params_(checked(name, params)) {
    const ReferenceState& stream = wall.reference;
    if (!(stream.speed > 0.0)) {
      throw InputError(detail::text(name, ": a gust needs a free stream, but its speed is ",
                                    stream.speed, "; give the fluid a Mach number or a speed"));
    }
    section.attach(wall);
    const double b = section.semichord();
    rate_ = stream.speed / b;
    steady_lift_ = stream.density * square(stream.speed) * b * params.lift_slope * params.amplitude;
    lever_ = (0.5 + section.params().elastic_axis) * b;
  }

  const Params& params() const { return params_; }

  /// Per unit span. It is Duhamel's integral in closed form.
  double lift(double time) const {
    const double travel = rate_ * (time - params_.start);
    if (travel <= 0.0) return 0.0;
    const double inside = min(travel, 2.0 * params_.length);
    const double k = std::numbers::pi / params_.length;
    double share = square(sin(0.5 * k * inside));
    for (const double decay : {0.13, 1.0}) {
      const double lag = decay * sin(k * inside) - k * cos(k * inside) + k * exp(-decay * inside);
      share -= 0.25 * k * lag / (square(decay) + square(k)) * exp(-decay * (travel - inside));
    }
    return steady_lift_ * share;
  }

  void operator()(double time, const Vector& /*position*/, const Vector& /*velocity*/,
                  Vector& force) const {
    if (force.size() < 2) {
      throw InputError(detail::text(name, ": the model must have a plunge and a pitch, but has ",
                                    force.size(), " coordinate; use it on a section"));
    }
    force[TypicalSection::plunge] = -lift(time);
    force[TypicalSection::pitch] = lever_ * lift(time);
  }

 private:
  Params params_;
  double rate_ = 0.0;  ///< semichords a second
  double steady_lift_ = 0.0;
  double lever_ = 0.0;
};

}  // namespace couplet
