#pragma once

#include <concepts>
#include <functional>
#include <string>
#include <vector>

#include "couplet/fluid/classical/wagner.hpp"
#include "couplet/fluid/tube/lax_wendroff.hpp"
#include "couplet/grid/box.hpp"
#include "couplet/io/checkpoint.hpp"
#include "couplet/motion/linear_stretch.hpp"
#include "couplet/structure/hht.hpp"
#include "couplet/structure/typical_section.hpp"
#include "fuzz/target.hpp"
#include "support/all_couplers.hpp"
#include "support/text_files.hpp"

namespace couplet::test::fuzz {

/// The data of a system's checkpoint, and what becomes of a file that is loaded into that system.
struct Resumption {
  std::string data;
  std::function<bool(const std::string&)> accepts;
};

/// A refused file must change nothing. After any other, a step may fail, but only by an `Error`.
template <std::invocable Make>
Resumption resumption(double step, Make make) {
  auto saved = make();
  for (int k = 0; k < 3; ++k) saved.step(step);
  return {state_of(saved), [=](const std::string& file) {
            auto system = make();
            const std::string before = state_of(system);
            try {
              load_checkpoint(sample_file(file), system);
            } catch (const InputError& error) {
              require(state_of(system) == before, error.what());
              return false;
            }
            try {
              system.step(step);
            } catch (const Error&) {
              return true;
            }
            require(system.load().allFinite(), "a step has given a load that is not finite");
            return true;
          }};
}

inline std::vector<Resumption> cheap_resumptions() {
  const auto grid = line_grid({.cells = 4});
  const SpringPiston piston{{.mass = 10.0, .stiffness = 1e7, .initial_displacement = 0.1}};
  return {resumption(1e-5,
                     [=] {
                       return CoupledSystem{LaxWendroff<>{grid}, Newmark{piston},
                                            LinearStretch{grid}, Staggered<Prediction2>{}};
                     }),
          resumption(1e-4, [] {
            return CoupledSystem{Subcycled{Wagner{{.points = 4}}, {.substeps = 2}},
                                 Hht{TypicalSection{}}, NoMesh{}, Corrected{}};
          })};
}

/// `data` behind the header that fits it, since a fuzzer would never find the checksum.
inline std::string with_header(const std::string& data) {
  const detail::CheckpointHeader header{.size = data.size(), .checksum = detail::checksum(data)};
  return std::string(reinterpret_cast<const char*>(&header), sizeof(header)) + data;
}

/// The first byte of an input chooses the system. The rest is a whole file, or else its data.
inline Target checkpoint_target(const std::vector<Resumption>& systems) {
  Target target{"checkpoint", {'\0' + with_header(systems[0].data)}, {}};
  for (char k = 0; const Resumption& system : systems) target.seeds.push_back(k++ + system.data);
  target.accepts = [=](const std::string& bytes) {
    if (bytes.empty()) return false;
    const std::string rest = bytes.substr(1);
    return systems[static_cast<unsigned char>(bytes[0]) % systems.size()].accepts(
        rest.starts_with('C') ? rest : with_header(rest));
  };
  return target;
}

/// Copies of a checkpoint's `data` that are well formed, each with other contents in one entry.
inline std::vector<std::string> forgeries(const std::string& data) {
  const auto length_at = [&](std::size_t at) {
    std::uint64_t length = 0;
    data.copy(reinterpret_cast<char*>(&length), sizeof(length), at);
    return length;
  };
  const auto bytes_of = [](std::uint64_t word) {
    return std::string(reinterpret_cast<const char*>(&word), sizeof(word));
  };
  std::vector<std::string> forged;
  for (std::size_t at = 0; at < data.size();) {
    const std::size_t block = at + 8 + length_at(at) + 1;
    const std::string old = data.substr(block + 8, length_at(block));
    at = block + 8 + old.size();
    // As an integer the first word is the largest, and as a real it is NaN.
    for (const std::string& contents :
         {std::string(), old + old + bytes_of(0), old + 'x', std::string(old.size(), '\0'),
          std::string(old).replace(0, 8, bytes_of(~std::uint64_t{0} >> 1U))}) {
      forged.push_back(data.substr(0, block) + bytes_of(contents.size()) + contents +
                       data.substr(at));
    }
  }
  return forged;
}

}  // namespace couplet::test::fuzz
