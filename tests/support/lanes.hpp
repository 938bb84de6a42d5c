#pragma once

#include <gtest/gtest.h>

#include <random>

#include "couplet/core/pack.hpp"

namespace couplet::test {

/// A vector of packs with every lane drawn from `[low, high]`.
template <int N>
Vec<Pack, N> random_packs(std::mt19937& engine, double low, double high) {
  std::uniform_real_distribution<double> draw(low, high);
  return Vec<Pack, N>::generate(
      [&](int) { return detail::from_lanes<Pack>([&](int) { return draw(engine); }); });
}

template <int N>
Vec<double, N> lane_of(const Vec<Pack, N>& packs, int lane) {
  return Vec<double, N>::generate([&](int i) { return detail::to_lanes(packs[i])[lane]; });
}

template <int N>
void expect_near(const Vec<double, N>& a, const Vec<double, N>& b, double tolerance) {
  for (int i = 0; i < N; ++i) EXPECT_NEAR(a[i], b[i], tolerance) << "component " << i;
}

}  // namespace couplet::test
