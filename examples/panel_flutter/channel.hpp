#pragma once

#include <cmath>
#include <utility>

#include "couplet/core/parameters.hpp"
#include "couplet/fluid/boundaries.hpp"
#include "couplet/grid/structured.hpp"

namespace examples {

struct ChannelParams {
  COUPLET_PARAMETERS(ChannelParams,
    (int, cells, 64, couplet::rule::between(8, 2000), "", "number of cells along the panel"))
};

/// The stream over a panel from x = 0 to 1 in a rigid floor. Mach lines have the slope `1 / beta`,
/// so nothing that the roof reflects comes back to the panel.
inline couplet::Grid<2> channel_grid(const ChannelParams& params, double beta) {
  using couplet::detail::line_marker;
  const int cells = couplet::checked("channel_grid", params).cells;
  const int margin = cells / 8;
  const int columns = cells + 2 * margin;
  const int rows = 3 * cells / 8;
  const couplet::StructuredBlock block{.ni = columns + 1, .nj = rows + 1};
  couplet::Vector points(couplet::Index{2} * block.ni * block.nj);
  for (int j = 0; j <= rows; ++j) {
    const double y = 0.6 / beta * std::expm1(2.0 * j / rows) / std::expm1(2.0);
    for (int i = 0; i <= columns; ++i)
      couplet::set_item(points, block.node(i, j),
                        couplet::Point<2>{(i - margin) / double(cells), y});
  }
  return {std::move(points),
          couplet::detail::block_cells(block, false, columns),
          {line_marker("inlet", rows, [&](int j) { return block.node(0, j); }),
           line_marker("outlet", rows, [&](int j) { return block.node(columns, j); }),
           line_marker("roof", columns, [&](int i) { return block.node(i, rows); }),
           line_marker("ahead", margin, [&](int i) { return block.node(i, 0); }),
           line_marker("panel", cells, [&](int i) { return block.node(margin + i, 0); }),
           line_marker("behind", margin, [&](int i) { return block.node(margin + cells + i, 0); })},
          block};
}

inline couplet::Boundaries channel_boundaries() {
  return {.walls = {"panel"},
          .fixed_walls = {"ahead", "behind"},
          .far_fields = {"inlet", "outlet", "roof"}};
}

}  // namespace examples
