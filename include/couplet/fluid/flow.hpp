#pragma once

#include <string_view>
#include <utility>

#include "couplet/fluid/boundary/marker_conditions.hpp"
#include "couplet/fluid/finite_volume.hpp"

namespace couplet::inline COUPLET_ABI {

/// The finite-volume solver on equations of your own, in SI units. It has the policies of `Euler`;
/// the flux is `Rusanov` unless the equations or a policy name another.
template <FieldEquations E, FlowPolicy<E>... Policies>
class Flow : public detail::FiniteVolume<E, Policies...> {
  using Base = detail::FiniteVolume<E, Policies...>;

 public:
  using State = Vec<double, E::variables>;
  static constexpr std::string_view name = E::name;

  /// `free_stream` is the state that the fluid starts from, and that enters through far fields.
  Flow(const Grid<E::dimension>& grid, const E& equations, const State& free_stream,
       const MarkerConditions<E>& boundaries, const FlowSolverParams& solver = {},
       typename Base::Stepper stepper = {})
      : Base(grid, conditions(equations, free_stream), checked(name, solver), boundaries,
             std::move(stepper)) {}

 private:
  static detail::FlowConditions<E> conditions(const E& equations, const State& free_stream) {
    if (!detail::is_physical<E>(free_stream)) {
      throw InputError(text(name, ": the free stream is ", detail::unphysical_state<E>(),
                            "; give finite values, and positive ones where the groups ask"));
    }
    ReferenceState reference{.direction = Vector::Unit(E::dimension, 0)};
    if constexpr (Equations<E>) {
      const Point<E::dimension> velocity = E::velocity(free_stream);
      reference.pressure = E::pressure(free_stream);
      reference.speed = norm(velocity);
      if (reference.speed > 0.0)
        set_item(reference.direction, 0, (1.0 / reference.speed) * velocity);
    }
    return {equations, free_stream, 1.0, reference};
  }
};

}  // namespace couplet::inline COUPLET_ABI
