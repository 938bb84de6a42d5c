#include "couplet/fluid/incompressible.hpp"

#include "airfoil/fluids.hpp"

namespace examples {

using namespace couplet;

template <class Stepper>
using MovingLiquid = Incompressible<2, Stepper>;
template <class Stepper>
using TranspiringLiquid = Incompressible<2, Stepper, Transpiration>;

AnyFluid incompressible_fluid(const FluidChoice& choice, const EulerParams& stream) {
  return make_fluid<MovingLiquid, TranspiringLiquid>(
      choice, IncompressibleParams{.speed = stream.speed.value_or(IncompressibleParams{}.speed),
                                   .angle = stream.angle,
                                   .density = stream.density,
                                   .pressure = stream.pressure,
                                   .gust = stream.gust,
                                   .solver = stream.solver});
}

}  // namespace examples
