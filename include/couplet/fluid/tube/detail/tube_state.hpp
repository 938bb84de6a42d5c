#pragma once

#include "couplet/concepts/archive.hpp"
#include "couplet/core/error.hpp"
#include "couplet/fluid/ideal_gas.hpp"

namespace couplet::detail {

/// The mirror image of a conserved state in a wall that moves at `speed`.
inline Vec<double, 3> image(const Vec<double, 3>& inside, double speed) {
  const double kick = 2.0 * (speed * inside[0] - inside[1]);
  return {inside[0], inside[1] + kick, inside[2] + speed * kick};
}

/// The gas in a tube of unit area at one instant, from the fixed wall to the piston.
struct TubeState {
  using Values = Vec<double, 3>;

  /// Whether control volumes surround the nodes, with a half at each wall, or are the cells.
  bool nodal = false;
  Vector nodes{};
  /// The nodes' velocities over the step that led here, as the fluxes saw them.
  Vector node_speeds{};
  /// Three numbers for each control volume.
  Vector conserved{};
  double fixed_wall_pressure = 0.0;
  double piston_pressure = 0.0;

  /// These two follow from `conserved`, through `derive`.
  Vector primitive{};
  Vector sound_speed{};

  Index cells() const { return nodes.size() - 1; }
  Index count() const { return nodal ? cells() + 1 : cells(); }
  double length() const { return nodes[cells()] - nodes[0]; }

  /// The left edge of control volume `i`, and the right edge of the one before.
  double edge(Index i) const {
    if (!nodal || i == 0) return nodes[i];
    return i == count() ? nodes[i - 1] : 0.5 * (nodes[i - 1] + nodes[i]);
  }
  double volume(Index i) const { return edge(i + 1) - edge(i); }
  Values mean(Index i) const { return item<3>(conserved, i); }
  Values contents(Index i) const { return volume(i) * mean(i); }
  Values flow(Index i) const { return item<3>(primitive, i); }

  /// Returns whether density and pressure are positive and finite everywhere.
  bool derive(const IdealGas<1>& gas) {
    primitive.resize(conserved.size());
    sound_speed.resize(count());
    bool physical = true;
    for (Index i = 0; i < count(); ++i) {
      const Values values = gas.primitive(mean(i));
      set_item(primitive, i, values);
      sound_speed[i] = gas.sound_speed(values);
      physical = physical && gas.physical(values) && std::isfinite(sound_speed[i]);
    }
    return physical;
  }

  /// The error to throw when `derive` has returned false.
  SolverError unphysical() const {
    Index i = 0;
    while (i + 1 < count() && IdealGas<1>::physical(flow(i)) && std::isfinite(sound_speed[i])) ++i;
    return SolverError(text("the gas near x = ", edge(i), " m has density ", flow(i)[0],
                            " kg/m^3 and pressure ", flow(i)[2],
                            " Pa: a vacuum, or an instability; move the piston more slowly or "
                            "take smaller steps"));
  }

  void checkpoint(Archive& archive) {
    archive.field("nodes", nodes);
    archive.field("node_speeds", node_speeds);
    archive.field("conserved", conserved);
    archive.field("fixed_wall_pressure", fixed_wall_pressure);
    archive.field("piston_pressure", piston_pressure);
  }
};

}  // namespace couplet::detail
