#pragma once

#include "couplet/core/parameters.hpp"
#include "couplet/motion/detail/transfinite_extension.hpp"

namespace couplet {

struct TransfiniteParams {
  COUPLET_PARAMETERS(TransfiniteParams,
    (int, smoothing, 4, rule::non_negative, "", "number of sweeps of elliptic smoothing"))
};

/// Rebuilds a structured grid from its boundary by transfinite interpolation and elliptic
/// smoothing.
class Transfinite : public detail::LinearMover<2, detail::TransfiniteExtension<TransfiniteParams>> {
 public:
  explicit Transfinite(const Grid<2>& grid, const Params& params = {})
      : LinearMover(grid, params) {}
};

#ifdef COUPLET_COMPILED
extern template class detail::LinearMover<2, detail::TransfiniteExtension<TransfiniteParams>>;
#endif

}  // namespace couplet
