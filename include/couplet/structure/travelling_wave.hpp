#pragma once

#include <cmath>
#include <numbers>
#include <optional>
#include <span>
#include <string_view>

#include "couplet/structure/blade_row.hpp"
#include "couplet/structure/prescribed.hpp"

namespace couplet {

/// The fewest passages in which an inter-blade phase angle repeats, if that is at most `most`.
inline std::optional<int> passages_for(double phase, int most = 360) {
  detail::check_parameter("passages_for", {"phase", rule::any, "rad", "phase angle"}, phase);
  for (int count = 1; count <= most; ++count) {
    if (abs(std::remainder(count * phase, 2.0 * std::numbers::pi)) < 1e-4) return count;
  }
  return std::nullopt;
}

struct TravellingWaveParams {
  COUPLET_PARAMETERS(TravellingWaveParams,
    (double, pitch_amplitude, 1e-3, rule::any, "rad", "amplitude of the pitch, nose up"),
    (double, frequency, 0.0, rule::positive, "rad/s", "frequency of the pitch"),
    (double, phase, 0.0, rule::any, "rad", "inter-blade phase angle: the lead of each blade over the one before"),
    (double, pitch_axis, 0.5, rule::any, "chords", "pitch axis, aft of the leading edge"))
};

/// Drives blade `j` of a row as `amplitude sin(frequency t + j phase)`. The amplitude rises
/// smoothly from zero during the first two periods, so the flow starts from that of the row at
/// rest, and its acoustic resonances hardly ring.
class TravellingWave : public Prescribed<BladeRow> {
 public:
  using Params = TravellingWaveParams;
  static constexpr std::string_view name = "TravellingWave";

  explicit TravellingWave(const Params& params)
      : Prescribed(BladeRow({.pitch_axis = checked(name, params).pitch_axis}),
                   [params](const Jet& time, std::span<Jet> pitch) {
                     const Jet angle = params.frequency * time;
                     const Jet rise = 0.5 * angle;
                     constexpr double turn = 2.0 * std::numbers::pi;
                     const Jet ramp =
                         rise.value.value < turn ? (rise - sin(rise)) * (1.0 / turn) : Jet(1.0);
                     for (double lead = 0.0; Jet & blade : pitch) {
                       blade = params.pitch_amplitude * ramp * sin(angle + lead);
                       lead += params.phase;
                     }
                   }),
        params_(params) {}

  void attach(const Wall& wall) {
    Prescribed::attach(wall);
    constexpr double degree = std::numbers::pi / 180.0;
    const auto count = static_cast<double>(model().count());
    if (passages_for(count * params_.phase - wall.phase_lead, 1)) return;
    const std::optional<int> fitting = passages_for(params_.phase);
    throw InputError(detail::text(
        name, ": a phase angle of ", params_.phase / degree, " deg does not fit ", model().count(),
        " passages, in which it must be ", wall.phase_lead / count / degree, " plus a multiple of ",
        360.0 / count, " deg; ", fitting ? detail::text("use ", *fitting, " passages, or ") : "",
        "give the fluid a phase lag of ", count * params_.phase / degree, " deg"));
  }

  const Params& params() const { return params_; }
  double period() const { return 2.0 * std::numbers::pi / params_.frequency; }

  void checkpoint(Archive& archive) {
    checkpoint_state(archive, name);
    archive.parameters(params_);
  }

 private:
  Params params_;
};

}  // namespace couplet
