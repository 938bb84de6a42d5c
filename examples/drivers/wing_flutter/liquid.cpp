#include "couplet/fluid/incompressible.hpp"
#include "wing_flutter/wing_flow.hpp"

namespace examples {

using namespace couplet;

WingFlow wing_in_liquid(const WingChoice& choice) {
  const EulerParams& stream = choice.stream;
  return wing_flow<Incompressible<3>, Incompressible<3, Transpiration>>(
      choice, {.angle = stream.angle, .density = stream.density, .solver = stream.solver});
}

}  // namespace examples
