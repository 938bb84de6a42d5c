#pragma once

#include <gtest/gtest.h>

#include <concepts>

#include "couplet/core/threads.hpp"

namespace couplet::test {

/// `run()` builds its parts and returns a vector. A grid needs 4,000 nodes to get a second thread.
template <std::invocable Run>
void expect_same_on_two_threads(const Run& run, double tolerance) {
  const int usual = thread_count();
  set_thread_count(1);
  const auto one = run();
  set_thread_count(2);
  const auto two = run();
  EXPECT_TRUE(one.isApprox(two, tolerance));
  EXPECT_TRUE(run() == two);
  set_thread_count(usual);
}

}  // namespace couplet::test
