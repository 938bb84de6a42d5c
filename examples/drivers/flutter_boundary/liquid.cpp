#include "couplet/fluid/incompressible.hpp"
#include "flutter_boundary/any_aerodynamics.hpp"

namespace examples {

using namespace couplet;

AnyAerodynamics linearised_liquid(const FluidChoice& choice, const EulerParams& stream,
                                  const LinearisedParams& params) {
  return linearised<Incompressible<2>, Incompressible<2, Transpiration>>(
      choice, {.angle = stream.angle, .density = stream.density, .solver = stream.solver}, params);
}

}  // namespace examples
