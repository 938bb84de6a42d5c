// Incompressible<3> with the usual discretisation, marched and linearised.

#include "couplet/fluid/incompressible.hpp"
#include "couplet/fluid/linearised.hpp"

namespace couplet::detail {

template class FlowCore<UsualScheme<ConstantDensity<3>>>;
template class HarmonicFlow<UsualScheme<ConstantDensity<3>>>;

}  // namespace couplet::detail
