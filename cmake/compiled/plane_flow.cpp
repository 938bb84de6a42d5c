// The gas and the liquid in two dimensions, with the usual discretisation, marched and linearised.
// They are one unit because they share their geometry and their solvers.

#include "couplet/fluid/euler.hpp"
#include "couplet/fluid/incompressible.hpp"
#include "couplet/fluid/linearised.hpp"

namespace couplet::detail {

template class FlowCore<UsualScheme<IdealGas<2>>>;
template class FlowCore<UsualScheme<ConstantDensity<2>>>;
template class HarmonicFlow<UsualScheme<IdealGas<2>>>;
template class HarmonicFlow<UsualScheme<ConstantDensity<2>>>;

}  // namespace couplet::detail
