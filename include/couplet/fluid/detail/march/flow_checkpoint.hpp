#pragma once

#include <algorithm>
#include <concepts>
#include <string_view>
#include <vector>

#include "couplet/concepts/archive.hpp"
#include "couplet/fluid/detail/expect_grid.hpp"
#include "couplet/fluid/detail/residual/flow_domain.hpp"

namespace couplet::detail::inline COUPLET_ABI {

/// Saves and loads time levels in the grid's own numbering, so that a checkpoint does not depend on
/// the width of a pack, the order of the volumes or the number of ranks.
class LevelArchiver {
 public:
  /// `before` is kept only if a multistep scheme will build on it.
  template <Scheme S>
  void checkpoint(Archive& archive, FlowDomain<S>& domain, FlowLevel& level, FlowLevel& before) {
    const auto& conditions = domain.conditions;
    expect_grid(archive, domain.grid());
    archive.scope("markers", [&] {
      for (std::size_t m = 0; m < domain.layout->roles.size(); ++m)
        archive.expect(domain.grid().markers()[m].name,
                       boundary_kind_names[static_cast<int>(domain.layout->roles[m])]);
    });
    for (const auto& [marker, condition] : conditions.given) {
      archive.expect(marker, condition->name());
      condition->checkpoint(archive);
    }
    // The order of the walls is that of the loads.
    for (const WallPatch& patch : domain.wall.patches) archive.expect("next_wall", patch.name);
    archive.set_nodes(domain.grid().node_share());
    archive.expect("transpiration", domain.options.transpiring);
    archive.expect("density", conditions.reference.density);
    archive.expect("pressure", conditions.reference.pressure);
    archive.expect("unit_of_speed", conditions.speed_unit);
    for (const double value : conditions.free_stream.entries) archive.expect("free_stream", value);
    if constexpr (requires { conditions.physics.checkpoint(archive); })
      conditions.physics.checkpoint(archive);
    if (domain.vortex || (archive.loading() && archive.holds("vortex")))
      far_vortex(archive, domain);
    archive.scope("gust", [&] { archive.parameters(conditions.gust); });
    if (domain.equations.open.size() > 0) open_boundaries(archive, domain);
    auto tube = domain.equations.geometry.tube();
    if (archive.expect_or_adopt("contraction", tube.contraction, matched))
      domain.equations.geometry = Geometry<S::dimension, Pack>(domain.layout, tube);
    if (domain.equations.open.size() > 0 || tube.varies()) {
      archive.expect("contraction_start", tube.start, 1e-9 * (tube.end - tube.start));
      archive.expect("contraction_end", tube.end, 1e-9 * (tube.end - tube.start));
    }
    archive.field("fastest_node", level.fastest_node);
    archive.field("step", level.step);
    archive.field("work", level.work);
    sized(archive, "mean_load", level.mean_load);
    for (const auto kind : {BoundaryKind::wall, BoundaryKind::fixed_wall}) {
      const auto& run = domain.layout->run(kind);
      const Index first = Index{domain.layout->lanes} * (run.first - domain.layout->interior_packs);
      archive.field(kind == BoundaryKind::wall ? "wall_pressures" : "fixed_wall_pressures",
                    run.share, level.tractions.data() + first, 1);
      for (int part = 1; part < domain.layout->traction_parts(); ++part) {
        archive.field("shear", run.share,
                      level.tractions.data() + part * domain.layout->wall_slots() + first, 1);
      }
    }
    if (domain.extrapolates()) {
      archive.field("wall_gradients", domain.layout->run(BoundaryKind::wall).share,
                    domain.equations.space.boundary.wall_gradients.data(),
                    S::variables * S::dimension);
    }
    by_volume(archive, "volumes", domain, level.volumes);
    flow(archive, "flow", domain, level);
    if (level.step > 0.0) flow(archive, "flow_before", domain, before);
    if (!archive.loading()) return;
    domain.find_load(level);
    if (level.step == 0.0) return;
    direction_ = level.displacement - before.displacement;
    domain.shape({before.displacement, direction_, 0.5}, level.swept);
  }

 private:
  /// The relative change allowed in what `match_inlet_mach` may have found.
  static constexpr double matched = 1e-3;

  template <Scheme S>
  static void far_vortex(Archive& archive, FlowDomain<S>& domain) {
    archive.expect("vortex", domain.vortex.has_value());
    double circulation = domain.vortex ? domain.vortex->circulation : 0.0;
    archive.field("circulation", circulation);
    if (archive.loading()) domain.set_circulation(circulation);
  }

  template <Scheme S>
  void open_boundaries(Archive& archive, FlowDomain<S>& domain) {
    auto& open = domain.equations.open;
    archive.expect("phase_lag", open.lag().has_value());
    if (open.lag()) archive.parameters(*open.lag());
    for (auto& end : open.ends())
      archive.expect_or_adopt("back_pressure", end.back_pressure, matched * end.back_pressure);
    reference_ = open.reference();
    sized(archive, "steady_boundary", reference_);
    if (archive.loading()) open.freeze(reference_);
  }

  template <Scheme S>
  void flow(Archive& archive, std::string_view name, const FlowDomain<S>& domain,
            FlowLevel& level) {
    archive.scope(name, [&] {
      by_volume(archive, "state", domain, level.state);
      by_volume(archive, "content", domain, level.content);
      archive.field("displacement", domain.grid().node_share(), level.displacement.data(),
                    S::dimension);
      archive.field("time", level.time);
      level.memory.conservativeResize(domain.equations.open.memory_size());
      sized(archive, "boundary_memory", level.memory);
    });
  }

  template <Scheme S>
  void by_volume(Archive& archive, std::string_view name, const FlowDomain<S>& domain,
                 Vector& values) {
    const Index width = values.size() / domain.layout->padded_size();
    const std::vector<int>& origins = domain.layout->origins;
    buffer_.resize(width * domain.layout->share.size());
    for (Index i = 0; i < std::ssize(origins); ++i)
      std::copy_n(&values[width * i], width, &buffer_[width * origins[i]]);
    archive.field(name, domain.layout->share, buffer_.data(), width);
    for (Index i = 0; i < std::ssize(origins); ++i)
      std::copy_n(&buffer_[width * origins[i]], width, &values[width * i]);
  }

  static void sized(Archive& archive, std::string_view name, Vector& values) {
    archive.field(name, Share(1), values.data(), values.size());
  }

  std::vector<double> buffer_;
  Vector direction_;
  Vector reference_;
};

}  // namespace couplet::detail::inline COUPLET_ABI
