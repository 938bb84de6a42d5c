#include "wing_flutter/wing_flow.hpp"

namespace examples {

using namespace couplet;

WingFlow wing_in_gas(const WingChoice& choice) {
  return wing_flow<Euler<3>, Euler<3, Transpiration>>(choice, choice.stream);
}

}  // namespace examples
