#include "airfoil/fluids.hpp"

namespace examples {

using namespace couplet;

template <class Stepper>
using MovingGas = Euler<2, Stepper>;
template <class Stepper>
using TranspiringGas = Euler<2, Stepper, Transpiration>;

AnyFluid compressible_fluid(const FluidChoice& choice, const EulerParams& stream) {
  return make_fluid<MovingGas, TranspiringGas>(choice, stream);
}

}  // namespace examples
