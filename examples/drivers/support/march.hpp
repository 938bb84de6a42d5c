#pragma once

#include <concepts>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <system_error>
#include <tuple>
#include <utility>

#include "couplet/coupled_system.hpp"
#include "couplet/io/checkpoint.hpp"
#include "couplet/io/csv_history.hpp"
#include "couplet/io/progress.hpp"
#include "couplet/io/vtu_series.hpp"
#include "support/driver.hpp"

namespace examples {
namespace detail {

/// A system with those of its observers that have a state, as one object to save and load.
template <couplet::Clocked System, std::destructible... Observers>
struct Saved {
  System& system;
  std::tuple<Observers&...> observers;

  void checkpoint(couplet::Archive& archive) {
    system.checkpoint(archive);
    const auto add = [&](auto& observer) {
      if constexpr (requires { observer.checkpoint(archive); }) observer.checkpoint(archive);
    };
    std::apply([&](auto&... each) { (add(each), ...); }, observers);
  }

  void reset_caches() { system.reset_caches(); }
};

/// The file of `--checkpoint`, if there is one.
template <couplet::Checkpointing State>
class CheckpointFile {
 public:
  CheckpointFile(const Driver& driver, State& state) : driver_(driver), state_(state) {}

  /// Saves the start, since a file that cannot be written is better found now than at the end. If
  /// there is an earlier checkpoint, which is worth more than a start, it only tries one beside it.
  void save_start(std::int64_t step) {
    std::error_code ignored;
    if (!driver_.communicator().any(std::filesystem::is_regular_file(path(), ignored)))
      return save(step);
    const std::filesystem::path trial = path() + ".trial";
    couplet::save_checkpoint(trial, state_);
    driver_.communicator().on_first([&] { std::filesystem::remove(trial, ignored); });
    if (step == 0) saved_step_ = 0;
  }

  /// Saves the state after `step`, unless the file has it.
  void save(std::int64_t step) {
    if (!path().empty() && step != saved_step_) couplet::save_checkpoint(path(), state_);
    saved_step_ = step;
  }

 private:
  const std::string& path() const { return driver_.marching().checkpoint; }

  const Driver& driver_;
  State& state_;
  std::int64_t saved_step_ = -1;
};

/// An observer that writes the history and the fields if the driver has a folder for them. It
/// touches the folder only once it sees a state, since the run may be refused until then.
template <couplet::Clocked System, std::move_constructible Columns>
class Outputs {
 public:
  Outputs(const Driver& driver, double end, Columns columns)
      : driver_(driver), end_(end), columns_(std::move(columns)) {}

  void operator()(const System& system) {
    if (!std::exchange(is_open_, true)) open(system);
    if (history_) (*history_)(system);
    if constexpr (has_fields) {
      if (fields_) (*fields_)(system);
    }
  }

  void finish(const System& system) {
    if constexpr (has_fields) {
      if (fields_) fields_->finish(system);
    }
    if (history_) history_->finish(system);
  }

 private:
  static constexpr bool has_fields =
      couplet::FluidWithFields<std::remove_cvref_t<decltype(std::declval<System>().fluid())>>;

  /// A fluid that was chosen at run time may have none.
  static bool fluid_has_fields(const System& system) {
    if constexpr (requires { system.fluid().has_fields(); }) return system.fluid().has_fields();
    return has_fields;
  }

  void open(const System& system) {
    const auto path = driver_.output("history.csv");
    if (!path) return;
    history_.emplace(*path, std::move(columns_));
    if (const int frames = driver_.marching().frames;
        fluid_has_fields(system) && frames > 0 && end_ > 0.0) {
      fields_.emplace(*driver_.output("fields.pvd"),
                      couplet::VtuSeriesParams{.interval = end_ / frames, .vtu = driver_.vtu()});
    }
  }

  const Driver& driver_;
  double end_;
  Columns columns_;
  bool is_open_ = false;
  std::optional<couplet::CsvHistory<Columns>> history_;
  std::optional<couplet::VtuSeries> fields_;
};

}  // namespace detail

/// Loads `system` and those of its `observers` that have `checkpoint(Archive&)`, if the driver has
/// a
/// `--resume`. They then see the saved state a second time.
template <couplet::Clocked System, std::destructible... Observers>
void resume(const Driver& driver, System& system, Observers&... observers) {
  if (driver.marching().resume.empty()) return;
  detail::Saved<System, Observers...> saved{system, {observers...}};
  couplet::load_checkpoint(driver.marching().resume, saved);
  driver.resume_output(system.time());
}

/// Runs `system` on as the driver's options say: with progress, a history of `columns`, fields and
/// checkpoints. Ctrl-C ends the run after the current step, with an `Error`.
template <couplet::Clocked System, std::move_constructible Columns, std::destructible... Observers>
void march_on(const Driver& driver, System& system, const couplet::RunParams& run, Columns columns,
              Observers&... observers) {
  const MarchParams& options = driver.marching();
  detail::Saved<System, Observers...> saved{system, {observers...}};

  // These are observers, so that a run which `system.run` refuses writes nothing.
  detail::CheckpointFile checkpoint{driver, saved};
  const std::int64_t first_step = system.steps();
  const auto save_start = [&](const System& now) {
    if (now.steps() == first_step) checkpoint.save_start(first_step);
  };
  const auto save_when_due = [&](const System& now) {
    const auto& every = options.checkpoint_every;
    if (every && now.steps() % *every == 0 && now.steps() > first_step)
      checkpoint.save(now.steps());
  };

  const InterruptGuard guard;
  system.run(run, save_start, observers...,
             detail::Outputs<System, Columns>{driver, run.end, columns}, couplet::Progress{},
             save_when_due, [&](const System& /*now*/) { return !guard.interrupted(); });
  checkpoint.save(system.steps());

  if (guard.interrupted() && system.time() < run.end) {
    if (system.steps() == 0) throw couplet::Error("interrupted before the first step");
    throw couplet::Error(couplet::text("interrupted at t = ", system.time(), " s; ",
                                       options.checkpoint.empty()
                                           ? "with --checkpoint FILE it could have been resumed"
                                           : "continue with --resume ",
                                       options.checkpoint));
  }
}

/// The whole of a march whose step and end are known.
template <couplet::Clocked System, std::move_constructible Columns, std::destructible... Observers>
void march(const Driver& driver, System& system, const couplet::RunParams& run, Columns columns,
           Observers&&... observers) {
  resume(driver, system, observers...);
  march_on(driver, system, run, std::move(columns), observers...);
}

}  // namespace examples
