#pragma once

#include <filesystem>
#include <string>

namespace examples {

/// Whether `--airfoil` names a file of coordinates, and not NACA digits.
inline bool names_a_file(const std::string& airfoil) {
  return airfoil.find_first_of("./") != std::string::npos ||
         std::filesystem::is_regular_file(airfoil);
}

}  // namespace examples
