#pragma once

#include <gtest/gtest.h>

#include <concepts>
#include <string>

#include "couplet/io/checkpoint.hpp"
#include "support/all_couplers.hpp"
#include "support/scratch_folder.hpp"

// What a scheme must do with any parts. `make_parts()` returns new `Parts`.

namespace couplet::test {

/// The resuming system has taken a step of its own, which must leave nothing behind.
template <std::invocable MakeParts, Coupler C>
void expect_bitwise_resume(const MakeParts& make_parts, const C& coupler, double step) {
  const ScratchFolder folder;
  const Checkpoints checkpoints{folder / "state", {.every = 3}};
  auto whole = couple(make_parts(), coupler);
  whole.run({.step = step, .end = 8.0 * step}, checkpoints);

  couple(make_parts(), coupler).run({.step = step, .end = 4.0 * step}, checkpoints);
  auto resumed = couple(make_parts(), coupler);
  resumed.step(0.3 * step);
  load_checkpoint(folder / "state", resumed);
  EXPECT_EQ(resumed.steps(), 3);
  resumed.run({.step = step, .end = 8.0 * step}, checkpoints);
  EXPECT_TRUE(state_of(resumed) == state_of(whole)) << C::name;
}

/// Each step is first tried too long, and then twice. The structure must end within `tolerance`,
/// relative, of one whose steps were tried once.
template <std::invocable MakeParts, Coupler C>
void expect_trials_leave_no_trace(const MakeParts& make_parts, C coupler, double step,
                                  double tolerance) {
  auto system = couple(make_parts(), coupler);
  auto parts = make_parts();
  const auto state = [&] {
    return state_of(parts.fluid) + state_of(parts.structure) + state_of(parts.committed);
  };
  parts.start(0.0);
  for (int i = 0; i < 4; ++i) {
    system.step(step);
    const std::string before = state();
    coupler.try_step(parts, Step::from(system.last_step().start, 1.7 * step));
    coupler.try_step(parts, system.last_step());
    coupler.try_step(parts, system.last_step());
    EXPECT_TRUE(state() == before) << C::name;
    parts.read_load();
    parts.commit();
    if constexpr (requires { coupler.commit(); }) coupler.commit();
  }
  const Vector& expected = system.structure().state().velocity;
  EXPECT_LE((parts.structure.state().velocity - expected).norm(), tolerance * expected.norm())
      << C::name;
}

}  // namespace couplet::test
