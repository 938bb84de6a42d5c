#pragma once

#include <gtest/gtest.h>

#include <concepts>
#include <cstdlib>
#include <filesystem>
#include <string>

#include "couplet/io/checkpoint.hpp"

// The files in tests/checkpoints/ were written by a release, and every later one must open them.
// With COUPLET_KEEP_CHECKPOINTS set, the tests add those that are missing. They replace none.

namespace couplet::test {

inline std::filesystem::path kept_path(const std::string& file) {
  return std::filesystem::path(__FILE__).parent_path().parent_path() / "checkpoints" / file;
}

inline bool must_write(const std::filesystem::path& path) {
  return std::getenv("COUPLET_KEEP_CHECKPOINTS") != nullptr && !std::filesystem::exists(path);
}

/// `make()`, or for a finite-volume flow `make(edition)`.
template <class Make>
auto made(const Make& make, int edition) {
  if constexpr (std::invocable<Make, int>) {
    return make(edition);
  } else {
    return make();
  }
}

/// The kept checkpoint `name` is of `make()` after three steps. A system that resumes from it must
/// go on as one that has run from the start, so its solvers should be tight. The file's flow
/// has `edition`, and the system that resumes is built with the other.
template <class Make>
void expect_kept_checkpoint(const std::string& name, const Make& make, double step,
                            int edition = 1) {
  SCOPED_TRACE(name);
  const std::filesystem::path path = kept_path(name + ".v1");
  auto whole = made(make, edition);
  whole.run({.step = step, .end = 3.0 * step});
  if (must_write(path)) save_checkpoint(path, whole);

  auto resumed = made(make, 3 - edition);
  ASSERT_NO_THROW(load_checkpoint(path, resumed));
  EXPECT_EQ(resumed.steps(), 3);
  for (auto* system : {&whole, &resumed}) system->run({.step = step, .end = 5.0 * step});
  EXPECT_GT(whole.load().norm(), 0.0);
  EXPECT_TRUE(resumed.load().isApprox(whole.load(), 1e-6));
  EXPECT_TRUE(resumed.motion().wall.velocity.isApprox(whole.motion().wall.velocity, 1e-6));
  const double work = whole.ledger().fluid_work().value_or(0.0);
  EXPECT_NEAR(resumed.ledger().fluid_work().value_or(0.0), work, 1e-6 * std::abs(work));
}

}  // namespace couplet::test
