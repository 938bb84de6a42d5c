#pragma once

#include <algorithm>
#include <span>
#include <string_view>
#include <vector>

#include "couplet/structure/typical_section.hpp"

namespace couplet {

/// As in Theodorsen's section, the flap's moments of mass are over the mass of the whole section.
struct FlapParams {
  COUPLET_PARAMETERS(FlapParams,
      (double, hinge, 0.5, rule::inside(-1.0, 1.0), "semichords", "hinge, aft of mid-chord"),
      (double, static_unbalance, 0.0125, rule::any, "", "static moment about the hinge over mass b"),
      (double, gyration_squared, 0.00625, rule::positive, "", "inertia about the hinge over mass b^2"),
      (double, frequency_ratio, 3.0, rule::non_negative, "", "flap over pitch frequency"),
      (double, initial_angle, 0.0, rule::any, "rad", "flap angle at the start, trailing edge down"),
      (double, initial_rate, 0.0, rule::any, "rad/s", "flap rate at the start"),
      (double, damping, 0.0, rule::non_negative, "", "fraction of critical damping of the flap"),
      (double, cubic, 0.0, rule::any, "1/rad^2", "cubic over linear stiffness of the flap"),
      (double, free_play, 0.0, rule::non_negative, "rad", "slack of the flap, each way"),
      (double, blend, 0.1, rule::non_negative, "semichords", "half width of the bend at the hinge"))
};

struct FlappedSectionParams {
  COUPLET_PARAMETERS(FlappedSectionParams,
      (TypicalSectionParams, section, {}, rule::any, "", "whole section, flap included"),
      (FlapParams, flap, {}, rule::any, "", "flap"))
};

/// A typical section with a trailing-edge flap on a hinge spring. The flap's angle is relative to
/// the section, trailing edge down. The skin bends smoothly round the hinge, which lies on the
/// chord line: at a sharp kink, the surface on the inner side would fold over itself.
class FlappedSection : public DenseModel {
 public:
  using Params = FlappedSectionParams;
  static constexpr std::string_view name = "FlappedSection";
  /// The indices of the coordinates.
  static constexpr Index plunge = TypicalSection::plunge;
  static constexpr Index pitch = TypicalSection::pitch;
  static constexpr Index flap = 2;

  explicit FlappedSection(const Params& params = {})
      : params_(checked(name, params)), section_(params.section) {}

  void attach(const Wall& wall) {
    section_.attach(wall);
    const FlapParams& given = params_.flap;
    const double b = section_.semichord();
    const double mass = section_.mass()(plunge, plunge);
    const double moment = given.static_unbalance * mass * b;
    const double inertia = given.gyration_squared * mass * b * b;
    const double frequency = given.frequency_ratio * params_.section.pitch_frequency;
    resize(3);
    mass_.topLeftCorner(2, 2) = section_.mass();
    mass_(flap, flap) = inertia;
    mass_(plunge, flap) = mass_(flap, plunge) = moment;
    mass_(pitch, flap) = mass_(flap, pitch) =
        inertia + (given.hinge - params_.section.elastic_axis) * b * moment;
    require_positive_mass(name,
                          "lower the flap's static_unbalance, or bring its gyration_squared "
                          "between that squared and the section's");
    damping_.topLeftCorner(2, 2) = section_.damping();
    damping_(flap, flap) = 2.0 * given.damping * inertia * frequency;
    spring_ = {inertia * square(frequency), given.cubic, given.free_play};
    position_ << section_.initial_position(), given.initial_angle;
    velocity_ << section_.initial_velocity(), given.initial_rate;

    shapes_.resize(wall.points.size(), 5);
    shapes_.leftCols(3) = section_.wall_shapes();
    const Point<2> hinge = section_.chord().at(0.5 * (1.0 + given.hinge));
    for (Index i = 0; i < wall.point_count(); ++i) {
      const Point<2> arm = item<2>(wall.points, i) - hinge;
      const double share = flap_share(dot(arm, section_.chord().direction) / b);
      for (int d = 0; d < 2; ++d) {
        shapes_(2 * i + d, 3) = share * detail::clockwise(arm)[d];
        shapes_(2 * i + d, 4) = share * arm[d];
      }
    }
  }

  const Params& params() const { return params_; }
  const TypicalSection& section() const { return section_; }
  bool linear() const { return section_.linear() && spring_.linear(); }

  static std::vector<StateColumn> columns() {
    std::vector<StateColumn> columns = TypicalSection::columns();
    columns.push_back({"flap", flap, false});
    columns.push_back({"flap_rate", flap, true});
    return columns;
  }

  template <Number T>
  void internal_force(std::span<const T> q, std::span<T> force) const {
    section_.internal_force(q, force);
    force[flap] = spring_.force(q[flap]);
  }

  template <Number T>
  T strain_energy(std::span<const T> q) const {
    return section_.strain_energy(q) + spring_.energy(q[flap]);
  }

  /// The flap's arm from the hinge turns through `pitch + flap`, where the section's shapes have
  /// turned it through `pitch`. The differences of the sines and cosines are written as products.
  template <Number T>
  void wall_coefficients(std::span<const T> q, std::span<T> coefficients) const {
    section_.wall_coefficients(q, coefficients);
    const T half = 0.5 * q[flap];
    coefficients[3] = 2.0 * sin(half) * cos(q[pitch] + half);
    coefficients[4] = -2.0 * sin(half) * sin(q[pitch] + half);
  }

 private:
  /// How far a point follows the flap, from 0 to 1, at `aft` semichords behind the hinge.
  double flap_share(double aft) const {
    const double blend = params_.flap.blend;
    if (blend == 0.0) return aft > 0.0 ? 1.0 : 0.0;
    const double s = std::clamp(0.5 + 0.5 * aft / blend, 0.0, 1.0);
    return s * s * (3.0 - 2.0 * s);
  }

  Params params_;
  TypicalSection section_;
  Spring spring_;
};

}  // namespace couplet
