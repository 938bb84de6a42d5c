#pragma once

#include <utility>

#include "couplet/core/detail/compiled.hpp"
#include "couplet/structure/typical_section.hpp"

namespace couplet {

COUPLET_INLINE TypicalSection::TypicalSection(const Params& params)
    : params_(checked(name, params)) {
  if (params.gyration_squared > square(params.static_unbalance)) return;
  throw InputError(detail::text(
      name, ": the mass matrix must be positive definite, so gyration_squared must be above ",
      "static_unbalance^2 = ", square(params.static_unbalance), ", but is ",
      params.gyration_squared, "; it is taken about the elastic axis, not the centre of mass"));
}

COUPLET_INLINE void TypicalSection::attach(const Wall& wall) {
  chord_ = measure_chord(wall, params_.reference_chord);
  detail::SprungBody<double> data = body<double>(wall, params_);
  resize(2);
  mass_ = std::move(data.mass);
  require_positive_mass(name, "the wall's reference density must be above 0");
  damping_ = std::move(data.damping);
  shapes_ = std::move(data.shapes);
  plunge_spring_ = data.springs[plunge];
  pitch_spring_ = data.springs[pitch];
  position_ << params_.initial_plunge, params_.initial_pitch;
  velocity_ << params_.initial_plunge_rate, params_.initial_pitch_rate;
}

COUPLET_INLINE ModelChange TypicalSection::change(const Wall& wall, const Params& rates,
                                                  const Vector& position) const {
  return detail::change_of(body<Dual<>>(wall, rates), position);
}

}  // namespace couplet
