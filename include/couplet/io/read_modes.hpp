#pragma once

#include <filesystem>
#include <optional>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/structure/modes.hpp"

namespace couplet {

struct ReadModesParams {
  COUPLET_PARAMETERS(ReadModesParams,
      (std::optional<int>, step, {}, rule::at_least(1), "", "step of a .frd whose modes to take, counted among all steps of the deck"),
      (std::optional<int>, count, {}, rule::at_least(1), "", "number of modes to keep, or to compute from stored matrices"))
};

/// Modes from CalculiX's `.frd`, from the matrices that it stores in `.sti`, `.mas` and `.dof`, or
/// else from a table. Only a table needs the lists of masses and stiffnesses.
Modes read_modes(const std::filesystem::path& path, const std::vector<double>& masses = {},
                 const std::vector<double>& stiffnesses = {}, const ReadModesParams& params = {});

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/io/detail/modes_reader.hpp"
#endif
