#pragma once

#include <algorithm>
#include <functional>
#include <numbers>
#include <optional>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "couplet/core/parameters.hpp"
#include "couplet/structure/detail/kinematics.hpp"
#include "couplet/structure/typical_section.hpp"

namespace couplet {

/// A number that carries its first two derivatives in time.
using Jet = Dual<Dual<>>;

/// Writes the coordinates at `time` into `position`, which arrives as zero. For example,
/// `[](auto t, auto q) { q[0] = 0.1 * sin(50.0 * t); }`.
using PrescribedPath = std::function<void(const Jet& time, std::span<Jet> position)>;

/// Moves any model's wall along a given path from time zero, whatever the load. Velocity and
/// acceleration are the path's exact derivatives. It stores no energy: the drive takes up the
/// fluid's work, and is booked as the forcing.
template <WallModel Model>
class Prescribed : public detail::Kinematics<Model> {
 public:
  static constexpr std::string_view name = "Prescribed";
  static constexpr bool work_conjugate = true;
  /// The motion does not depend on the load, so a coupler need neither predict nor iterate it.
  static constexpr bool prescribed = true;

  Prescribed(Model model, PrescribedPath path) : detail::Kinematics<Model>(std::move(model)) {
    follow(std::move(path));
  }

  void attach(const Wall& wall) {
    this->attach_model(wall);
    initialise();
  }

  static double energy() { return 0.0; }

  void try_step(const Step& step, const StepLoad& load) {
    this->require_step(step, load);
    StructureState& trial = this->open_trial();
    evaluate(step.end, trial);
    const double work = 0.5 * (load.start + load.end).dot(trial.position - this->state().position);
    this->finish_trial(step, {work, 0.0, -work});
  }

  void begin_stages(double /*time*/, const Vector& load, Vector& y, Vector& rate) {
    const StructureState& state = this->state();
    this->pack(state.position, state.velocity, {}, y);
    this->pack(state.velocity, state.acceleration, power(load, state), rate);
  }

  /// Each stage lies on the path itself.
  void solve_stage(const Stage& stage, const Vector& known, const Vector& load, Vector& y) {
    evaluate(stage.time, this->open_trial());
    this->finish_stage(stage, known, power(load, this->trial()), y);
    this->place_trial();
  }

  void end_stages(const Step& step, const Vector& y, const Vector& /*rate*/) {
    evaluate(step.end, this->open_trial());
    this->finish_trial(step, this->works(y));
  }

  static double stage_error(const Vector& /*difference*/) { return 0.0; }

  void checkpoint(Archive& archive) { this->checkpoint_state(archive, name); }

 protected:
  void follow(PrescribedPath path) {
    if (!path) throw InputError("Prescribed: the path is empty; give a function or a lambda");
    path_ = std::move(path);
    initialise();
  }

 private:
  void initialise() {
    jets_.resize(this->model().initial_position().size());
    if (jets_.empty()) return;
    StructureState start;
    evaluate(0.0, start);
    this->adopt(start);
  }

  void evaluate(double time, StructureState& state) {
    std::ranges::fill(jets_, Jet(0.0));
    path_(Jet::variable(Dual<>::variable(time)), jets_);
    const Index size = std::ssize(jets_);
    for (Vector* part : {&state.position, &state.velocity, &state.acceleration}) part->resize(size);
    for (Index i = 0; i < size; ++i) {
      state.position[i] = jets_[i].value.value;
      state.velocity[i] = jets_[i].value.slope[0];
      state.acceleration[i] = jets_[i].slope[0].slope[0];
      if (std::isfinite(state.position[i] + state.velocity[i] + state.acceleration[i])) continue;
      throw SolverError(detail::text(name, ": coordinate ", i, " or a derivative of it is not ",
                                     "finite at t = ", time, " s; give a smooth path"));
    }
  }

  StructureWork power(const Vector& load, const StructureState& state) const {
    this->require_coordinates("load", load);
    const double fluid = load.dot(state.velocity);
    return {fluid, 0.0, -fluid};
  }

  PrescribedPath path_;
  std::vector<Jet> jets_;
};

struct HarmonicSectionParams {
  COUPLET_PARAMETERS(HarmonicSectionParams,
      (double, pitch_amplitude, 0.0, rule::any, "rad", "amplitude of the pitch, nose up"),
      (double, plunge_amplitude, 0.0, rule::any, "semichords", "amplitude of the plunge, downwards"),
      (double, reduced_frequency, 0.1, rule::positive, "", "frequency times semichord over speed"),
      (double, pitch_axis, 0.25, rule::any, "chords", "pitch axis, aft of the leading edge"),
      (double, plunge_phase, 0.0, rule::any, "rad", "lead of the plunge over the pitch"),
      (std::optional<double>, frequency, std::nullopt, rule::positive, "rad/s", "frequency to use in place of the reduced one"),
      (std::optional<double>, reference_chord, std::nullopt, rule::positive, "m", "chord to use in place of the measured one"))
};

/// A rigid section with `pitch = pitch_amplitude sin(w t)` and
/// `plunge = plunge_amplitude b sin(w t + plunge_phase)`.
class HarmonicSection : public Prescribed<TypicalSection> {
 public:
  using Params = HarmonicSectionParams;
  static constexpr std::string_view name = "HarmonicSection";

  explicit HarmonicSection(const Params& params = {})
      : Prescribed(section_for(checked(name, params)), [](const Jet&, std::span<Jet>) {}),
        params_(params) {}

  void attach(const Wall& wall) {
    Prescribed::attach(wall);
    const double b = model().semichord();
    frequency_ = params_.frequency.value_or(params_.reduced_frequency * wall.reference.speed / b);
    if (!(frequency_ > 0.0)) {
      throw InputError(detail::text(name, ": a reduced frequency needs a free stream, but its ",
                                    "speed is ", wall.reference.speed, "; set frequency instead"));
    }
    follow([params = params_, b, w = frequency_](const Jet& t, std::span<Jet> q) {
      q[TypicalSection::pitch] = params.pitch_amplitude * sin(w * t);
      q[TypicalSection::plunge] = params.plunge_amplitude * b * sin(w * t + params.plunge_phase);
    });
  }

  const Params& params() const { return params_; }
  /// In rad/s. This and `period()` are known once the wall is attached.
  double frequency() const { return frequency_; }
  double period() const { return 2.0 * std::numbers::pi / frequency_; }

  void checkpoint(Archive& archive) {
    checkpoint_state(archive, name);
    archive.parameters(params_);
  }

 private:
  static TypicalSection section_for(const Params& params) {
    return TypicalSection(
        {.elastic_axis = 2.0 * params.pitch_axis - 1.0, .reference_chord = params.reference_chord});
  }

  Params params_;
  double frequency_ = 0.0;
};

}  // namespace couplet
