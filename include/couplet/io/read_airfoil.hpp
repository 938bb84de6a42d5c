#pragma once

#include <filesystem>

#include "couplet/grid/airfoil.hpp"

namespace couplet {

/// Reads airfoil coordinates in Selig's order (one loop from the trailing edge, either way round)
/// or Lednicer's (each surface from the nose). An x from 0 to 100 is taken as per cent of a unit
/// chord.
Airfoil read_airfoil(const std::filesystem::path& path);

}  // namespace couplet

#ifndef COUPLET_COMPILED
#include "couplet/io/detail/airfoil_reader.hpp"
#endif
