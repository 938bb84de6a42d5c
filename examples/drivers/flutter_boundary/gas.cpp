#include "flutter_boundary/any_aerodynamics.hpp"

namespace examples {

using namespace couplet;

AnyAerodynamics linearised_gas(const FluidChoice& choice, const EulerParams& stream,
                               const LinearisedParams& params) {
  return linearised<Euler<2>, Euler<2, Transpiration>>(choice, stream, params);
}

}  // namespace examples
