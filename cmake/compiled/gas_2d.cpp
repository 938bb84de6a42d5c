// Euler<2> with the usual discretisation, marched and linearised.

#include "couplet/fluid/euler.hpp"
#include "couplet/fluid/linearised.hpp"

namespace couplet::detail {

template class FlowCore<UsualScheme<IdealGas<2>>>;
template class HarmonicFlow<UsualScheme<IdealGas<2>>>;

}  // namespace couplet::detail
