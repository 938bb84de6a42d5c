#pragma once

#include <algorithm>
#include <cmath>
#include <concepts>
#include <optional>
#include <string_view>

#include "couplet/fluid/detail/flow_access.hpp"

// An inlet gives total conditions, so its Mach number follows from the outlet's pressure and the
// stream tube. Each function here changes one of those until that Mach number is the free stream's.
// It returns the value, and leaves the fluid started in that steady flow with its wall at rest. If
// there is no such value, it restores the one that the fluid had.

namespace couplet {
namespace detail {

/// Finds where `mach(x)`, which falls as `x` rises, is `wanted`. It steps out from `start` until it
/// has a bracket, and closes that by the Illinois method. The last call of `mach` is at the answer.
template <std::invocable<double> Mach>
double find_inlet_mach(std::string_view what, const Mach& mach, double wanted, double start,
                       const Rule& range, double unit) {
  constexpr double tolerance = 1e-5;
  struct Trial {
    double x;
    double excess;
  };
  Trial last{start, mach(start) - wanted};
  std::optional<Trial> other;  // on the far side of the answer
  double step = std::clamp(0.3 * last.excess, -0.05, 0.05);
  for (int trials = 0; abs(last.excess) > tolerance; ++trials) {
    const auto refuse = [&](std::string_view reason) {
      throw InputError(text("no ", what, " gives an inlet Mach number of ", wanted, ": it is ",
                            wanted + last.excess, " at a ", what, " of ", unit * last.x, reason,
                            "; change the Mach number, the inflow angle or the duct"));
    };
    Trial next{other ? last.x - last.excess * (last.x - other->x) / (last.excess - other->excess)
                     : std::clamp(last.x + step, range.low, range.high),
               0.0};
    if (abs(next.x - last.x) < 1e-9 || trials == 40) {
      refuse(other ? ", where it jumps" : ", the end of the range");
    }
    try {
      next.excess = mach(next.x) - wanted;
    } catch (const SolverError&) {
      if (other || abs(step) < 4e-3) refuse(", beyond which no steady flow was found");
      step *= 0.25;
      continue;
    }
    if (next.excess * last.excess < 0.0) {
      other = last;
    } else if (other) {
      other->excess *= 0.5;
    } else {
      const double secant = next.excess / (last.excess - next.excess);
      step = std::clamp(step * (secant > 0.0 ? min(1.05 * secant, 3.0) : 3.0), -0.1, 0.1);
    }
    last = next;
  }
  return unit * last.x;
}

template <FiniteVolumeFluid F, std::invocable<double> Set>
double match_inlet_mach(std::string_view what, F& fluid, const Set& set, double start,
                        const Rule& range, double unit) {
  const auto mach = [&](double value) {
    set(value);
    fluid.start(Motion{});
    return fluid.steady().inlet->mach;
  };
  const auto& stream = FlowAccess::march(fluid).domain.conditions.free_stream;
  try {
    return find_inlet_mach(what, mach, norm(F::Spatial::Physics::velocity(stream)), start, range,
                           unit);
  } catch (const InputError&) {
    try {
      mach(start);
    } catch (const SolverError&) {
      // From where the search ended that flow may be out of reach; the refusal says more.
    }
    throw;
  }
}

template <FiniteVolumeFluid F>
auto& duct_of(F& fluid) {
  auto& domain = FlowAccess::march(fluid).domain;
  if (domain.equations.open.ends().size() == 2) return domain;
  throw InputError("matching a Mach number needs an inlet and an outlet; list them in Boundaries");
}

}  // namespace detail

/// A stronger contraction lets less through, even if the passage is choked.
template <FiniteVolumeFluid F>
  requires(F::dimension == 2 && detail::Ducted<typename F::Spatial::Physics>)
double match_contraction(F& fluid) {
  auto& domain = detail::duct_of(fluid);
  auto tube = domain.equations.geometry.tube();
  const auto set = [&](double contraction) {
    tube.contraction = contraction;
    domain.equations.geometry = decltype(domain.equations.geometry)(domain.layout, tube);
  };
  return detail::match_inlet_mach("contraction", fluid, set, tube.contraction,
                                  rule::between(0.5, 2.0), 1.0);
}

/// In Pa. It cannot reach a Mach number beyond that at which the passage chokes.
template <FiniteVolumeFluid F>
  requires(detail::Ducted<typename F::Spatial::Physics>)
double match_back_pressure(F& fluid) {
  auto& domain = detail::duct_of(fluid);
  auto& outlet = domain.equations.open.ends()[1];
  const double total = outlet.total_pressure();
  const auto set = [&](double ratio) { outlet.back_pressure = ratio * total; };
  return detail::match_inlet_mach("back pressure", fluid, set, outlet.back_pressure / total,
                                  rule::between(0.3, 0.9999),
                                  total * domain.conditions.pressure_unit());
}

}  // namespace couplet
