#pragma once

#include <string_view>

#include "couplet/concepts/coupler.hpp"

namespace couplet {

/// The structure advances under the load at the step's start, and the fluid follows it (Lefrancois
/// & Boufflet 2010, figure 6.1). The load lags by half a step. For a prescribed motion, which
/// ignores the load, the scheme adds no error.
class StructureFirst {
 public:
  static constexpr std::string_view name = "StructureFirst";
  static constexpr int order = 1;
  static constexpr Needs needs{};

  template <Fluid F, Structure S, MeshMover M>
  void try_step(Parts<F, S, M>& parts, const Step& step) {
    load_.start = load_.end = parts.committed.load;
    parts.structure.try_step(step, load_);
    parts.follow_structure(step);
    parts.try_fluid(step);
  }

 private:
  StepLoad load_;
};

}  // namespace couplet
