#pragma once

#include "couplet/core/parameters.hpp"
#include "couplet/grid/detail/structured.hpp"
#include "couplet/grid/grid.hpp"

namespace couplet {

struct LineGridParams {
  COUPLET_PARAMETERS(LineGridParams,
    (double, length, 1.0, rule::positive, "m", "length of the line"),
    (int, cells, 100, rule::at_least(1), "", "number of cells"))
};

/// Equal cells from 0 to `length`, with the markers "left" and "right".
inline Grid<1> line_grid(const LineGridParams& params = {}) {
  const auto [length, count] = checked("line_grid", params);
  detail::check_node_count("line_grid", count + 1.0);
  Vector points(count + 1);
  for (int i = 0; i <= count; ++i) points[i] = length * (static_cast<double>(i) / count);
  Elements cells;
  for (int i = 0; i < count; ++i) cells.add(Shape::segment, {i, i + 1});
  return {std::move(points),
          std::move(cells),
          {{"left", {Shape::point, std::array{0}}}, {"right", {Shape::point, std::array{count}}}},
          StructuredBlock{.ni = count + 1, .nj = 1}};
}

struct BoxGridParams {
  COUPLET_PARAMETERS(BoxGridParams,
    (double, width, 1.0, rule::positive, "m", "extent along x"),
    (double, height, 1.0, rule::positive, "m", "extent along y"),
    (int, columns, 10, rule::at_least(1), "", "number of cells along x"),
    (int, rows, 10, rule::at_least(1), "", "number of cells along y"),
    (bool, triangles, false, rule::any, "", "choice to split each cell in two"))
};

/// A uniform rectangle with a corner at the origin, and the markers "left", "right", "bottom" and
/// "top".
inline Grid<2> box_grid(const BoxGridParams& params = {}) {
  const BoxGridParams box = checked("box_grid", params);
  detail::check_node_count("box_grid", (box.columns + 1.0) * (box.rows + 1.0));
  const StructuredBlock block{.ni = box.columns + 1, .nj = box.rows + 1};
  Vector points(Index{2} * block.ni * block.nj);
  for (int j = 0; j < block.nj; ++j) {
    for (int i = 0; i < block.ni; ++i) {
      set_item(points, block.node(i, j),
               Point<2>{box.width * (static_cast<double>(i) / box.columns),
                        box.height * (static_cast<double>(j) / box.rows)});
    }
  }
  using detail::line_marker;
  return {std::move(points),
          detail::block_cells(block, box.triangles, box.columns),
          {line_marker("left", box.rows, [&](int j) { return block.node(0, j); }),
           line_marker("right", box.rows, [&](int j) { return block.node(box.columns, j); }),
           line_marker("bottom", box.columns, [&](int i) { return block.node(i, 0); }),
           line_marker("top", box.columns, [&](int i) { return block.node(i, box.rows); })},
          block};
}

}  // namespace couplet
