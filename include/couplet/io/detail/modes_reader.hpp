#pragma once

#include <filesystem>
#include <vector>

#include "couplet/core/detail/compiled.hpp"
#include "couplet/io/detail/frd_reader.hpp"
#include "couplet/io/detail/mode_table.hpp"
#include "couplet/io/read_modes.hpp"

namespace couplet {

COUPLET_INLINE Modes read_modes(const std::filesystem::path& path,
                                const std::vector<double>& masses,
                                const std::vector<double>& stiffnesses) {
  if (detail::lower_case(path.extension().string()) != ".frd")
    return detail::read_mode_table(path, masses, stiffnesses);
  if (masses.empty() && stiffnesses.empty()) return detail::read_frd(path);
  throw InputError(detail::text(path.string(), ": a .frd holds its own modal masses and ",
                                "stiffnesses; give those lists only with a table"));
}

}  // namespace couplet
