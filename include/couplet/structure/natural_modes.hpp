#pragma once

#include "couplet/structure/modes.hpp"
#include "couplet/structure/sparse_model.hpp"

namespace couplet {

/// The `count` lowest modes of a model at its points, with unit modal masses and its damping.
Modes natural_modes(const SparseModel& model, Index count);

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/structure/detail/lowest_modes.hpp"
#endif
