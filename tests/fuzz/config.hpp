#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "fuzz/target.hpp"
#include "support/options.hpp"
#include "support/text_files.hpp"

namespace couplet::test::fuzz {

struct Sweeps {
  COUPLET_PARAMETERS(Sweeps, (int, most, 5, rule::at_least(1), "", "number of sweeps"))
};

/// A field of each kind.
struct Settings {
  COUPLET_PARAMETERS(Settings,
    (double, wall_mass, 2.0, rule::positive, "kg", "mass of the wall"),
    (std::optional<double>, angle, {}, rule::between(-1, 1), "rad", "incidence"),
    (std::vector<double>, speeds, {}, rule::any, "m/s", "speeds"),
    (bool, frozen, false, rule::any, "", "switch"),
    (std::string, title, "", rule::any, "", "title"),
    (std::vector<std::string>, walls, {}, rule::any, "", "markers"),
    (Sweeps, sweeps, {}, rule::any, "", "inner iteration"))
};

/// The options that a driver would record after reading this file for `--config`.
inline std::string recorded(const std::string& config) {
  Settings settings;
  examples::Options options{"program", "Summary"};
  options.offer(settings);
  const std::string path = sample_file(config);
  options.parse(std::array{"--config", path.c_str()});
  require(rule::positive.admits(settings.wall_mass) && settings.sweeps.most >= 1,
          "a value breaks its rule");
  return options.toml();
}

/// A file is refused with an `InputError`, or else the record of its options reads back the same.
inline Target config_target() {
  return {"config",
          {"wall_mass = 3 # kg\nangle-deg = -2.5\nspeeds = [1, 2e1]\nfrozen = true\n"
           "title = \"a \\\"b\\\" #1\"\nwalls = ['x', \"y z\"]\n[sweeps]\nmost = 7\n"},
          [](const std::string& bytes) {
            std::string record;
            try {
              record = recorded(bytes);
            } catch (const InputError&) {
              return false;
            }
            require(recorded(record) == record, record);
            return true;
          }};
}

}  // namespace couplet::test::fuzz
