#pragma once

#include <cmath>
#include <utility>

#include "couplet/core/parameters.hpp"
#include "couplet/fluid/boundaries.hpp"
#include "couplet/grid/box.hpp"

namespace examples {

struct ChannelParams {
  COUPLET_PARAMETERS(ChannelParams,
    (int, cells, 64, couplet::rule::between(8, 2000), "", "number of cells along the panel"))
};

/// The stream over a panel from x = 0 to 1 in a rigid floor. Mach lines have the slope `1 / beta`,
/// so nothing that the roof reflects comes back to the panel.
inline couplet::Grid<2> channel_grid(const ChannelParams& params, double beta) {
  const int cells = couplet::checked("channel_grid", params).cells;
  const int margin = cells / 8;
  const int columns = cells + 2 * margin;
  const int rows = 3 * cells / 8;
  const auto box = couplet::box_grid({.columns = columns, .rows = rows});
  const couplet::StructuredBlock& block = box.block().value();
  couplet::Vector points(box.points().size());
  for (int j = 0; j <= rows; ++j) {
    const double y = 0.6 / beta * std::expm1(2.0 * j / rows) / std::expm1(2.0);
    for (int i = 0; i <= columns; ++i)
      couplet::set_item(points, block.node(i, j),
                        couplet::Point<2>{(i - margin) / double(cells), y});
  }
  const auto floor = [&](const char* name, int first, int count) {
    couplet::Marker marker{name};
    for (int i = first; i < first + count; ++i)
      marker.faces.add(couplet::Shape::segment, {block.node(i, 0), block.node(i + 1, 0)});
    return marker;
  };
  return {std::move(points),
          box.cells(),
          {{"inlet", box.marker("left").faces},
           {"outlet", box.marker("right").faces},
           {"roof", box.marker("top").faces},
           floor("ahead", 0, margin),
           floor("panel", margin, cells),
           floor("behind", margin + cells, margin)},
          block};
}

inline couplet::Boundaries channel_boundaries() {
  return {.walls = {"panel"},
          .fixed_walls = {"ahead", "behind"},
          .far_fields = {"inlet", "outlet", "roof"}};
}

}  // namespace examples
