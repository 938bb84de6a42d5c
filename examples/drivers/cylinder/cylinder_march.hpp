#pragma once

#include <array>
#include <cmath>
#include <concepts>
#include <numbers>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "couplet/analysis/growth_rate.hpp"
#include "couplet/io/progress.hpp"
#include "couplet/runtime/make_coupler.hpp"
#include "couplet/structure/newmark.hpp"
#include "couplet/structure/prescribed.hpp"
#include "cylinder/cylinder_case.hpp"
#include "cylinder/shedding.hpp"
#include "support/observers.hpp"

namespace examples {

struct CylinderMarchParams {
  COUPLET_PARAMETERS(CylinderMarchParams,
    (std::optional<double>, step, {}, couplet::rule::positive, "", "time step in D / U, if not about an eightieth of a period over --refine"),
    (std::optional<double>, end, {}, couplet::rule::positive, "", "end of the run in D / U, if not once it is periodic or still"),
    (double, disturbance, 0.3, couplet::rule::positive, "",
     "size of the first push across the stream: in diameters or, on a spring, in U"),
    (std::string, scheme, "iterated", couplet::rule::any, "", "coupling scheme of a cylinder on a spring"))
};

/// Marches a cylinder, fixed or on a spring, until its motion is periodic or has died.
class CylinderMarch {
 public:
  using System = couplet::AnySystem<2>;

  CylinderMarch(const CylinderCase& cylinder, CylinderMarchParams params,
                std::optional<CylinderSpring> spring)
      : cylinder_(cylinder),
        params_(std::move(params)),
        spring_(spring),
        period_(cylinder.params().channel ? 3.2 : 6.4),
        system_(make_system(params_.disturbance)),
        signals_(Read{cylinder}) {
    if (spring) period_ = std::min(period_, 1.25 * spring->reduced_velocity);
  }

  System& system() { return system_; }
  auto& signals() { return signals_; }
  double step() const { return params_.step.value_or(period_ / (80.0 * cylinder_.refine())); }

  Shedding shedding() const {
    return {signals_.times(), signals_.values(), spring_ ? Shedding::displacement : Shedding::lift,
            spring_ ? 0.0 : push_time};
  }

  /// `advance(run)` takes the system to the run's end, with `signals()` among its observers.
  template <std::invocable<const couplet::RunParams&> Advance>
  void run(const Advance& advance) {
    constexpr double latest_end = 600.0;
    double end = params_.end.value_or(std::max(10.0 * period_, system_.time()));
    do {
      advance(until(end));
      end += 2.0 * period_;
    } while (!params_.end && end < latest_end &&
             shedding().outcome() == couplet::Outcome::undecided);
  }

  /// The mode of a swing so small that it stays linear, which it does to about 1e-5 diameters: the
  /// wake magnifies it. A large swing may lock in although a small one decays. The channel has
  /// none, since its steady lift would hide it.
  std::optional<couplet::Mode> small_swing() const {
    if (!spring_ || !starts_steady() || cylinder_.params().channel || params_.end) return {};
    System system = make_system(1e-8);
    const auto position = [](const System& now) { return now.structure().state().position[0]; };
    Signal swing{position};
    system.run(until(100.0), swing, couplet::Progress{},
               [&](const System& now) { return std::abs(position(now)) < 1e-5; });
    return couplet::least_damped_mode(swing.times(), swing.values(), {.skip = 0.5});
  }

 private:
  /// A fixed cylinder is pushed aside and back in this time, to start its shedding.
  static constexpr double push_time = 4.0;

  /// The columns of `Shedding`.
  struct Read {
    const CylinderCase& cylinder;

    std::array<double, 3> operator()(const System& now) const {
      const couplet::Point<2> force = cylinder.coefficients(now.load());
      return {force[0], force[1], now.structure().state().position[0]};
    }
  };

  /// It has a whole number of steps, so that no short one jolts a liquid's pressure.
  couplet::RunParams until(double end) const {
    return {.step = step(), .end = step() * std::ceil(end / step() - 1e-6)};
  }

  /// Far above the onset, the steady flow is hard to find and says nothing of what follows.
  bool starts_steady() const { return cylinder_.params().reynolds <= 200.0; }

  System make_system(double disturbance) const {
    using namespace couplet;
    auto fluid = cylinder_.with_fluid([&](auto typed) {
      if (!starts_steady()) {
        const ReferenceState stream = typed.wall().reference;
        typed.set_initial_flow([=](const Point<2>& /*place*/) {
          return FlowState<2>{stream.density, {stream.speed, 0.0}, stream.pressure};
        });
      }
      return AnyFluid<2>{std::move(typed)};
    });
    if (spring_) {
      return {std::move(fluid), AnyStructure{Newmark{cylinder_.model(*spring_, disturbance)}},
              cylinder_.mover(), make_coupler<2>({.scheme = params_.scheme})};
    }
    const auto push = [disturbance](const Jet& time, std::span<Jet> position) {
      const Jet rise = square(sin((std::numbers::pi / push_time) * time));
      if (time < Jet(push_time)) position[0] = disturbance * rise * rise;
    };
    return {std::move(fluid), AnyStructure{Prescribed{cylinder_.model({}), push}},
            cylinder_.mover(), make_coupler<2>({.scheme = "structure-first"})};
  }

  const CylinderCase& cylinder_;
  CylinderMarchParams params_;
  std::optional<CylinderSpring> spring_;
  double period_;  ///< roughly, of the wake or the spring
  System system_;
  Signal<Read> signals_;
};

}  // namespace examples
