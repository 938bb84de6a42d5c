#pragma once

#include <concepts>
#include <optional>
#include <tuple>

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

/// An observer that writes the history and the fields if the driver has a folder for them.
template <couplet::Clocked System, std::move_constructible Columns>
class Outputs {
 public:
  Outputs(const Driver& driver, double end, Columns columns) {
    if (const auto path = driver.output("history.csv")) {
      history_.emplace(*path, std::move(columns));
      if (const int frames = driver.marching().frames; frames > 0 && end > 0.0) {
        fields_.emplace(*driver.output("fields.pvd"), couplet::VtuSeriesParams{end / frames});
      }
    }
  }

  void operator()(const System& system) {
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

  std::optional<couplet::CsvHistory<Columns>> history_;
  std::optional<couplet::VtuSeries> fields_;
};

}  // namespace detail

/// Runs `system` as the driver's options say: from `--resume`, with progress, a history of
/// `columns`, fields and checkpoints. An observer that has `checkpoint(Archive&)` is saved with the
/// system; after a resume it sees the saved state a second time. Ctrl-C ends the run after the
/// current step, with an `Error`.
template <couplet::Clocked System, std::move_constructible Columns, std::destructible... Observers>
void march(const Driver& driver, System& system, const couplet::RunParams& run, Columns columns,
           Observers&&... observers) {
  const MarchParams& options = driver.marching();
  detail::Saved<System, std::remove_reference_t<Observers>...> saved{system, {observers...}};
  if (!options.resume.empty()) couplet::load_checkpoint(options.resume, saved);

  auto saved_step = system.steps();
  const auto save = [&] {
    if (!options.checkpoint.empty()) couplet::save_checkpoint(options.checkpoint, saved);
    saved_step = system.steps();
  };
  // A file that cannot be written is better found now than at the end.
  save();
  driver.write_options();

  const InterruptGuard guard;
  system.run(run, observers..., detail::Outputs<System, Columns>{driver, run.end, columns},
             couplet::Progress{}, [&](const System& now) {
               const auto& every = options.checkpoint_every;
               if (every && now.steps() % *every == 0 && now.steps() != saved_step) save();
               return !guard.interrupted();
             });
  if (system.steps() != saved_step) save();

  if (guard.interrupted() && system.time() < run.end) {
    throw couplet::Error(couplet::text("interrupted at t = ", system.time(), " s; ",
                                       options.checkpoint.empty()
                                           ? "with --checkpoint FILE it could have been resumed"
                                           : "continue with --resume ",
                                       options.checkpoint));
  }
}

}  // namespace examples
