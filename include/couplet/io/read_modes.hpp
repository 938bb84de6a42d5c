#pragma once

#include <filesystem>
#include <vector>

#include "couplet/structure/modes.hpp"

namespace couplet {

/// Modes from CalculiX's `.frd`, which holds its own masses and stiffnesses, or else from a table.
Modes read_modes(const std::filesystem::path& path, const std::vector<double>& masses = {},
                 const std::vector<double>& stiffnesses = {});

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/io/detail/modes_reader.hpp"
#endif
