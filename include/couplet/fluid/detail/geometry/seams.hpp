#pragma once

#include <cmath>
#include <utility>
#include <vector>

#include "couplet/fluid/boundaries.hpp"
#include "couplet/fluid/detail/geometry/boundary_run.hpp"

namespace couplet::detail {

/// Which of all ranks' pieces of the periodic sides are joined. Both sides keep their own volumes,
/// and the upwind flux between a pair joins them.
template <int Dim>
struct Seams {
  struct Link {
    int partner = 0;
    int turns = 0;    ///< the partner is this many periods further on
    int volume = -1;  ///< inside the piece, if this rank owns it
  };

  Seams() = default;

  Seams(const Grid<Dim>& grid, const BoundaryRun<Dim>& run, const Boundaries& boundaries)
      : links(run.share.total()) {
    if (links.empty()) return;
    const Vector facts = run.share.template whole<Dim + 2>([&](int k) {
      const auto& piece = run.pieces[k];
      links[run.share.number(k)].volume = piece.face.left;
      Point<Dim + 2> fact{{static_cast<double>(piece.marker), face_size(grid, piece.nodes)}};
      fact.set_segment(2, piece_mean<Dim>(piece, grid.points()));
      return fact;
    });
    // The first piece of a marker, and the patches of them all.
    const auto side = [&](const std::string& name) {
      const auto marker = static_cast<double>(&grid.marker(name) - grid.markers().data());
      std::pair<int, std::vector<SidePatch<Dim>>> found;
      for (int k = 0; k < run.share.total(); ++k) {
        const auto fact = item<Dim + 2>(facts, k);
        if (fact[0] < marker) ++found.first;
        if (fact[0] == marker) found.second.push_back({fact.template segment<Dim>(2), fact[1]});
      }
      return found;
    };
    for (bool leading = true; const PeriodicSides& sides : boundaries.periodic) {
      const auto [first, first_patches] = side(sides.first);
      const auto [second, second_patches] = side(sides.second);
      const SideMatch<Dim> match =
          match_sides({sides.first, sides.second}, first_patches, second_patches);
      if (std::exchange(leading, false)) period = match.translation;
      // Further pairs may continue the first, as when the sides ahead of a blade and behind it
      // have markers of their own.
      const double along = dot(match.translation, period) / max(dot(period, period), 1e-300);
      for (int k = 0; k < std::ssize(match.partners); ++k) {
        const int turns = match.translated[k] ? static_cast<int>(std::lround(along)) : 0;
        Link& near = links[first + k];
        Link& far = links[second + match.partners[k]];
        near = {second + match.partners[k], turns, near.volume};
        far = {first + k, -turns, far.volume};
        if (near.volume >= 0 && far.volume >= 0) edges.push_back({near.volume, far.volume});
      }
    }
  }

  std::vector<Link> links;
  std::vector<Graph::Edge> edges;  ///< between this rank's volumes that are joined
  Point<Dim> period = Point<Dim>::zero();
};

}  // namespace couplet::detail
