#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/structure/dense_model.hpp"
#include "couplet/structure/detail/equilibrium.hpp"

namespace couplet {

struct SpringPistonParams {
  COUPLET_PARAMETERS(SpringPistonParams,
      (double, mass, 10.0, rule::positive, "kg", "mass of the piston"),
      (double, stiffness, 1e7, rule::non_negative, "N/m", "stiffness of the spring"),
      (double, initial_displacement, 0.0, rule::any, "m", "displacement at the start"),
      (double, initial_velocity, 0.0, rule::any, "m/s", "velocity at the start"),
      (double, damping, 0.0, rule::non_negative, "N s/m", "coefficient of the damper"))
};

/// A mass on a spring that carries the whole wall along the first axis. The spring is at rest at no
/// displacement, where it balances the fluid's reference pressure.
class SpringPiston : public DenseModel {
 public:
  using Params = SpringPistonParams;
  static constexpr std::string_view name = "SpringPiston";

  explicit SpringPiston(const Params& params = {}) : params_(checked(name, params)) {
    resize(1);
    mass_(0, 0) = params.mass;
    damping_(0, 0) = params.damping;
    position_[0] = params.initial_displacement;
    velocity_[0] = params.initial_velocity;
    shapes_.setOnes(1, 1);
  }

  void attach(const Wall& wall) {
    shapes_.setZero(wall.points.size(), 1);
    for (Index i = 0; i < wall.point_count(); ++i) shapes_(wall.dimension * i, 0) = 1.0;
  }

  const Params& params() const { return params_; }
  static bool linear() { return true; }
  static std::vector<StateColumn> columns() {
    return {{"displacement", 0, false}, {"velocity", 0, true}};
  }

  template <Number T>
  void internal_force(std::span<const T> q, std::span<T> force) const {
    force[0] = params_.stiffness * q[0];
  }

  template <Number T>
  T strain_energy(std::span<const T> q) const {
    return 0.5 * params_.stiffness * square(q[0]);
  }

 private:
  Params params_;
};

#ifdef COUPLET_COMPILED
extern template class detail::Equilibrium<SpringPiston>;
#endif

}  // namespace couplet
